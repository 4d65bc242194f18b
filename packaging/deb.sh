#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
# Usage: deb.sh VERSION ROOT BUILD
# Packs what `make install` put under ROOT, which ends in debian/unsing, as a package in BUILD.
set -eu
umask 022

version=$1
root=$2
build=$3
documents=$root/usr/share/doc/unsing

name=$(git config user.name 2>/dev/null || id -un)
address=$(git config user.email 2>/dev/null || echo "$(id -un)@$(uname -n)")
: "${MAINTAINER:=$name <$address>}"

# FFTW's code and DPF's VST3 headers are inside the plugins, so their notices go with them.
write_copyright() {
    cat <<END
Unsing is free software under the GNU General Public License, version 3 or later.
On Debian, its text is in /usr/share/common-licenses/GPL-3.
END
    if [ -e /usr/share/doc/libfftw3-dev/copyright ]; then
        printf '\n\nThe plugin holds code from FFTW, under these terms:\n\n'
        cat /usr/share/doc/libfftw3-dev/copyright
    fi
    sed '/\*\//q' /usr/share/dpf/distrho/src/travesty/base.h 2>/dev/null || true
}

add_documents() {
    mkdir -p "$documents"
    cp -R docs/*.md docs/*.png docs/examples "$documents"
    write_copyright >"$documents/copyright"
    printf 'unsing (%s) unstable; urgency=medium\n\n  * Version %s.\n\n -- %s  %s\n' \
        "$version" "$version" "$MAINTAINER" "$(date -R -r Makefile)" |
        gzip -9n >"$documents/changelog.gz"
    gzip -9n "$root/usr/share/man/man1/unsing.1"
}

# Runs a command with every binary as further arguments.
with_binaries() {
    find "$root" -type f \( -path '*/bin/unsing' -o -name '*.so' -o -name '*.so.*' \) -exec "$@" {} +
}

add_control() {
    mkdir "$root/DEBIAN"
    printf 'Source: unsing\n\nPackage: unsing\nArchitecture: any\n' >"$root/../control"
    depends=$(cd "$root/../.." && with_binaries dpkg-shlibdeps --warnings=0 -O)
    cat >"$root/DEBIAN/control" <<END
Package: unsing
Version: $version
Architecture: $architecture
Maintainer: $MAINTAINER
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${depends#shlibs:Depends=}
Provides: ladspa-plugin, lv2-plugin, vst3-plugin
Section: sound
Priority: optional
Description: split music into a vocal and a backing (plugins and command)
 Unsing separates the voice from the band as the music plays, with no model
 file and no GPU. This package holds the LV2, VST3 and LADSPA plugins, the
 command for audio and video files, and the C library with its headers.
END
    echo "libunsing 0 unsing (>= $version)" >"$root/DEBIAN/shlibs"
    echo "activate-noawait ldconfig" >"$root/DEBIAN/triggers"
    (cd "$root" && find usr -type f -exec md5sum {} + | sort -k2 >DEBIAN/md5sums)
}

architecture=$(dpkg --print-architecture)
package=$build/unsing_${version}_$architecture.deb
with_binaries strip --strip-unneeded --remove-section=.comment
add_documents
add_control
chmod -R u=rwX,go=rX "$root"
find "$root/usr/lib" -type f -exec chmod 644 {} +
dpkg-deb --root-owner-group -Zxz -z1 --build "$root" "$package" >/dev/null
echo "Wrote $package"
