#!/usr/bin/env bash
# Installs the tools of both clients and builds the TypeScript one, as far as that is out of date.
# Python's tools go into target/clients. It needs Node.js 20 and Python 3.11, or later ones.
set -euo pipefail
cd "$(dirname "$0")"
tools=../target/clients
mkdir -p ../target
exec 9>"$tools.lock" >&2
flock 9

if ! cmp -s <(cat python/requirements-dev.txt python/pyproject.toml) "$tools/installed"; then
  python3 -m venv "$tools"
  "$tools/bin/pip" install --quiet --disable-pip-version-check -r python/requirements-dev.txt -e python
  cat python/requirements-dev.txt python/pyproject.toml >"$tools/installed"
fi

cd typescript
[[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --silent --no-audit
# The build writes this file last.
built=dist/cjs/package.json
if [[ ! -f $built || -n $(find src build.js package-lock.json -newer "$built" -print -quit) ]]; then
  node build.js
fi
