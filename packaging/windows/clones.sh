#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
# Usage: clones.sh OBJECT COMPILE_COMMAND...
#
# Does for a whole file what VECTORISED does for a function on Linux, since PE has no ifunc. The file
# is compiled for each instruction set, and each copy's names get a suffix. A function's own name
# then goes to a stub that jumps to the copy in `clones_vector_unit`. Data stays the plain copy's.
set -eu

object=$1
shift
tools=x86_64-w64-mingw32
trap 'rm -f "$object".*' EXIT

# Usage: rename COPY KINDS, where KINDS matches nm's letter.
rename() {
    $tools-nm --extern-only --defined-only "$object.$1" |
        awk "\$2 ~ /$2/ { print \$3, \$3 \".$1\" }" >"$object.names"
    $tools-objcopy --redefine-syms="$object.names" "$object.$1"
}

"$@" -o "$object.avx512" -mavx512bw -mavx512vnni -mfma
"$@" -o "$object.avx2" -mavx2 -mfma
"$@" -o "$object.portable" -MMD -MP -MT "$object" -MF "${object%.o}.d"
rename avx512 .
rename avx2 .
rename portable T

# The numbers are those of VECTOR_AVX512, VECTOR_AVX2 and VECTOR_PORTABLE: 0, 1 and 2.
while read -r name _; do
    echo ".globl $name; $name: cmpl \$1, clones_vector_unit(%rip)"
    echo "jb $name.avx512; je $name.avx2; jmp $name.portable"
done <"$object.names" | $tools-as -o "$object.stubs"
$tools-ld --relocatable -o "$object" "$object.stubs" "$object.avx512" "$object.avx2" "$object.portable"
