// SPDX-License-Identifier: GPL-3.0-or-later

/// A dense layer on vectors of LANES floats. Each dense_*.c defines LANES for one instruction set
/// and includes this, so that one text serves them all.

#ifndef UNSING_VOICE_NETWORK_DENSE_KERNEL_H
#define UNSING_VOICE_NETWORK_DENSE_KERNEL_H

#include "algebra/floats.h"
#include "voice/network/dense.h"

typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), may_alias));

/// Twelve sums, three weights and one input fill the sixteen registers of SSE2 and AVX2.
enum { TILE_ROWS = 4, TILE_VECTORS = 3 };

INLINE void widen(float* restrict values, const Weight* restrict weights, size_t count)
{
    EACH (i, count) {
        values[i] = WEIGHT_STEP * (float)weights[i];
    }
}

INLINE void add_tile(const Dense* layer, const float* in, const Lanes* panel, size_t vectors,
                     float* out)
{
    const size_t inputs = layer->inputs;
    const size_t outputs = layer->outputs;
    Lanes sums[TILE_ROWS][TILE_VECTORS] = {0};
#pragma GCC unroll 2
    for (size_t k = 0; k < inputs; ++k) {
#pragma GCC unroll 4
        for (size_t row = 0; row < TILE_ROWS; ++row) {
#pragma GCC unroll 3
            for (size_t v = 0; v < vectors; ++v) {
                sums[row][v] += in[row * inputs + k] * panel[k * vectors + v];
            }
        }
    }
#pragma GCC unroll 4
    for (size_t row = 0; row < TILE_ROWS; ++row) {
#pragma GCC unroll 3
        for (size_t v = 0; v < vectors; ++v) {
            ((Lanes*)(out + row * outputs))[v] += sums[row][v];
        }
    }
}

/// A panel of columns is made float once, and then serves every row from the first-level cache.
INLINE void add_panels(const Dense* layer, const float* in, size_t vectors, float* out)
{
    Lanes panel[DENSE_MAX_INPUTS * TILE_VECTORS];
    for (size_t column = 0; column < layer->outputs; column += vectors * LANES) {
        for (size_t k = 0; k < layer->inputs; ++k) {
            widen((float*)(panel + k * vectors), layer->matrix + k * layer->outputs + column,
                  vectors * LANES);
        }
        for (size_t row = 0; row < layer->rows; row += TILE_ROWS) {
            add_tile(layer, in + row * layer->inputs, panel, vectors,
                     out + row * layer->outputs + column);
        }
    }
}

/// With one row each weight is used once, so it is not worth storing as a float.
INLINE void add_row(const Dense* layer, const float* in, float* out)
{
    const size_t outputs = layer->outputs;
    for (size_t k = 0; k < layer->inputs; ++k) {
        const Weight* weights = layer->matrix + k * outputs;
        const float factor = WEIGHT_STEP * in[k];
        EACH (i, outputs) {
            out[i] += factor * (float)weights[i];
        }
    }
}

static void apply(const Dense* layer, const float* in, float* out)
{
    widen(out, layer->bias, (size_t)layer->rows * layer->outputs);
    if (layer->rows == 1) {
        add_row(layer, in, out);
    } else if (layer->outputs % (TILE_VECTORS * LANES) == 0) {
        add_panels(layer, in, TILE_VECTORS, out);
    } else if (layer->outputs % (2 * LANES) == 0) {
        add_panels(layer, in, 2, out);
    } else {
        add_panels(layer, in, 1, out);
    }
}

#endif
