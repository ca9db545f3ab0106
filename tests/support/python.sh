#!/usr/bin/env bash
# Runs one of the outside programs that tests compare with, and first installs them. Usage: python.sh PROGRAM ARGUMENT...
set -euo pipefail
packages=(scim2-cli==0.6.0 scim2-tester==0.6.5 scim2-client==0.14.1 scim2-models==0.12.4 openpyxl==3.1.5 odfpy==1.4.1
  XlsxWriter==3.3.7 standardwebhooks==1.0.0)
target=$(cd "$(dirname "$0")/../.." && pwd)/target
tools=$target/python
mkdir -p "$target"
(
  flock 9
  if [[ $(cat "$tools/packages" 2>/dev/null) != "${packages[*]}" ]]; then
    python3 -m venv "$tools"
    "$tools/bin/pip" install --quiet --disable-pip-version-check "${packages[@]}" >&2
    echo "${packages[*]}" >"$tools/packages"
  fi
) 9>"$tools.lock"
no_proxy='*' NO_PROXY='*' exec "$tools/bin/$1" "${@:2}"
