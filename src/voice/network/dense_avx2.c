// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/dense.h"

#ifdef __x86_64__

#include <immintrin.h>

enum { LANES = 8, TILE_VECTORS = 3 };

typedef int32_t Pairs __attribute__((vector_size(LANES * sizeof(int32_t))));
typedef Pairs Sums;

INLINE Sums multiply_add(Sums sums, Pairs a, Pairs b)
{
    return sums + (Sums)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}

INLINE Pairs totals(Sums sums)
{
    return sums;
}

#include "voice/network/dense_kernel.h"

const DenseKernel dense_avx2 = {"avx2", apply};

#endif
