#!/usr/bin/env bash
# engine.sh CACHE COMMAND...: run a command beside a Docker engine of its own, with no network.
# The Dockerfile's base image is the stand-in that prepare.sh left in CACHE. Needs root.
set -euo pipefail
if [ "$1" != --inside ]; then exec unshare --mount --net "$0" --inside "$@"; fi
cache=$(realpath "$2")
shift 2

exec 9>"$cache/lock" && flock 9 # two engines cannot share the stored images
ip link set lo up
mount -t tmpfs tmpfs /run # hides the machine's own engine, if it has one

unset DOCKER_CONTEXT DOCKER_TLS_VERIFY
export DOCKER_HOST=unix:///run/docker.sock DOCKER_CONFIG=/run/docker-client
export DOCKER_BUILDKIT=0 # Debian 12 has no buildx
mkdir -p "$DOCKER_CONFIG/cli-plugins"
ln -s "$cache/compose/usr/libexec/docker/cli-plugins/docker-compose" "$DOCKER_CONFIG/cli-plugins"

echo '{}' >/run/daemon.json
PATH=$PATH:/usr/sbin dockerd --config-file /run/daemon.json --data-root "$cache/engine" \
  --host "$DOCKER_HOST" --iptables=false --ip-masq=false >"$cache/engine.log" 2>&1 9>&- &
engine=$!
trap 'kill $engine 2>/dev/null && wait $engine' EXIT
until docker version >/dev/null 2>&1; do
  kill -0 $engine 2>/dev/null || { tail "$cache/engine.log" >&2; exit 1; }
  sleep 0.5
done

has() { docker image inspect "$1" >/dev/null 2>&1; }
stand_in=stand-in:$(readlink "$cache/wheels")
has stand-in:debian || docker import "$cache/base.tar" stand-in:debian
has "$stand_in" || printf 'FROM stand-in:debian\nCOPY . /wheels\n' |
  docker build --quiet --tag "$stand_in" --file - "$(realpath "$cache/wheels")"
docker tag "$stand_in" "$(awk '$1 == "FROM" { print $2; exit }' "$(dirname "$0")/../../../Dockerfile")"

"$@" 9>&-
