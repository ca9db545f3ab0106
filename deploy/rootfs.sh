#!/usr/bin/env bash
# Puts all files of the server's image into a new folder. Usage: rootfs.sh BINARY FOLDER   It runs on Debian.
set -euo pipefail
binary=$1 root=$2

mkdir -p "$root"/{etc,usr/local/bin,usr/share/doc/grantbook}
mkdir -m 1777 "$root/tmp"
strip -o "$root/usr/local/bin/grantbook" "$binary"
ldd "$binary" | grep -o '/[^ ]*' | while read -r library; do install -D "$library" "$root$library"; done
for file in /etc/ssl/certs/ca-certificates.crt /usr/share/doc/{libc6,libgcc-s1,ca-certificates}/copyright; do
  install -D -m 644 "$file" "$root$file"
done
install -m 644 "$(dirname "$0")/../LICENSE" "$root/usr/share/doc/grantbook"
echo 'grantbook:x:65532:65532::/data:/sbin/nologin' >"$root/etc/passwd"
echo 'grantbook:x:65532:' >"$root/etc/group"
echo 'hosts: files dns' >"$root/etc/nsswitch.conf"
