#!/bin/sh
# Install Debian packages if that needs no password. Otherwise print the line that does, and fail.
set -eu

if ! command -v apt-get >/dev/null; then
    echo "Install your system's counterparts of these Debian packages: $*" >&2
    exit 1
elif [ "$(id -u)" = 0 ]; then
    as_root=
elif sudo -n true 2>/dev/null; then
    as_root="sudo -n"
else
    echo "Some system packages are missing. Run this, then try again:" >&2
    echo "    sudo apt-get update && sudo apt-get install -y $*" >&2
    exit 1
fi

echo "Installing $*"
$as_root apt-get update -qq || echo "Going on with the package lists at hand." >&2
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
