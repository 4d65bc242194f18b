// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/dense.h"

#ifdef __x86_64__

#include <immintrin.h>

enum { LANES = 16, TILE_VECTORS = 3 };

typedef int32_t Pairs __attribute__((vector_size(LANES * sizeof(int32_t))));
typedef Pairs Sums;

INLINE Sums multiply_add(Sums sums, Pairs a, Pairs b)
{
    return (Sums)_mm512_dpwssd_epi32((__m512i)sums, (__m512i)a, (__m512i)b);
}

INLINE Pairs totals(Sums sums)
{
    return sums;
}

#include "voice/network/dense_kernel.h"

const DenseKernel dense_avx512 = {"avx512", apply};

#endif
