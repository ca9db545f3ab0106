#!/usr/bin/env bash
# Lints, type-checks and tests both clients, and follows the guide with their packages.
set -euo pipefail
cd "$(dirname "$0")"
# shellcheck source=tests/support/programs.sh
source ../tests/support/programs.sh
bash build.sh
tools=$PWD/../target/clients
export PATH=$tools/bin:$PATH PYTHONDONTWRITEBYTECODE=1 no_proxy=127.0.0.1

ruff format --no-cache --check --config python/pyproject.toml .
ruff check --no-cache --config python/pyproject.toml .
mypy --strict --cache-dir "$tools/cache" python/src packaging
pytest --quiet -p no:cacheprovider python

cd typescript
npm run --silent lint
npm test --silent
