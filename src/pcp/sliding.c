// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/sliding.h"

#include "algebra/shrink.h"

#include <float.h>

enum { SQUARE_FLOATS = sizeof(Square) / sizeof(float) };

static size_t matrix_floats(const SlidingPcp* pcp)
{
    return (size_t)pcp->slices * pcp->columns * 2 * pcp->rows;
}

INLINE size_t offset(const SlidingPcp* pcp, size_t slice, size_t column)
{
    return (slice * pcp->columns + column) * 2 * pcp->rows;
}

static void allocate(SlidingPcp* pcp, Arena* arena)
{
    const size_t rows = pcp->rows;
    const size_t slices = pcp->slices;
    pcp->data = arena_floats(arena, matrix_floats(pcp));
    pcp->sparse = arena_floats(arena, matrix_floats(pcp));
    pcp->target = arena_floats(arena, matrix_floats(pcp));
    pcp->lambda = arena_floats(arena, pcp->columns * rows);
    pcp->low_rank = arena_floats(arena, 2 * slices * rows);
    pcp->scratch = arena_floats(arena, 2 * rows);
    pcp->vectors = arena_array(arena, slices, sizeof(Square));
    pcp->singular = arena_array(arena, slices * BLOCK_COLUMNS, sizeof(double));
}

void sliding_init(SlidingPcp* pcp, uint32_t rows, uint32_t slices, const Kernels* kernels,
                  Arena* arena)
{
    *pcp =
        (SlidingPcp){.kernels = kernels, .rows = rows, .columns = BLOCK_COLUMNS, .slices = slices};
    allocate(pcp, arena);
}

void sliding_init_rows(SlidingPcp* pcp, uint32_t rows, uint32_t columns, uint32_t slices,
                       const Kernels* kernels, Arena* arena)
{
    *pcp = (SlidingPcp){.kernels = kernels, .rows = rows, .columns = columns, .slices = slices};
    allocate(pcp, arena);
    pcp->earlier = (Square*)arena_floats(arena, (size_t)slices * SQUARE_FLOATS);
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

void sliding_begin_rows(SlidingPcp* pcp)
{
    row_subtract(pcp->target, pcp->data, pcp->sparse, matrix_floats(pcp));
}

void sliding_end_rows(SlidingPcp* pcp, float kept)
{
    sliding_begin_rows(pcp); // Drops Y
    floats_clear(pcp->power, BLOCK_COLUMNS);
    for (size_t slice = 0; slice < pcp->slices; ++slice) {
        Square gram;
        Square* earlier = &pcp->earlier[slice];
        pcp->kernels->gram(pcp->target + offset(pcp, slice, 0), pcp->rows, pcp->columns, &gram);
        row_add(earlier->re[0], 1.0f, gram.re[0], SQUARE_FLOATS);
        for (size_t column = 0; column < pcp->columns; ++column) {
            pcp->power[column] += earlier->re[column][column];
        }
        row_scale(earlier->re[0], kept, SQUARE_FLOATS);
    }
}

void sliding_forget_column(SlidingPcp* pcp, uint32_t column)
{
    for (Square* gram = pcp->earlier; gram < pcp->earlier + pcp->slices; ++gram) {
        for (size_t other = 0; other < pcp->columns; ++other) {
            gram->re[column][other] = gram->re[other][column] = 0.0f;
            gram->im[column][other] = gram->im[other][column] = 0.0f;
        }
    }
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
        pcp->kernels->gram(pcp->target + offset(pcp, slice, 0), pcp->rows, pcp->columns,
                           &pcp->vectors[slice]);
        if (pcp->earlier) {
            row_add(pcp->vectors[slice].re[0], 1.0f, pcp->earlier[slice].re[0], SQUARE_FLOATS);
        }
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
        for (; rank < pcp->columns && gains[slice * BLOCK_COLUMNS + rank] > 0.0; ++rank) {
            kept[rank] = (float)gains[slice * BLOCK_COLUMNS + rank];
        }
        const size_t size = (size_t)2 * pcp->rows;
        const float* newest = pcp->target + offset(pcp, slice, pcp->newest);
        float* low_rank = pcp->low_rank + slice * size;
        floats_copy(low_rank, newest, size);
        pcp->kernels->deflate(pcp->target + offset(pcp, slice, 0), pcp->rows, pcp->columns,
                              &pcp->vectors[slice], kept, rank);
        EACH (i, size) {
            low_rank[i] -= newest[i];
        }
    }
    for (size_t column = 0; column < pcp->columns; ++column) {
        shrink_cells(pcp, column);
    }
}

bool sliding_solve(SlidingPcp* pcp, uint32_t iterations, float step)
{
    float power = 0.0f;
    for (size_t column = 0; column < pcp->columns; ++column) {
        power += pcp->power[column] / (float)pcp->columns;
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
