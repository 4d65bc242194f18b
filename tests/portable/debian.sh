#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
# Usage: debian.sh RELEASE COMMAND...
# Runs the command in this folder on a minimal Debian of that release. It needs root. The system
# comes from the mirror that apt uses here, and is kept in ~/.cache/unsing for the next time.
set -eu

root=${XDG_CACHE_HOME:-$HOME/.cache}/unsing/$1
if [ ! -e "$root/complete" ]; then
    # shellcheck disable=SC2016 # The variable is apt's.
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    rm -rf --one-file-system "$root"
    mkdir -p "$root/project" "$root/etc/dpkg/dpkg.cfg.d"
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsing"
    unshare --mount debootstrap --variant=minbase --include=make "$1" "$root" ${mirror:+"$mirror"}
    touch "$root/complete"
fi
shift

cp -L /etc/hosts /etc/resolv.conf "$root/etc"
apt-config dump | grep -E '^Acquire::(https?::|Check-)' >"$root/etc/apt/apt.conf.d/unsing" || true

# The mounts have a namespace of their own, and end with the command.
# shellcheck disable=SC2016
exec unshare --mount sh -ec '
    mount --rbind /dev "$0/dev"
    mount --rbind /proc "$0/proc"
    mount --bind . "$0/project"
    exec chroot "$0" env -i -C /project HOME=/root LANG=C.UTF-8 PATH=/usr/bin:/usr/sbin "$@"
' "$root" "$@"
