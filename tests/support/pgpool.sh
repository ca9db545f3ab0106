#!/usr/bin/env bash
# Runs Pgpool-II on loopback until standard input closes. It sends each read that it may to the second server.
# Usage: pgpool.sh PORT PRIMARY_PORT STANDBY_PORT [SETTING=VALUE...]
set -euo pipefail

if ! pgpool=$(PATH=$PATH:/usr/sbin command -v pgpool); then
  root=$(bash "$(dirname "$0")/debian.sh" pgpool2)
  pgpool=$root/usr/sbin/pgpool
  LD_LIBRARY_PATH=$root/usr/lib:$(echo "$root"/usr/lib/*-linux-gnu*)
  export LD_LIBRARY_PATH
fi
folder=$(mktemp -d)
cd "$folder"
echo grantbook:TEXTsecret >passwords
touch pcp.conf
printf '%s\n' "backend_clustering_mode='streaming_replication'" "listen_addresses='127.0.0.1'" "port=$1" \
  "backend_hostname0='127.0.0.1'" "backend_port0=$2" backend_weight0=0 \
  "backend_hostname1='127.0.0.1'" "backend_port1=$3" backend_weight1=1 \
  "sr_check_user='postgres'" "sr_check_password='secret'" "pool_passwd='$folder/passwords'" num_init_children=40 \
  "pcp_listen_addresses=''" "pid_file_name='$folder/pid'" "logdir='$folder'" "memqcache_oiddir='$folder/cache'" \
  {socket_dir,unix_socket_directories,pcp_socket_dir,wd_ipc_socket_dir}"='$folder'" "${@:4}" >pgpool.conf
# It signals its whole process group when it stops, so it gets one of its own.
set -m
"$pgpool" -n -f "$folder/pgpool.conf" -F "$folder/pcp.conf" </dev/null 2>log >&2 &
set +m
trap 'kill -INT $! && wait $! || true; rm -rf "$folder"' EXIT
until grep -qs 'successfully started' log; do
  kill -0 $! || { cat log >&2; exit 1; }
  sleep 0.1
done
echo up
cat >/dev/null
