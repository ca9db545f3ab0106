#!/usr/bin/env bash
# Measures the server beside OPA, Cerbos and SpiceDB, all on loopback. It keeps its files in target/benchmark. It needs
# Linux on x86-64, Python 3.11 or later, npm, and either opa or micromamba. On Debian or Ubuntu it fetches wrk and GNU
# time itself.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$PWD/target/benchmark
modules=$work/node_modules

if ! type -P wrk time >/dev/null; then
  root=$(bash tests/support/debian.sh wrk time)
  LD_LIBRARY_PATH=$(echo "$root"/usr/lib/*-linux-gnu*)
  export PATH=$root/usr/bin:$PATH LD_LIBRARY_PATH LUA_PATH="$root/usr/share/luajit-2.1.0-beta3/?.lua;;"
fi
python3 -m venv "$work/python"
"$work/python/bin/pip" install --quiet spicedb-embedded==0.7.1
npm install --silent --prefix "$work" @cerbos/cerbos-linux-x64@0.55.0 spicedb-embedded@0.7.1
opa=$(type -P opa || echo "$work/opa/bin/opa")
[[ -x $opa ]] || micromamba create --quiet --yes --prefix "$work/opa" --channel conda-forge opa
cargo build --release --locked --bin grantbook

cerbos=$(find "$modules/@cerbos" -type f -name cerbos-linux-x64)
chmod +x "$cerbos"
export SPICEDB_LIBRARY_PATH=$modules/spicedb-embedded-linux-x64/prebuilds/linux-x64/libspicedb.so
"$work/python/bin/python" -B tests/benchmark/questions.py target/release/grantbook "$opa" "$work/questions"
"$work/python/bin/python" -B tests/benchmark/main.py target/release/grantbook "$cerbos" "$work/run"
"$work/python/bin/python" -B tests/benchmark/replicas.py target/release/grantbook "$work/replicas"
"$work/python/bin/python" -B tests/benchmark/neighbour.py target/release/grantbook "$work/neighbour"
"$work/python/bin/python" -B tests/benchmark/directory.py target/release/grantbook "$work/directory"
"$work/python/bin/python" -B tests/benchmark/release.py target/release/grantbook "$work/release"
"$work/python/bin/python" -B tests/benchmark/history.py target/release/grantbook "$work/history"
"$work/python/bin/python" -B tests/benchmark/scaling.py target/release/grantbook "$work/scaling"
