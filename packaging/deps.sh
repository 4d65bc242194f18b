#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
# Usage: deps.sh PACKAGE...
# Installs the Debian packages that are missing. On other systems it only lists them.
set -eu

has() {
    command -v "$1" >/dev/null
}

if ! has apt-get || ! has dpkg-query; then
    echo "Unsing needs these Debian packages. Install your system's equivalents:"
    printf '  %s\n' "$@"
    echo "The plugin needs FFTW's static archive too: see docs/install.md."
    exit 0
fi

missing=
for package; do
    case $(dpkg-query --show --showformat='${Status}' "$package" 2>/dev/null) in
    *"ok installed"*) ;;
    *) missing="$missing $package" ;;
    esac
done
if [ -z "$missing" ]; then
    echo "All the packages that are needed are installed."
    exit 0
fi

as_root=
if [ "$(id -u)" != 0 ]; then
    if ! has sudo; then
        echo "There is no sudo here. As root, run: apt-get install$missing" >&2
        exit 1
    fi
    as_root=sudo
fi

echo "Installing:$missing"
# One source that cannot be reached should not stop an install from the others.
$as_root apt-get update || true
# shellcheck disable=SC2086 # The list is meant to be split.
$as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install --yes --no-remove --no-install-recommends $missing
