#!/usr/bin/env bash
# Runs a throwaway PostgreSQL on loopback until standard input closes. Usage: postgres.sh PORT [SETTING=VALUE...]
# It prints its folder once it is up, and answers "done" to each of the lines "stop", "start", "promote", "freeze",
# "thaw" and "full", after which it can write no file until it is stopped. With a port in STANDBY_OF, it is a standby of
# that one.
# The roles are postgres and grantbook (no superuser), each with the password "secret" and a database of its name.
# grantbook has pg_read_all_stats. TLS is on.
set -euo pipefail
port=$1
shift

# shellcheck source=tests/support/find_postgres.sh
source "$(dirname "$0")/find_postgres.sh"

folder=$(mktemp -d "${TMPDIR:-/tmp}/grantbook-postgres.XXXXXX")
cd "$folder"
# PostgreSQL refuses to run as root.
as_owner=(env)
if [[ $(id -u) == 0 ]]; then
  chown nobody "$folder"
  as_owner=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups)
fi
control() { "${as_owner[@]}" "$bin/pg_ctl" --pgdata data --log log --wait --silent "$@" </dev/null >&2; }
processes() {
  local main
  main=$(head -n 1 data/postmaster.pid)
  echo "$main"
  grep -ls "^PPid:\s$main\$" /proc/[0-9]*/status | cut -d / -f 3
}
signal() { processes 2>/dev/null | while read -r id; do kill "-$1" "$id" 2>/dev/null || true; done || true; }
trap 'signal CONT; control stop --mode immediate 2>/dev/null || true; rm -rf "$folder"' EXIT

if [[ -n ${STANDBY_OF:-} ]]; then
  "${as_owner[@]}" "$bin/pg_basebackup" --dbname "postgres://postgres:secret@127.0.0.1:$STANDBY_OF?sslmode=disable" \
    --pgdata data --write-recovery-conf --checkpoint fast --no-sync </dev/null
else
  "${as_owner[@]}" tee password <<<secret >/dev/null
  "${as_owner[@]}" "$bin/initdb" --pgdata data --username postgres --pwfile password --auth scram-sha-256 \
    --encoding UTF8 --no-locale --no-sync >/dev/null
  "${as_owner[@]}" openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 \
    -subj /CN=localhost -keyout data/server.key -out data/server.crt 2>/dev/null
  chmod 600 data/server.key
  "${as_owner[@]}" "$bin/postgres" --single -D data -c log_checkpoints=off postgres >/dev/null \
    <<<"CREATE ROLE grantbook LOGIN PASSWORD 'secret'
GRANT pg_read_all_stats TO grantbook
CREATE DATABASE grantbook OWNER grantbook"
fi
printf '%s\n' "port=$port" "listen_addresses='127.0.0.1'" "unix_socket_directories=''" ssl=on max_connections=400 \
  "$@" >>data/postgresql.conf
control start || { cat log >&2; exit 1; }
echo "$folder"

while read -r order; do
  case $order in
    stop) control stop --mode immediate 2>/dev/null || true ;;
    start) control start ;;
    promote) control promote ;;
    freeze) signal STOP ;;
    thaw) signal CONT ;;
    full)
      for id in $(processes); do
        "${as_owner[@]}" prlimit --pid "$id" --fsize=0 2>/dev/null || true
      done
      ;;
  esac
  echo "done"
done
