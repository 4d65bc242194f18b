#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
# Usage: arm_libraries.sh FOLDER PACKAGE...
# Unpacks Debian's arm64 packages into FOLDER. It keeps its own lists, and changes no system file.
set -eu

mkdir -p "$1/lists/partial"
cd "$1"
shift

arm_apt() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
        -o APT::Sandbox::User="$(id -un)" -o Dir::State::Lists="$PWD/lists" \
        -o Dir::State::status=/dev/null -o Dir::Cache="$PWD" "$@"
}

# One source that cannot be reached should not stop a download from the others.
arm_apt update || true
arm_apt download "$@"
for archive in ./*.deb; do
    dpkg-deb --extract "$archive" .
done
