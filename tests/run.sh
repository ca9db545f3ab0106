#!/usr/bin/env bash
# Runs all the tests: those in Rust, and beside them those of the browser and of the two clients. Failovers come last,
# since Patroni takes a busy machine for a failed one.
set -euo pipefail
cd "$(dirname "$0")/.."
./cargo.sh test --workspace --no-run

# The tests have built the server. `cargo build` would build it again, with other features.
binary=$PWD/target/debug/grantbook
others() {
  export GRANTBOOK_BINARY=$binary
  local status=0
  bash tests/browser/run.sh || status=$?
  bash clients/test.sh || status=$?
  return $status
}
others >target/others.log 2>&1 &
trap 'cat target/others.log' EXIT
status=0
./cargo.sh test --workspace || status=$?
wait $! || status=$?
GRANTBOOK_BINARY=$binary bash tests/production/run.sh || status=$?
exit $status
