// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/sliding.h"

#include "algebra/shrink.h"

#include <float.h>

static size_t matrix_floats(const SlidingPcp* pcp)
{
    return (size_t)pcp->slices * BLOCK_COLUMNS * 2 * pcp->rows;
}

INLINE size_t offset(const SlidingPcp* pcp, size_t slice, size_t column)
{
    return (slice * BLOCK_COLUMNS + column) * 2 * pcp->rows;
}

void sliding_init(SlidingPcp* pcp, uint32_t rows, uint32_t slices, const Kernels* kernels,
                  Arena* arena)
{
    *pcp = (SlidingPcp){.kernels = kernels, .rows = rows, .slices = slices};
    pcp->data = arena_floats(arena, matrix_floats(pcp));
    pcp->sparse = arena_floats(arena, matrix_floats(pcp));
    pcp->target = arena_floats(arena, matrix_floats(pcp));
    pcp->lambda = arena_floats(arena, (size_t)BLOCK_COLUMNS * rows);
    pcp->low_rank = arena_floats(arena, (size_t)2 * slices * rows);
    pcp->scratch = arena_floats(arena, (size_t)2 * rows);
    pcp->vectors = arena_array(arena, slices, sizeof(Square));
    pcp->singular = arena_array(arena, (size_t)slices * BLOCK_COLUMNS, sizeof(double));
}

void sliding_restart(SlidingPcp* pcp)
{
    pcp->mu = 0.0f;
    floats_clear(pcp->sparse, matrix_floats(pcp));
    floats_copy(pcp->target, pcp->data, matrix_floats(pcp));
}

void sliding_push(SlidingPcp* pcp, const float* column, const float* lambda)
{
    const size_t size = (size_t)2 * pcp->rows;
    pcp->newest = (pcp->newest + 1) % BLOCK_COLUMNS;
    for (size_t slice = 0; slice < pcp->slices; ++slice) {
        const size_t at = offset(pcp, slice, pcp->newest);
        floats_copy(pcp->data + at, column + slice * size, size);
        floats_copy(pcp->target + at, column + slice * size, size);
        floats_clear(pcp->sparse + at, size);
    }
    floats_clear(pcp->low_rank, size * pcp->slices);
    sliding_set_lambda(pcp, lambda);
    pcp->power[pcp->newest] = row_dot(column, column, size * pcp->slices);
}

void sliding_set_lambda(SlidingPcp* pcp, const float* lambda)
{
    floats_copy(pcp->lambda + (size_t)pcp->newest * pcp->rows, lambda, pcp->rows);
}

/// Re-forms Z for a new mu, with Y as it was.
VECTORISED static void change_mu(SlidingPcp* pcp, float mu)
{
    const float ratio = pcp->mu / mu;
    const size_t count = matrix_floats(pcp);
    EACH (i, count) {
        const float rest = pcp->data[i] - pcp->sparse[i];
        pcp->target[i] = rest + ratio * (pcp->target[i] - rest);
    }
    pcp->mu = mu;
}

/// Finds the singular values and vectors of each slice of Z.
static bool factor(SlidingPcp* pcp)
{
    for (size_t slice = 0; slice < pcp->slices; ++slice) {
        float values[BLOCK_COLUMNS];
        pcp->kernels->gram(pcp->target + offset(pcp, slice, 0), pcp->rows, &pcp->vectors[slice]);
        if (!pcp->kernels->eigen(&pcp->vectors[slice], values) ||
            !isfinite(row_sum(values, BLOCK_COLUMNS))) {
            return false;
        }
        for (size_t i = 0; i < BLOCK_COLUMNS; ++i) {
            pcp->singular[slice * BLOCK_COLUMNS + i] = (double)sqrtf(larger(0.0f, values[i]));
        }
    }
    return true;
}

/// The steps for S and Y on one column, when Z holds Z - L.
VECTORISED static void shrink_cells(SlidingPcp* pcp, size_t column)
{
    const size_t rows = pcp->rows;
    float* gain = pcp->scratch;
    floats_clear(gain, rows);
    for (size_t slice = 0; slice < pcp->slices; ++slice) {
        const float* z = pcp->target + offset(pcp, slice, column);
        const float* s = pcp->sparse + offset(pcp, slice, column);
        EACH (i, rows) {
            const float re = z[i] + s[i];
            const float im = z[rows + i] + s[rows + i];
            gain[i] += re * re + im * im;
        }
    }
    const float* lambda = pcp->lambda + column * rows;
    const float inverse_mu = 1.0f / pcp->mu;
    EACH (i, rows) {
        // A column that was never pushed has no lambda.
        const float threshold = lambda[i] * inverse_mu + FLT_MIN;
        gain[i] = gain[rows + i] = SHRINK_GAIN(sqrtf(gain[i]), threshold, larger);
    }
    for (size_t slice = 0; slice < pcp->slices; ++slice) {
        const float* x = pcp->data + offset(pcp, slice, column);
        float* z = pcp->target + offset(pcp, slice, column);
        float* s = pcp->sparse + offset(pcp, slice, column);
        EACH (i, 2 * rows) {
            const float rest = z[i] + s[i];
            s[i] = gain[i] * rest;
            z[i] = x[i] + rest - 2.0f * s[i];
        }
    }
}

/// Builds L with each singular value scaled by its gain, and then updates S and Y.
static void update(SlidingPcp* pcp)
{
    const double* gains = pcp->singular;
    for (size_t slice = 0; slice < pcp->slices; ++slice) {
        float kept[BLOCK_COLUMNS];
        uint32_t rank = 0;
        for (; rank < BLOCK_COLUMNS && gains[slice * BLOCK_COLUMNS + rank] > 0.0; ++rank) {
            kept[rank] = (float)gains[slice * BLOCK_COLUMNS + rank];
        }
        const size_t size = (size_t)2 * pcp->rows;
        const float* newest = pcp->target + offset(pcp, slice, pcp->newest);
        float* low_rank = pcp->low_rank + slice * size;
        floats_copy(low_rank, newest, size);
        pcp->kernels->deflate(pcp->target + offset(pcp, slice, 0), pcp->rows, &pcp->vectors[slice],
                              kept, rank);
        EACH (i, size) {
            low_rank[i] -= newest[i];
        }
    }
    for (size_t column = 0; column < BLOCK_COLUMNS; ++column) {
        shrink_cells(pcp, column);
    }
}

bool sliding_solve(SlidingPcp* pcp, uint32_t iterations, float step)
{
    float power = 0.0f;
    for (size_t column = 0; column < BLOCK_COLUMNS; ++column) {
        power += pcp->power[column] / BLOCK_COLUMNS;
    }
    if (power < FLT_MIN) {
        return true;
    }
    const float mu = step / sqrtf(power);
    if (mu != pcp->mu) {
        change_mu(pcp, mu);
    }
    for (uint32_t i = 0; i < iterations; ++i) {
        if (!factor(pcp)) {
            sliding_restart(pcp);
            return false;
        }
        shrink_singular_tubes(pcp->singular, pcp->slices, BLOCK_COLUMNS, 1.0 / (double)mu);
        update(pcp);
    }
    return true;
}

void sliding_polish(SlidingPcp* pcp)
{
    if (pcp->mu > 0.0f) {
        update(pcp);
    }
}

const float* sliding_sparse(const SlidingPcp* pcp, uint32_t slice)
{
    return pcp->sparse + offset(pcp, slice, pcp->newest);
}

const float* sliding_low_rank(const SlidingPcp* pcp, uint32_t slice)
{
    return pcp->low_rank + (size_t)slice * 2 * pcp->rows;
}
