#!/usr/bin/env bash
# Runs a program of tests/browser, once its packages are installed. Usage: node.sh [FILE [ARGUMENT...]]
set -euo pipefail
cd "$(dirname "$0")/../browser"
flock package.json bash -c '[[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --silent --no-audit' >&2
(($#)) || exit 0
exec node "$PWD/$1" "${@:2}"
