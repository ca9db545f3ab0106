#!/bin/sh
# Runs Cargo with the system's OpenSSL, if there is one. Otherwise Cargo compiles the bundled one, which takes minutes.
if pkg-config --atleast-version=3 openssl 2>/dev/null; then
  export OPENSSL_NO_VENDOR="${OPENSSL_NO_VENDOR:-1}"
fi
exec cargo "$@"
