#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
# Usage: sources.sh FOLDER
# Unpacks Debian's sources of FFTW, cairo, pixman and cmocka in FOLDER. It asks the system's own
# mirrors, through a copy of their list that says deb-src, and changes no system file.
set -eu

mkdir -p "$1/apt/lists/partial" "$1/apt/parts" "$1/pixman"
cd "$1/apt"

for list in /etc/apt/sources.list /etc/apt/sources.list.d/*.list /etc/apt/sources.list.d/*.sources; do
    if [ -r "$list" ]; then
        sed -E '/^\s*deb-src\s/d; s/^\s*deb\s/deb-src /; s/^Types:.*/Types: deb-src/' "$list" \
            >"parts/${list##*/}"
    fi
done

source_apt() {
    apt-get -qq -o Dir::Etc::SourceList=/dev/null -o Dir::Etc::SourceParts="$PWD/parts" \
        -o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD" -o APT::Sandbox::User="$(id -un)" "$@"
}

# One source that cannot be reached should not stop a download from the others.
source_apt update || true
source_apt source --only-source --download-only fftw3 cairo cmocka
for package in fftw3 cairo cmocka; do
    dpkg-source -q --no-check --no-copy --extract "$package"_*.dsc "../$package" # apt has checked it
done

# Not every mirror has Debian's diff for pixman, so it is built as its authors released it.
source_apt source --only-source --download-only --tar-only pixman
tar --extract --strip-components=1 --directory=../pixman --file pixman_*.orig.tar.*z
