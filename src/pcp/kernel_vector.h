// SPDX-License-Identifier: GPL-3.0-or-later

/// Complex arithmetic on vectors of LANES floats. Each kernels_*.c defines LANES for one
/// instruction set and includes the kernel_*.h files, so that one text serves them all.

#ifndef UNSING_PCP_KERNEL_VECTOR_H
#define UNSING_PCP_KERNEL_VECTOR_H

#include "pcp/kernels.h"

typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), may_alias));

typedef struct {
    Lanes re;
    Lanes im;
} Vector;

typedef struct {
    float re;
    float im;
} Scalar;

INLINE Vector load(const float* re, const float* im)
{
    return (Vector){*(const Lanes*)re, *(const Lanes*)im};
}

INLINE void store(float* re, float* im, Vector value)
{
    *(Lanes*)re = value.re;
    *(Lanes*)im = value.im;
}

/// sum + a b, in an order that makes four fused multiply-adds.
INLINE Vector add_scaled(Vector sum, Vector a, Scalar b)
{
    return (Vector){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/// sum + conj(a) b, lane by lane.
INLINE Vector add_product(Vector sum, Vector a, Vector b)
{
    return (Vector){sum.re + a.re * b.re + a.im * b.im, sum.im + a.re * b.im - a.im * b.re};
}

INLINE float sum_lanes(Lanes lanes)
{
    typedef float Quad __attribute__((vector_size(4 * sizeof(float))));
    const union {
        Lanes whole;
        Quad quads[LANES / 4];
    } parts = {lanes};
    Quad sum = parts.quads[0];
    for (uint32_t i = 1; i < LANES / 4; ++i) {
        sum += parts.quads[i];
    }
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

#endif
