// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/sliding.h"

#include "algebra/shrink.h"

#include <float.h>

enum { SQUARE_FLOATS = sizeof(Square) / sizeof(float) };

float* tubes_twiddles(uint32_t n, Arena* arena)
{
    float* twiddles = arena_kept(arena, n, sizeof(float[2]));
    for (size_t k = 0; twiddles && k < n; ++k) {
        const double angle = -2.0 * M_PI * (double)k / (double)n;
        twiddles[2 * k] = (float)(cos(angle) / sqrt((double)n));
        twiddles[2 * k + 1] = (float)(sin(angle) / sqrt((double)n));
    }
    return twiddles;
}

/// out = gains times the DFT of `in` along the tubes, or the inverse DFT if `sign` is -1. The n
/// parts of each lie `step` apart, and their imaginary rows `stride` after the real ones.
INLINE void transform(const Tubes* tubes, float sign, const float* gains, const float* in,
                      size_t in_step, size_t in_stride, float* out, size_t out_step,
                      size_t out_stride)
{
    const size_t n = tubes->n;
    const size_t rows = tubes->rows;
    for (size_t k = 0; k < n; ++k) {
        float* y = out + k * out_step;
        const float first = tubes->twiddles[0];
        EACH (i, rows) {
            y[i] = gains[i] * (first * in[i]);
            y[out_stride + i] = gains[i] * (first * in[in_stride + i]);
        }
        for (size_t c = 1, turn = k; c < n; ++c, turn += turn + k < n ? k : k - n) {
            const float* x = in + c * in_step;
            const float re = tubes->twiddles[2 * turn];
            const float im = sign * tubes->twiddles[2 * turn + 1];
            EACH (i, rows) {
                y[i] += gains[i] * (re * x[i] - im * x[in_stride + i]);
                y[out_stride + i] += gains[i] * (re * x[in_stride + i] + im * x[i]);
            }
        }
    }
}

VECTORISED void tubes_transform(const Tubes* tubes, const float* cells, size_t stride,
                                float* slices, size_t slice_step)
{
    transform(tubes, 1.0f, tubes->gains, cells, 2 * stride, stride, slices, slice_step,
              tubes->rows);
}

VECTORISED void tubes_restore(const Tubes* tubes, const float* slices, size_t slice_step,
                              float* cells, size_t stride)
{
    ROW inverse[MAX_RESTORED_ROWS];
    EACH (i, tubes->rows) {
        inverse[i] = 1.0f / tubes->gains[i];
    }
    transform(tubes, -1.0f, inverse, slices, slice_step, tubes->rows, cells, 2 * stride, stride);
}

// The iteration

static size_t matrix_floats(const PcpBlock* block)
{
    return (size_t)block->slices * block->columns * 2 * block->rows;
}

INLINE size_t offset(const PcpBlock* block, size_t slice, size_t column)
{
    return (slice * block->columns + column) * 2 * block->rows;
}

static PcpBlock block_new(uint32_t rows, uint32_t columns, uint32_t slices, const Kernels* kernels,
                          Arena* arena)
{
    PcpBlock block = {.kernels = kernels, .rows = rows, .columns = columns, .slices = slices};
    block.data = arena_cleared(arena, matrix_floats(&block));
    block.sparse = arena_cleared(arena, matrix_floats(&block));
    block.target = arena_cleared(arena, matrix_floats(&block));
    block.lambda = arena_cleared(arena, (size_t)columns * rows);
    block.scratch = arena_kept(arena, rows, sizeof(float[2]));
    block.vectors = arena_kept(arena, slices, sizeof(Square));
    block.singular = arena_kept(arena, slices, sizeof(double[BLOCK_COLUMNS]));
    return block;
}

static void start_cold(PcpBlock* block)
{
    block->mu = 0.0f;
    floats_clear(block->sparse, matrix_floats(block));
    floats_copy(block->target, block->data, matrix_floats(block));
}

/// Re-forms Z for a new mu, with Y as it was.
VECTORISED static void change_mu(PcpBlock* block, float mu)
{
    const float ratio = block->mu / mu;
    const size_t count = matrix_floats(block);
    EACH (i, count) {
        const float residual = block->data[i] - block->sparse[i];
        block->target[i] = residual + ratio * (block->target[i] - residual);
    }
    block->mu = mu;
}

/// Finds the singular values and vectors of each slice of Z, below the rows whose Gram matrices are
/// `earlier`, unless that is NULL.
static bool factor(PcpBlock* block, const Square* earlier)
{
    for (size_t slice = 0; slice < block->slices; ++slice) {
        float values[BLOCK_COLUMNS];
        block->kernels->gram(block->target + offset(block, slice, 0), block->rows, block->columns,
                             &block->vectors[slice]);
        if (earlier) {
            row_add(block->vectors[slice].re[0], 1.0f, earlier[slice].re[0], SQUARE_FLOATS);
        }
        if (!block->kernels->eigen(&block->vectors[slice], values) ||
            !isfinite(row_sum(values, BLOCK_COLUMNS))) {
            return false;
        }
        for (size_t i = 0; i < BLOCK_COLUMNS; ++i) {
            block->singular[slice * BLOCK_COLUMNS + i] = (double)sqrtf(larger(0.0f, values[i]));
        }
    }
    return true;
}

/// The steps for S and Y on one column, when Z holds Z - L.
VECTORISED static void shrink_column(PcpBlock* block, size_t column)
{
    const size_t rows = block->rows;
    float* gain = block->scratch;
    floats_clear(gain, rows);
    for (size_t slice = 0; slice < block->slices; ++slice) {
        const float* z = block->target + offset(block, slice, column);
        const float* s = block->sparse + offset(block, slice, column);
        EACH (i, rows) {
            const float re = z[i] + s[i];
            const float im = z[rows + i] + s[rows + i];
            gain[i] += re * re + im * im;
        }
    }
    const float* lambda = block->lambda + column * rows;
    const float inverse_mu = 1.0f / block->mu;
    EACH (i, rows) {
        // A column that was never pushed has no lambda.
        const float threshold = lambda[i] * inverse_mu + FLT_MIN;
        gain[i] = gain[rows + i] = SHRINK_GAIN(sqrtf(gain[i]), threshold, larger);
    }
    for (size_t slice = 0; slice < block->slices; ++slice) {
        const float* x = block->data + offset(block, slice, column);
        float* z = block->target + offset(block, slice, column);
        float* s = block->sparse + offset(block, slice, column);
        EACH (i, 2 * rows) {
            const float residual = z[i] + s[i];
            s[i] = gain[i] * residual;
            z[i] = x[i] + residual - 2.0f * s[i];
        }
    }
}

static void shrink_cells(PcpBlock* block)
{
    for (size_t column = 0; column < block->columns; ++column) {
        shrink_column(block, column);
    }
}

/// Chooses mu for a solve. Returns false if the block is silent, and so has nothing to solve.
static bool set_step(PcpBlock* block, float step)
{
    float power = 0.0f;
    for (size_t column = 0; column < block->columns; ++column) {
        power += block->power[column] / (float)block->columns;
    }
    if (power < FLT_MIN) {
        return false;
    }
    const float mu = step / sqrtf(power);
    if (mu != block->mu) {
        change_mu(block, mu);
    }
    return true;
}

/// The first half of an iteration: the singular vectors, and the gain for each singular value.
static bool find_gains(PcpBlock* block, const Square* earlier)
{
    if (!factor(block, earlier)) {
        start_cold(block);
        return false;
    }
    shrink_singular_tubes(block->singular, block->slices, BLOCK_COLUMNS, 1.0 / (double)block->mu);
    return true;
}

/// Z = Z - L in one slice, where L is Z with each singular value scaled by its gain.
static void deflate(PcpBlock* block, size_t slice)
{
    const double* gains = block->singular + slice * BLOCK_COLUMNS;
    float kept[BLOCK_COLUMNS];
    uint32_t rank = 0;
    for (; rank < block->columns && gains[rank] > 0.0; ++rank) {
        kept[rank] = (float)gains[rank];
    }
    block->kernels->deflate(block->target + offset(block, slice, 0), block->rows, block->columns,
                            &block->vectors[slice], kept, rank);
}

// Sliding by columns

void sliding_init(SlidingPcp* pcp, uint32_t rows, uint32_t slices, const Kernels* kernels,
                  Arena* arena)
{
    *pcp = (SlidingPcp){.block = block_new(rows, BLOCK_COLUMNS, slices, kernels, arena)};
    pcp->low_rank = arena_cleared(arena, (size_t)2 * slices * rows);
}

void sliding_restart(SlidingPcp* pcp)
{
    start_cold(&pcp->block);
}

void sliding_push(SlidingPcp* pcp, const float* column, const float* lambda)
{
    PcpBlock* block = &pcp->block;
    const size_t size = (size_t)2 * block->rows;
    pcp->newest = (pcp->newest + 1) % BLOCK_COLUMNS;
    for (size_t slice = 0; slice < block->slices; ++slice) {
        const size_t at = offset(block, slice, pcp->newest);
        floats_copy(block->data + at, column + slice * size, size);
        floats_copy(block->target + at, column + slice * size, size);
        floats_clear(block->sparse + at, size);
    }
    floats_clear(pcp->low_rank, size * block->slices);
    sliding_set_lambda(pcp, lambda);
    block->power[pcp->newest] = row_dot(column, column, size * block->slices);
}

void sliding_set_lambda(SlidingPcp* pcp, const float* lambda)
{
    floats_copy(pcp->block.lambda + (size_t)pcp->newest * pcp->block.rows, lambda, pcp->block.rows);
}

bool sliding_solve(SlidingPcp* pcp, uint32_t iterations, float step)
{
    const bool has_sound = set_step(&pcp->block, step);
    for (uint32_t i = 0; has_sound && i < iterations; ++i) {
        if (!find_gains(&pcp->block, NULL)) {
            return false;
        }
        sliding_polish(pcp);
    }
    return true;
}

void sliding_polish(SlidingPcp* pcp)
{
    PcpBlock* block = &pcp->block;
    if (block->mu == 0.0f) {
        return;
    }
    const size_t size = (size_t)2 * block->rows;
    for (size_t slice = 0; slice < block->slices; ++slice) {
        const float* newest = block->target + offset(block, slice, pcp->newest);
        float* low_rank = pcp->low_rank + slice * size;
        floats_copy(low_rank, newest, size);
        deflate(block, slice);
        row_subtract(low_rank, low_rank, newest, size);
    }
    shrink_cells(block);
}

const float* sliding_sparse(const SlidingPcp* pcp, uint32_t slice)
{
    return pcp->block.sparse + offset(&pcp->block, slice, pcp->newest);
}

const float* sliding_low_rank(const SlidingPcp* pcp, uint32_t slice)
{
    return pcp->low_rank + (size_t)slice * 2 * pcp->block.rows;
}

// Sliding by rows

void rows_init(RowPcp* pcp, uint32_t rows, uint32_t columns, uint32_t slices,
               const Kernels* kernels, Arena* arena)
{
    pcp->block = block_new(rows, columns, slices, kernels, arena);
    pcp->earlier = (Square*)arena_cleared(arena, (size_t)slices * SQUARE_FLOATS);
}

void rows_put(RowPcp* pcp, uint32_t column, const Tubes* tubes, const float* cells,
              const float* guess, size_t stride, const float* lambda)
{
    PcpBlock* block = &pcp->block;
    const size_t size = (size_t)2 * block->rows;
    const size_t first = offset(block, 0, column);
    const size_t slice_step = offset(block, 1, 0);
    tubes_transform(tubes, cells, stride, block->data + first, slice_step);
    if (guess) {
        tubes_transform(tubes, guess, stride, block->sparse + first, slice_step);
    }
    for (size_t at = first; at < matrix_floats(block); at += slice_step) {
        if (!guess) {
            floats_clear(block->sparse + at, size);
        }
        row_subtract(block->target + at, block->data + at, block->sparse + at, size);
    }
    floats_copy(block->lambda + (size_t)column * block->rows, lambda, block->rows);
}

bool rows_solve(RowPcp* pcp, uint32_t iterations, float step)
{
    const bool has_sound = set_step(&pcp->block, step);
    for (uint32_t i = 0; has_sound && i < iterations; ++i) {
        if (!find_gains(&pcp->block, pcp->earlier)) {
            return false;
        }
        rows_polish(pcp);
    }
    return true;
}

void rows_polish(RowPcp* pcp)
{
    if (pcp->block.mu == 0.0f) {
        return;
    }
    for (size_t slice = 0; slice < pcp->block.slices; ++slice) {
        deflate(&pcp->block, slice);
    }
    shrink_cells(&pcp->block);
}

void rows_retire(RowPcp* pcp, float kept)
{
    PcpBlock* block = &pcp->block;
    row_subtract(block->target, block->data, block->sparse, matrix_floats(block)); // Drops Y
    floats_clear(block->power, BLOCK_COLUMNS);
    for (size_t slice = 0; slice < block->slices; ++slice) {
        Square gram;
        Square* earlier = &pcp->earlier[slice];
        block->kernels->gram(block->target + offset(block, slice, 0), block->rows, block->columns,
                             &gram);
        row_add(earlier->re[0], 1.0f, gram.re[0], SQUARE_FLOATS);
        for (size_t column = 0; column < block->columns; ++column) {
            block->power[column] += earlier->re[column][column];
        }
        row_scale(earlier->re[0], kept, SQUARE_FLOATS);
    }
}

const float* rows_column(const RowPcp* pcp, RowsPart part, uint32_t slice, uint32_t column)
{
    return (part == ROWS_CLEANED ? pcp->block.target : pcp->block.data) +
           offset(&pcp->block, slice, column);
}

void rows_gram(const RowPcp* pcp, Square* gram)
{
    *gram = pcp->earlier[0];
    for (size_t slice = 1; slice < pcp->block.slices; ++slice) {
        row_add(gram->re[0], 1.0f, pcp->earlier[slice].re[0], SQUARE_FLOATS);
    }
}

void rows_forget_column(RowPcp* pcp, uint32_t column)
{
    for (Square* gram = pcp->earlier; gram < pcp->earlier + pcp->block.slices; ++gram) {
        for (size_t other = 0; other < pcp->block.columns; ++other) {
            gram->re[column][other] = gram->re[other][column] = 0.0f;
            gram->im[column][other] = gram->im[other][column] = 0.0f;
        }
    }
}
