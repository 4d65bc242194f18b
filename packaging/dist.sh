#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
# Usage: dist.sh NAME BUILD
# Packs the sources as BUILD/NAME.tar.gz. The same commit always gives the same bytes.
set -eu

name=$1
build=$2
mkdir -p "$build"
list=$build/$name.list
trap 'rm -f "$list"' EXIT

if [ -e .git ]; then
    git ls-files -z >"$list"
    time=$(git log -1 --format=%ct)
else # An unpacked tarball
    find . \( -path "./$build" -o -path ./build -o -name __pycache__ \) -prune -o \
        -type f -printf '%P\0' | LC_ALL=C sort -z >"$list"
    time=$(date -r Makefile +%s)
fi

tar --create --null --files-from="$list" --transform="s|^|$name/|S" \
    --owner=0 --group=0 --numeric-owner --mode=u=rwX,go=rX --mtime="@${SOURCE_DATE_EPOCH:-$time}" \
    --use-compress-program='gzip -9n' --file="$build/$name.tar.gz"
echo "Wrote $build/$name.tar.gz"
