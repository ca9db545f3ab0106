#!/usr/bin/env bash
# Lints and type-checks the JavaScript and TypeScript, compares the server with the reference implementation of
# GraphQL and with real clients, and drives GraphiQL and the frontend example in Chromium.
# It needs Node.js 20 or later, and chromium on PATH or in CHROMIUM. On Debian or Ubuntu it fetches nginx itself.
set -euo pipefail
cd "$(dirname "$0")/../.."

source tests/support/programs.sh
NGINX_BINARY=$(command -v nginx || echo "$(bash tests/support/debian.sh nginx)/usr/sbin/nginx")
export NGINX_BINARY PATH=$PWD/tests/browser/node_modules/.bin:$PATH

bash tests/support/node.sh
npm ci --silent --no-audit --prefix examples/frontend
npm run --silent --prefix examples/frontend build
oxlint --deny-warnings examples/frontend tests/browser server/src
tsc --noEmit --strict --allowJs --checkJs --target es2022 server/src/http/graphiql/page.js
node --test --test-concurrency=2 tests/browser/*.test.js
