// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/dense.h"

enum { LANES = 4, TILE_VECTORS = 2 };

typedef int32_t Pairs __attribute__((vector_size(LANES * sizeof(int32_t))));

#ifdef __aarch64__

#include <arm_neon.h>

// NEON has no product that also adds neighbours, so those are added at the end.
typedef int32x4x2_t Sums;

INLINE Sums multiply_add(Sums sums, Pairs a, Pairs b)
{
    return (Sums){{vmlal_s16(sums.val[0], vget_low_s16((int16x8_t)a), vget_low_s16((int16x8_t)b)),
                   vmlal_high_s16(sums.val[1], (int16x8_t)a, (int16x8_t)b)}};
}

INLINE Pairs totals(Sums sums)
{
    return (Pairs)vpaddq_s32(sums.val[0], sums.val[1]);
}

#else

#ifdef __SSE2__
#include <emmintrin.h>
#endif

typedef Pairs Sums;

INLINE Sums multiply_add(Sums sums, Pairs a, Pairs b)
{
#ifdef __SSE2__
    return sums + (Sums)_mm_madd_epi16((__m128i)a, (__m128i)b);
#else
    const Pairs low_a = ((a & 0xFFFF) ^ 0x8000) - 0x8000;
    const Pairs low_b = ((b & 0xFFFF) ^ 0x8000) - 0x8000;
    return sums + low_a * low_b + (a >> 16) * (b >> 16);
#endif
}

INLINE Pairs totals(Sums sums)
{
    return sums;
}

#endif

#include "voice/network/dense_kernel.h"

const DenseKernel dense_portable = {"portable", apply};
