#!/usr/bin/env bash
# Runs PgBouncer on loopback until standard input closes. Usage: pgbouncer.sh PORT POSTGRES_PORT MODE POOL_SIZE
set -euo pipefail

if ! pgbouncer=$(PATH=$PATH:/usr/sbin command -v pgbouncer); then
  root=$(bash "$(dirname "$0")/debian.sh" pgbouncer)
  pgbouncer=$root/usr/sbin/pgbouncer
  LD_LIBRARY_PATH=$(echo "$root"/usr/lib/*-linux-gnu*)
  export LD_LIBRARY_PATH
fi
folder=$(mktemp -d)
cd "$folder"
echo '"grantbook" "secret"' >users
printf '%s\n' '[databases]' "* = host=127.0.0.1 port=$2" '[pgbouncer]' listen_addr=127.0.0.1 "listen_port=$1" \
  unix_socket_dir= auth_type=scram-sha-256 auth_file=users "pool_mode=$3" "default_pool_size=$4" >settings.ini
# It refuses to run as root.
[[ $(id -u) != 0 ]] || echo user=nobody >>settings.ini
chmod 755 .
"$pgbouncer" settings.ini 2>log >&2 &
trap 'kill $!; rm -rf "$folder"' EXIT
until grep -q 'process up' log; do
  kill -0 $! || { cat log >&2; exit 1; }
  sleep 0.1
done
echo up
cat >/dev/null
