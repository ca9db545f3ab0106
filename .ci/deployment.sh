#!/usr/bin/env bash
# Runs the checkers on the files in deploy, and serves the demo from the image's last stage. Usage: deployment.sh BINARY
# It needs root, Debian's buildah, systemd and jq, and micromamba for Helm and Compose.
set -euo pipefail
binary=$(realpath "$1")
cd "$(dirname "$0")/.."
tools=$PWD/target/deployment
work=$(mktemp -d)
chmod 755 "$work"
trap 'rm -rf "$work"' EXIT

[[ -x $tools/bin/helm ]] || micromamba create --quiet --yes --prefix "$tools" --channel conda-forge kubernetes-helm docker-compose
python3 -m venv "$tools/python"
"$tools/python/bin/pip" install --quiet --disable-pip-version-check kubernetes-validate==1.37.0
PATH=$tools/bin:$tools/python/bin:$(bash tests/support/debian.sh prometheus)/usr/bin:$PATH

chart() {
  helm lint --quiet --strict deploy/chart "$@"
  helm template access deploy/chart "$@" >"$work/chart.yaml"
  kubernetes-validate --strict --quiet "$work/chart.yaml"
}
chart
chart --set secret.hasReplica=true,graphiql=true,env.GRANTBOOK_RETENTION_DAYS=400,nodeSelector.disk=ssd

POSTGRES_PASSWORD=a DATABASE_PASSWORD=b GRANTBOOK_ADMIN_KEY=c docker-compose --file deploy/compose.yaml config --quiet

sed "s|/usr/local/bin/grantbook|$binary|" deploy/grantbook.service >"$work/grantbook.service"
systemd-analyze verify --recursive-errors=no "$work/grantbook.service"
systemd-analyze security --offline=true --threshold=15 "$work/grantbook.service" | tail -n 1

jq '{groups: [{name: "dashboard", rules: [.panels[].targets[] | {record: "panel", labels: {expr}, expr}]}]}' \
  deploy/monitoring/dashboard.json | sed 's/[$]__rate_interval/1m/g' >"$work/dashboard.yml"
promtool check rules deploy/monitoring/alerts.yml "$work/dashboard.yml"
promtool test rules tests/production/alerts_test.yml

# The first stage needs a base image from a registry, so the binary that is given stands in for it.
buildah() { command buildah --storage-driver vfs --root "$work/storage" --runroot "$work/run" "$@"; }
bash deploy/rootfs.sh "$binary" "$work/build/rootfs"
buildah bud --quiet --isolation chroot --pull-never --format docker --build-context "build=$work/build" --tag grantbook .
container=$(buildah from --pull-never grantbook)
inside() { buildah run --isolation chroot --env "GRANTBOOK_LISTEN=127.0.0.1:$port" "$container" -- "$@"; }
port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
mapfile -t command < <(buildah inspect --type image grantbook | jq -r '.Docker.config | .Entrypoint + .Cmd | .[]')
inside "${command[@]}" --demo --log warn >"$work/printed" &
timeout 60 sh -c "until grep -q '^curl ' '$work/printed'; do sleep 0.3; done"
server=$(ss --no-header --listening --tcp --processes "sport = $port" | grep -o 'pid=[0-9]*' | cut -d = -f 2)
trap 'kill "$server"; wait; rm -rf "$work"' EXIT
inside grantbook health
[[ $(stat -c %u "/proc/$server") == 65532 ]]
no_proxy='*' bash -c "$(grep '^curl ' "$work/printed")" | grep '"canAccess":true'
