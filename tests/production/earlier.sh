#!/usr/bin/env bash
# Builds the server of an earlier commit, without optimization, and prints its path. Usage: earlier.sh COMMIT
set -euo pipefail
cd "$(dirname "$0")/../.."
commit=$(git rev-parse --short --verify "$1^{commit}")
work=$PWD/target/earlier
binary=$work/grantbook-$commit

if [[ ! -x $binary ]]; then
  # Inside the checkout, Cargo would take these files for a part of its workspace.
  source=$(mktemp -d)
  trap 'rm -rf "$source"' EXIT
  git archive "$commit" | tar -x --touch -C "$source"
  ./cargo.sh build --quiet --locked --manifest-path "$source/Cargo.toml" --target-dir "$work" --package grantbook
  cp "$work/debug/grantbook" "$binary"
fi
echo "$binary"
