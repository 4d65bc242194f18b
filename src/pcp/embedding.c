// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/embedding.h"

#include <math.h>

// Real coefficients give slices in conjugate pairs, with equal singular values. One of a pair,
// times sqrt(2), counts in every modulus as both did, so the other is left out: its weight is 0.
static double weight_of(const Embedding* embedding, uint32_t slice)
{
    const uint32_t mirror = mirror_slice(&embedding->original->algebra, slice);
    if (embedding->method != UNSING_PCP_COMPLEX || slice == mirror) {
        return 1.0;
    }
    return slice < mirror ? M_SQRT2 : 0.0;
}

static uint32_t count_slices(const Embedding* embedding)
{
    uint32_t count = 0;
    for (uint32_t k = 0; k < embedding->original->algebra.n; ++k) {
        count += weight_of(embedding, k) > 0.0;
    }
    return count;
}

// Transposes the slice if the shapes differ. That keeps singular values, except for quaternions,
// which do not commute: theirs are kept by X_1* + X_2^T j.
static void move_slice(const Embedding* embedding, const UnsingMatrix* source, uint32_t from,
                       double scale, UnsingMatrix* target, uint32_t to)
{
    const bool transpose = !matrix_same_shape(source, target);
    const bool conjugate = transpose && embedding->method == UNSING_PCP_QUATERNION && from == 0;
    const size_t row_step = transpose ? target->rows : 1;
    const size_t column_step = transpose ? 1 : target->rows;
    const UnsingComplex* value = matrix_slice(source, from);
    UnsingComplex* slice = matrix_slice(target, to);
    for (size_t column = 0; column < source->columns; ++column) {
        for (size_t row = 0; row < source->rows; ++row, ++value) {
            slice[row * row_step + column * column_step] =
                scale * (conjugate ? conj(*value) : *value);
        }
    }
}

Embedding embedding_of(const UnsingMatrix* x, UnsingPcpMethod method)
{
    return (Embedding){x, method, matrix_magnitude(x), matrix_is_real(x)};
}

UnsingStatus embed(const Embedding* embedding, UnsingMatrix* slices)
{
    const UnsingMatrix* x = embedding->original;
    const uint32_t rows = matrix_short_side(x);
    UnsingStatus status = unsing_matrix_new(unsing_circulant(count_slices(embedding)), rows,
                                            x->rows + x->columns - rows, slices);
    if (status) {
        return status;
    }
    if (embedding->method == UNSING_PCP_QUATERNION) {
        move_slice(embedding, x, 0, 1.0 / embedding->scale, slices, 0);
        move_slice(embedding, x, 1, 1.0 / embedding->scale, slices, 1);
        return UNSING_OK;
    }
    UnsingMatrix transformed = {0};
    status = transform_forward(x, embedding->scale, &transformed);
    if (status) {
        return status;
    }
    for (uint32_t k = 0, kept = 0; k < x->algebra.n; ++k) {
        if (weight_of(embedding, k) > 0.0) {
            move_slice(embedding, &transformed, k, weight_of(embedding, k), slices, kept++);
        }
    }
    unsing_matrix_free(&transformed);
    return UNSING_OK;
}

UnsingStatus extract(const Embedding* embedding, const UnsingMatrix* slices, UnsingMatrix* matrix)
{
    const UnsingMatrix* x = embedding->original;
    const UnsingStatus status = unsing_matrix_new(x->algebra, x->rows, x->columns, matrix);
    if (status) {
        return status;
    }
    for (uint32_t k = 0, kept = 0; k < x->algebra.n; ++k) {
        if (weight_of(embedding, k) > 0.0) {
            move_slice(embedding, slices, kept++, 1.0 / weight_of(embedding, k), matrix, k);
        }
    }
    if (embedding->method == UNSING_PCP_COMPLEX) {
        transform_mirror(matrix);
    }
    if (embedding->method == UNSING_PCP_QUATERNION) {
        matrix_scale(matrix, embedding->scale);
        return UNSING_OK;
    }
    return transform_inverse(matrix, embedding->scale, embedding->real);
}
