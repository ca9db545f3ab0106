#!/usr/bin/env bash
# Tests the server with HAProxy, Patroni, etcd and OpenTelemetry's definitions, all on loopback.
# Usage: run.sh [traces | rolling [COMMIT] | failover [COUNT]]   Without arguments it runs the short form of each.
# It takes the server in GRANTBOOK_BINARY, or else builds one. The logs stay in target/production.
set -euo pipefail
cd "$(dirname "$0")/../.."
packages=('patroni[etcd3]==4.1.6' 'psycopg[binary]==3.3.11' opentelemetry-proto==1.46.2)

if [[ -z ${GRANTBOOK_BINARY:-} ]]; then
  ./cargo.sh build --locked --package grantbook
  GRANTBOOK_BINARY=$PWD/target/debug/grantbook
fi
if ! type -P etcd haproxy >/dev/null; then
  tools=$(bash tests/support/debian.sh etcd-server haproxy)
  LD_LIBRARY_PATH=$(echo "$tools"/usr/lib/*-linux-gnu*)
  export PATH=$PATH:$tools/usr/bin:$tools/usr/sbin LD_LIBRARY_PATH
fi
# Under root, Patroni runs as another user, who must be able to read it and its Python.
python=${TMPDIR:-/tmp}/grantbook-patroni-$(id -u)
mkdir -p "$python"
[[ -O $python ]] || { echo "$python belongs to another user." >&2; exit 1; }
if [[ $(cat "$python/packages" 2>/dev/null) != "${packages[*]}" ]]; then
  PATH=/usr/bin:$PATH python3 -m venv --clear "$python"
  "$python/bin/pip" install --quiet --disable-pip-version-check "${packages[@]}"
  echo "${packages[*]}" >"$python/packages"
fi
# shellcheck source=tests/support/find_postgres.sh
source tests/support/find_postgres.sh
export POSTGRES_BIN=$bin

run() {
  local folder=$PWD/target/production/$1 arguments
  rm -rf "$folder"
  mkdir -p "$folder"
  case $1 in
    traces) arguments=("$GRANTBOOK_BINARY" "$folder") ;;
    failover) arguments=("$GRANTBOOK_BINARY" "$folder" "${2:-4}") ;;
    rolling)
      local earlier=$GRANTBOOK_BINARY
      [[ -z ${2:-} ]] || earlier=$(bash tests/production/earlier.sh "$2")
      arguments=("$earlier" "$GRANTBOOK_BINARY" "$folder")
      ;;
    *) echo "Name traces, rolling or failover." >&2 && exit 2 ;;
  esac
  PYTHONPATH=tests/benchmark "$python/bin/python" -B "tests/production/$1.py" "${arguments[@]}"
}
if (($#)); then
  run "$@"
else
  for name in traces rolling failover; do run "$name"; done
fi
