// SPDX-License-Identifier: GPL-3.0-or-later

/// The instruction sets that there are kernels for. Any thread.

#ifndef UNSING_ALGEBRA_VECTOR_UNIT_H
#define UNSING_ALGEBRA_VECTOR_UNIT_H

#include <stdint.h>

/// A CPU that has one of these has all that follow it.
enum {
#ifdef __x86_64__
    VECTOR_AVX512,
    VECTOR_AVX2,
#endif
    VECTOR_PORTABLE,
    VECTOR_UNITS
};

static inline uint32_t widest_vector_unit(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vnni")
                   ? VECTOR_AVX512
                   : VECTOR_AVX2;
    }
#endif
    return VECTOR_PORTABLE;
}

#endif
