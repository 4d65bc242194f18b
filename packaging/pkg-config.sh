#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
# Usage: pkg-config.sh VERSION LIBDIR INCLUDEDIR
# Prints unsing.pc. The library is only ever shared, and its headers need no others, so it
# requires nothing.
set -eu

escaped() {
    printf '%s' "$1" | sed 's/ /\\ /g'
}

cat <<END
libdir=$(escaped "$2")
includedir=$(escaped "$3")

Name: Unsing
Description: Splits music into a vocal and a backing; hypercomplex SVD and PCP
Version: $1
Libs: -L\${libdir} -lunsing
Cflags: -I\${includedir}
END
