#!/usr/bin/env bash
# Lints and type-checks the benchmark, and lints the tests' Python. It needs Python 3.11 or later, and luacheck.
set -euo pipefail
cd "$(dirname "$0")"
tools=../../target/linters

python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check ruff==0.17.8 mypy==2.4.1
"$tools/bin/ruff" format --no-cache --check --config ruff.toml . ../files ../history ../production
"$tools/bin/ruff" check --no-cache --config ruff.toml . ../files ../history ../production
"$tools/bin/mypy" --strict --ignore-missing-imports --cache-dir "$tools/cache" .
luacheck --quiet load.lua
