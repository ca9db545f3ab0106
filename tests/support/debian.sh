#!/usr/bin/env bash
# Unpacks Debian packages, and what they need that this machine lacks, into a folder of their own. It installs
# nothing, so it needs no root. Usage: debian.sh PACKAGE...   It prints the folder.
set -euo pipefail

cache="${TMPDIR:-/tmp}/grantbook-tools-$(id -u)"
mkdir -p "$cache"
[[ -O $cache ]] || { echo "$cache belongs to another user." >&2; exit 1; }
chmod 755 "$cache"
root="$cache/$1"
command -v apt-get >/dev/null || { echo "Install $* and put it on PATH: this machine has no apt-get." >&2; exit 1; }

exec 9>"$cache/lock"
flock 9
if [[ ! -d $root ]]; then
  work="$cache/apt"
  rm -rf "$work"
  mkdir -p "$work/lists/partial" "$work/archives/partial" "$work/root"
  apt=(apt-get -qq -o "Dir::State::lists=$work/lists" -o "Dir::Cache=$work" -o Debug::NoLocking=1
    -o "APT::Sandbox::User=$(id -un)")
  "${apt[@]}" update >&2
  "${apt[@]}" install --yes --download-only --reinstall --no-install-recommends "$@" >&2
  for package in "$work"/archives/*.deb; do dpkg-deb --extract "$package" "$work/root"; done
  mv "$work/root" "$root"
  rm -rf "$work"
fi
echo "$root"
