# shellcheck shell=bash
# Sets CHROMIUM and GRANTBOOK_BINARY, and builds the server unless the latter is set already.

CHROMIUM=${CHROMIUM:-$(command -v chromium chromium-browser google-chrome | head -n 1 || true)}
[[ -n $CHROMIUM ]] || { echo "Install Chromium, or set CHROMIUM to its path." >&2; exit 1; }
if [[ -z ${GRANTBOOK_BINARY:-} ]]; then
  root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
  (cd "$root" && ./cargo.sh build --workspace --locked)
  GRANTBOOK_BINARY=$root/target/debug/grantbook
fi
export CHROMIUM GRANTBOOK_BINARY
