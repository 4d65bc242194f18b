// SPDX-License-Identifier: GPL-3.0-or-later

/// A dense layer on vectors of LANES pairs of 16-bit numbers. Each dense_*.c defines these for one
/// instruction set and includes this, so that one text serves them all:
///
///     LANES, and TILE_VECTORS, the most vectors of outputs that the registers hold at once
///     Pairs, a vector of int32_t, and Sums, which is zero when all its bits are
///     Sums multiply_add(Sums, Pairs, Pairs), which adds both products of each pair to its lane
///     Pairs totals(Sums)

#ifndef UNSING_VOICE_NETWORK_DENSE_KERNEL_H
#define UNSING_VOICE_NETWORK_DENSE_KERNEL_H

#include "voice/curves.h"
#include "voice/network/dense.h"

#include <float.h>

typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), may_alias));

enum { TILE_ROWS = 4, ROW_VECTORS = 4 };

/// Adding this leaves the nearest integer in a float's lowest bits.
static const float ROUNDER = 0x1.8p23f;

/// Writes the input in fixed point, and returns the size of its steps. Magnitudes are compared by
/// their bits, so that a NaN wins and reaches the output.
INLINE float quantise(int16_t* restrict fixed, const float* restrict in, size_t count, float limit)
{
    int32_t peak = 0;
    for (size_t i = 0; i < count; ++i) {
        const int32_t magnitude = (int32_t)((FloatBits){in[i]}.bits & 0x7FFFFFFFU);
        peak = magnitude > peak ? magnitude : peak;
    }
    const float step = (FloatBits){.bits = (uint32_t)peak}.value / limit + FLT_MIN;
    const float scale = 1.0f / step;
    EACH (i, count) {
        fixed[i] = (int16_t)(FloatBits){scale * in[i] + ROUNDER}.bits;
    }
    return step;
}

/// Lane by lane, which GCC makes one instruction of. It makes four of a conversion of the vector.
INLINE Pairs widened(const Weight* weights)
{
    Pairs wide;
#pragma GCC unroll 16
    for (size_t i = 0; i < LANES; ++i) {
        wide[i] = weights[i];
    }
    return wide;
}

/// Makes `rows` rows of `vectors` vectors, with their corner at `top` and `column`.
INLINE void make_tile(const Dense* layer, const int16_t* in, float step, size_t top, size_t column,
                      size_t rows, size_t vectors, float* restrict out)
{
    const size_t outputs = layer->outputs;
    const size_t channels = layer->channels;
    const Weight* matrix = layer->matrix + 2 * column;
    Sums sums[TILE_ROWS][ROW_VECTORS] = {0};
    for (size_t k = 0; k < layer->inputs; k += 2) {
#pragma GCC unroll 4
        for (size_t row = 0; row < rows; ++row) {
            int32_t pair = 0;
            memcpy(&pair, in + (top + row) * channels + k, sizeof pair);
#pragma GCC unroll 4
            for (size_t v = 0; v < vectors; ++v) {
                Pairs weights;
                memcpy(&weights, matrix + k * outputs + 2 * v * LANES, sizeof weights);
                sums[row][v] = multiply_add(sums[row][v], (Pairs){0} + pair, weights);
            }
        }
    }
#pragma GCC unroll 4
    for (size_t row = 0; row < rows; ++row) {
#pragma GCC unroll 4
        for (size_t v = 0; v < vectors; ++v) {
            const size_t at = (top + row) * outputs + column + v * LANES;
            *(Lanes*)(out + at) =
                WEIGHT_STEP * (step * __builtin_convertvector(totals(sums[row][v]), Lanes) +
                               __builtin_convertvector(widened(layer->bias + at), Lanes));
        }
    }
}

/// Columns come outermost, so that their weights serve every row from the first-level cache.
INLINE void make_tiles(const Dense* layer, const int16_t* in, float step, size_t rows,
                       size_t vectors, float* out)
{
    for (size_t column = 0; column < layer->outputs; column += vectors * LANES) {
        for (size_t row = 0; row < layer->rows; row += rows) {
            make_tile(layer, in, step, row, column, rows, vectors, out);
        }
    }
}

static void apply(const Dense* layer, const float* in, float* out)
{
    // A convolution reads a row of zeros past each end.
    _Alignas(64) int16_t fixed[DENSE_MAX_FLOATS];
    const size_t count = (size_t)layer->rows * layer->channels;
    const size_t margin = (layer->inputs - layer->channels) / 2;
    memset(fixed, 0, margin * sizeof(int16_t));
    memset(fixed + margin + count, 0, margin * sizeof(int16_t));
    const float step = quantise(fixed + margin, in, count, layer->input_limit);

    if (layer->rows == 1) {
        make_tiles(layer, fixed, step, 1, ROW_VECTORS, out);
    } else if (layer->outputs % (TILE_VECTORS * LANES) == 0) {
        make_tiles(layer, fixed, step, TILE_ROWS, TILE_VECTORS, out);
    } else if (layer->outputs % (2 * LANES) == 0) {
        make_tiles(layer, fixed, step, TILE_ROWS, 2, out);
    } else {
        make_tiles(layer, fixed, step, TILE_ROWS, 1, out);
    }
}

#endif
