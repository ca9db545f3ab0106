#!/usr/bin/env bash
# Installs both programs outside the checkout, from its last commit and from the packaged crates, and has each answer a
# check. It builds without optimization, in target/install. On two cores that takes about 15 minutes. It needs Xvfb.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_PROFILE_DEV_DEBUG=false no_proxy='*'

install() { "$root/cargo.sh" install --quiet --debug --target-dir "$root/target/install" --root "$@"; }

# The app starts the server that is installed beside it, and prints a request for it.
require_answers() {
  "$1/bin/grantbook" import "$root/examples/demo.yaml" --database "sqlite:$1/demo.db" >/dev/null
  "$1/bin/grantbook" check ben deploys.run --organization northwind --project storefront --database "sqlite:$1/demo.db"
  xvfb-run --auto-servernum timeout 15 "$1/bin/grantbook-desktop" --demo >"$1/printed" 2>&1 &
  sleep 10
  bash -c "$(grep -o 'curl .*' "$1/printed") --silent" | grep '"canAccess":true'
  # The app is still running when its time is up.
  wait $! || [[ $? == 124 ]]
}

(cd "$root" && cargo package --workspace --locked --no-verify --allow-dirty --quiet --target-dir "$work")
cd "$work"
install "$work/from-git" --locked --git "file://$root" grantbook grantbook-desktop
require_answers "$work/from-git"

# These stand in for a registry that has the workspace's other crates.
mkdir crates
patches=()
for crate in package/*.crate; do
  tar -xzf "$crate" -C crates
  folder=$(basename "$crate" .crate)
  patches+=(--config "patch.crates-io.${folder%-*}.path='$work/crates/$folder'")
done
for program in crates/grantbook-[0-9]* crates/grantbook-desktop-*; do
  install "$work/from-crates" --path "$program" "${patches[@]}"
done
require_answers "$work/from-crates"
