// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/sliding.h"

#include "pcp/iteration.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

// Y is not stored. What the iteration factors, Z = X - S + Y / mu, stands in for it, and each step
// is then one pass:  Z = Z - L,  R = Z + S,  S = shrink(R),  Z = X + R - 2 S.
struct SlidingPcp {
    const Kernels* kernels;
    uint32_t rows;
    uint32_t slices;
    uint32_t newest; ///< The order of the columns does not matter, so they form a ring
    float mu;        ///< What Z was formed with, or 0 while Y is 0
    float power[BLOCK_COLUMNS];
    float* data;      ///< X, indexed [slice][column][real or imaginary][row]
    float* sparse;    ///< S, likewise
    float* target;    ///< Z, likewise
    float* lambda;    ///< Indexed [column][row]
    float* low_rank;  ///< The newest column of L, indexed [slice][real or imaginary][row]
    float* scratch;   ///< Two values per row
    Square* vectors;  ///< Per slice
    double* singular; ///< The singular values, and after an iteration their gains
};

static size_t matrix_floats(const SlidingPcp* pcp)
{
    return (size_t)pcp->slices * BLOCK_COLUMNS * 2 * pcp->rows;
}

INLINE size_t offset(const SlidingPcp* pcp, size_t slice, size_t column)
{
    return (slice * BLOCK_COLUMNS + column) * 2 * pcp->rows;
}

SlidingPcp* sliding_new(uint32_t rows, uint32_t slices, const Kernels* kernels)
{
    SlidingPcp* pcp = malloc(sizeof(SlidingPcp));
    if (!pcp) {
        return NULL;
    }
    *pcp = (SlidingPcp){.kernels = kernels, .rows = rows, .slices = slices};
    pcp->data = floats_new(matrix_floats(pcp));
    pcp->sparse = floats_new(matrix_floats(pcp));
    pcp->target = floats_new(matrix_floats(pcp));
    pcp->lambda = floats_new((size_t)BLOCK_COLUMNS * rows);
    pcp->low_rank = floats_new((size_t)2 * slices * rows);
    pcp->scratch = floats_new((size_t)2 * rows);
    pcp->vectors = aligned_alloc(alignof(Square), slices * sizeof(Square));
    pcp->singular = calloc((size_t)slices * BLOCK_COLUMNS, sizeof(double));
    if (!pcp->data || !pcp->sparse || !pcp->target || !pcp->lambda || !pcp->low_rank ||
        !pcp->scratch || !pcp->vectors || !pcp->singular) {
        sliding_free(pcp);
        return NULL;
    }
    return pcp;
}

void sliding_free(SlidingPcp* pcp)
{
    if (pcp) {
        free(pcp->data);
        free(pcp->sparse);
        free(pcp->target);
        free(pcp->lambda);
        free(pcp->low_rank);
        free(pcp->scratch);
        free(pcp->vectors);
        free(pcp->singular);
        free(pcp);
    }
}

void sliding_reset(SlidingPcp* pcp)
{
    pcp->newest = 0;
    floats_clear(pcp->power, BLOCK_COLUMNS);
    floats_clear(pcp->lambda, (size_t)BLOCK_COLUMNS * pcp->rows);
    floats_clear(pcp->data, matrix_floats(pcp));
    sliding_restart(pcp);
}

void sliding_restart(SlidingPcp* pcp)
{
    pcp->mu = 0.0f;
    floats_clear(pcp->sparse, matrix_floats(pcp));
    floats_copy(pcp->target, pcp->data, matrix_floats(pcp));
}

VECTORISED static float sum_of_squares(const float* values, size_t count)
{
    return floats_dot(values, values, count);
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
    pcp->power[pcp->newest] = sum_of_squares(column, size * pcp->slices);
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

static bool factor(void* matrices, double mu, double* singular)
{
    SlidingPcp* pcp = matrices;
    if ((float)mu != pcp->mu) {
        change_mu(pcp, (float)mu);
    }
    for (size_t slice = 0; slice < pcp->slices; ++slice) {
        float values[BLOCK_COLUMNS];
        pcp->kernels->gram(pcp->target + offset(pcp, slice, 0), pcp->rows, &pcp->vectors[slice]);
        if (!pcp->kernels->eigen(&pcp->vectors[slice], values)) {
            return false;
        }
        for (size_t i = 0; i < BLOCK_COLUMNS; ++i) {
            singular[slice * BLOCK_COLUMNS + i] = (double)sqrtf(larger(0.0f, values[i]));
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

static void update(void* matrices, double mu, const double* gains)
{
    (void)mu; // factor() has stored it
    SlidingPcp* pcp = matrices;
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
    const PcpProblem problem = {
        {factor, shrink_singular_tubes, update}, pcp, pcp->singular, pcp->slices, BLOCK_COLUMNS,
    };
    for (uint32_t i = 0; i < iterations; ++i) {
        if (!pcp_iterate(&problem, (double)(step / sqrtf(power)))) {
            sliding_restart(pcp);
            return false;
        }
    }
    return true;
}

void sliding_polish(SlidingPcp* pcp)
{
    if (pcp->mu > 0.0f) {
        update(pcp, (double)pcp->mu, pcp->singular);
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
