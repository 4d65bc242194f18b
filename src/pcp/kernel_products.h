// SPDX-License-Identifier: GPL-3.0-or-later

/// The matrix products of kernels.h. Vectors run along the rows, so nothing is shuffled or packed.
/// The including file chooses tiles whose sums fit its registers.

#ifndef UNSING_PCP_KERNEL_PRODUCTS_H
#define UNSING_PCP_KERNEL_PRODUCTS_H

#include "pcp/kernel_vector.h"

INLINE Vector load_column(const float* slice, size_t rows, size_t column)
{
    return load(slice + 2 * column * rows, slice + (2 * column + 1) * rows);
}

/// Rows `i` to `i` + GRAM_TILE - 1 of columns `j` and `j` + 1, and their mirror image.
INLINE void gram_tile(const float* slice, size_t rows, size_t i, size_t j, Square* gram)
{
    Vector sums[2][GRAM_TILE] = {0};
    for (size_t row = 0; row < rows; row += LANES) {
        const Vector first = load_column(slice + row, rows, j);
        const Vector second = load_column(slice + row, rows, j + 1);
#pragma GCC unroll 4
        for (size_t a = 0; a < GRAM_TILE; ++a) {
            const Vector left = load_column(slice + row, rows, i + a);
            sums[0][a] = add_product(sums[0][a], left, first);
            sums[1][a] = add_product(sums[1][a], left, second);
        }
    }
#pragma GCC unroll 2
    for (size_t b = 0; b < 2; ++b) {
#pragma GCC unroll 4
        for (size_t a = 0; a < GRAM_TILE; ++a) {
            const float im = sum_lanes(sums[b][a].im);
            gram->re[j + b][i + a] = gram->re[i + a][j + b] = sum_lanes(sums[b][a].re);
            gram->im[j + b][i + a] = im;
            gram->im[i + a][j + b] = -im;
        }
    }
}

static void gram(const float* slice, uint32_t rows, Square* gram)
{
    for (size_t i = 0; i < BLOCK_COLUMNS; i += GRAM_TILE) {
        for (size_t j = 0; j < i + GRAM_TILE; j += 2) {
            gram_tile(slice, rows, i, j, gram);
        }
    }
}

/// I - V diag(gains) V*.
static void deflator(const Square* vectors, const float* gains, uint32_t rank, Square* result)
{
    for (size_t j = 0; j < BLOCK_COLUMNS; ++j) {
        for (size_t i = 0; i < BLOCK_COLUMNS; i += LANES) {
            Vector sum = {0};
            for (size_t k = 0; k < rank; ++k) {
                const Scalar weight = {-gains[k] * vectors->re[k][j], gains[k] * vectors->im[k][j]};
                sum = add_scaled(sum, load(&vectors->re[k][i], &vectors->im[k][i]), weight);
            }
            store(&result->re[j][i], &result->im[j][i], sum);
        }
        result->re[j][j] += 1.0f;
    }
}

/// Columns `j` to `j` + PRODUCT_TILE - 1 of one band of rows times `factor`.
INLINE void product_tile(const Vector* band, const Square* factor, size_t j, float* slice,
                         size_t rows)
{
    Vector sums[PRODUCT_TILE] = {0};
    for (size_t k = 0; k < BLOCK_COLUMNS; ++k) {
#pragma GCC unroll 8
        for (size_t b = 0; b < PRODUCT_TILE; ++b) {
            const Scalar weight = {factor->re[j + b][k], factor->im[j + b][k]};
            sums[b] = add_scaled(sums[b], band[k], weight);
        }
    }
#pragma GCC unroll 8
    for (size_t b = 0; b < PRODUCT_TILE; ++b) {
        store(slice + 2 * (j + b) * rows, slice + (2 * (j + b) + 1) * rows, sums[b]);
    }
}

// Y keeps nearly every singular value above the threshold, so one square product beats two thin
// ones.
static void deflate(float* slice, uint32_t rows, const Square* vectors, const float* gains,
                    uint32_t rank)
{
    Square factor;
    deflator(vectors, gains, rank, &factor);
    for (size_t row = 0; row < rows; row += LANES) {
        Vector band[BLOCK_COLUMNS];
        for (size_t k = 0; k < BLOCK_COLUMNS; ++k) {
            band[k] = load_column(slice + row, rows, k);
        }
        for (size_t j = 0; j < BLOCK_COLUMNS; j += PRODUCT_TILE) {
            product_tile(band, &factor, j, slice + row, rows);
        }
    }
}

#endif
