#!/usr/bin/env bash
# Builds the packages for npm and PyPI, with the server for this machine inside. Usage: package.sh [FOLDER]
# It takes the binary in GRANTBOOK_BINARY, or else builds an optimized one that brings its own OpenSSL.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
output=$(mkdir -p "${1:-$root/dist}" && cd "${1:-$root/dist}" && pwd)
binary=${GRANTBOOK_BINARY:+$(realpath "$GRANTBOOK_BINARY")}
cd "$root"

if [[ -z $binary ]]; then
  OPENSSL_NO_VENDOR=0 cargo build --release --locked --package grantbook --bin grantbook
  binary=${CARGO_TARGET_DIR:-target}/release/grantbook
fi
bash clients/build.sh
PYTHONDONTWRITEBYTECODE=1 target/clients/bin/python clients/packaging/assemble.py "$binary" "$output"
