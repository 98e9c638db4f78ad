#!/usr/bin/env bash
# prepare.sh CACHE: download what engine.sh needs on a machine that reaches no image registry.
# Needs root, mmdebstrap and pip. Each part is made once; delete CACHE to make them again.
set -euo pipefail
mkdir -p "$1"
cache=$(realpath "$1")
cd "$(dirname "$0")/../../.."
python=${PYTHON:-python3}

# Debian 12 with Python 3.11 stands in for the Dockerfile's base. The build will have no network,
# so apt gets no sources and finds its packages installed, and pip looks only in /wheels.
base() {
  printf '%s\n' '[global]' 'no-index = true' 'find-links = /wheels' \
    'break-system-packages = true' >"$cache/pip.conf"
  mmdebstrap --quiet --variant=apt --format=tar \
    --include=python3-pip,python-is-python3,passwd,procps,wget \
    --customize-hook='rm "$1/etc/apt/sources.list"' \
    --customize-hook="upload $cache/pip.conf /etc/pip.conf" bookworm "$1"
}

# Debian 12 has only Compose 1, so the `docker compose` plug-in comes from Debian 13.
compose() {
  mmdebstrap --quiet --variant=extract --include=docker-compose trixie "$1"
}

wheels() {
  "$python" -m pip download --quiet --python-version 3.11 --only-binary :all: --dest "$1" \
    --requirement "$cache/requirements.txt"
}

# once NAME FUNCTION: a part gets its name only when it is whole.
once() {
  [ -e "$cache/$1" ] && return
  rm -rf "$cache/$1.partial"
  "$2" "$cache/$1.partial"
  mv "$cache/$1.partial" "$cache/$1"
}

"$python" - >"$cache/requirements.txt" <<'END'
import tomllib

with open("pyproject.toml", "rb") as file:
    settings = tomllib.load(file)
project, build = settings["project"], settings["build-system"]
extras = project["optional-dependencies"]
print(*build["requires"], *project["dependencies"], *extras["cec"], *extras["bbob"], sep="\n")
END
wanted=wheels-$(cksum <"$cache/requirements.txt" | cut -d' ' -f1)

once base.tar base & parts=($!)
once compose compose & parts+=($!)
once "$wanted" wheels & parts+=($!)
failed=0
for part in "${parts[@]}"; do wait "$part" || failed=1; done
ln -sfn "$wanted" "$cache/wheels"
exit $failed
