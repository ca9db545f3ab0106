# shellcheck shell=bash
# Sets `bin` to the folder of PostgreSQL's programs: those on PATH, or else the newest that are installed. If there are
# none, it unpacks Debian's.

find_initdb() { find "$@" -path '*/bin/initdb' 2>/dev/null | sort -V | tail -n 1; }
initdb=$(command -v initdb || find_initdb /usr/lib/postgresql /usr/pgsql-* /opt/homebrew/opt/postgresql*/ || true)
if [[ -z $initdb ]]; then
  package=$(apt-cache depends postgresql 2>/dev/null | grep -o 'postgresql-[0-9]\+' | head -n 1 || true)
  root=$(bash "$(dirname "${BASH_SOURCE[0]}")/debian.sh" "${package:-postgresql}")
  initdb=$(find_initdb "$root")
  LD_LIBRARY_PATH=$(echo "$root"/usr/lib/*-linux-gnu*)${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
  export LD_LIBRARY_PATH
fi
# shellcheck disable=SC2034
bin=$(dirname "$(readlink -f "$initdb")")
