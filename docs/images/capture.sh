#!/usr/bin/env bash
# Takes the pictures of the demo that the README and the docs show. It needs Xvfb, xdotool and ImageMagick, and
# fonts-noto-cjk for one of the names.
set -euo pipefail
cd "$(dirname "$0")"
cargo build --release

work=$(mktemp -d)
exec 3< <(exec Xvfb -displayfd 1 -screen 0 1280x800x24 -nolisten tcp)
screen=$!
read -r number <&3
export DISPLAY=:$number XDG_DATA_HOME=$work
unset WAYLAND_DISPLAY
../../target/release/grantbook-desktop --demo >/dev/null &
trap 'kill "$!" "$screen"; rm -rf "$work"' EXIT
window=$(timeout 60 xdotool search --sync --onlyvisible --name '^Grantbook$')
xdotool windowmove "$window" 0 0 windowfocus "$window"
sleep 2

act() { xdotool "$@"; sleep 1; }
choose() { act type "$1"; act key Return; }
jump() { act key ctrl+k; choose "$1"; }
click() { act mousemove "$1" "$2" sleep 0.2 click 1; }
picture() { act mousemove 120 680; import -window root -strip "$1.png"; }

jump 'ben deploys.view storefront'
picture explorer
jump findings
picture findings
jump compare
click 380 208 && choose ben
click 660 208 && choose chloe
picture compare
jump 'switch theme'
jump developer
picture role
jump 'customer support'
click 390 166
click 1220 293
picture impact
act key Escape
jump reviews
click 1190 105 && choose 'First quarter'
act key Down k k k k k k k k k r k k
sleep 5
picture review
