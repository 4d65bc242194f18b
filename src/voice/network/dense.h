// SPDX-License-Identifier: GPL-3.0-or-later

/// The one kind of layer that has weights, on kernels for each instruction set. Any thread; nothing
/// allocates.

#ifndef UNSING_VOICE_NETWORK_DENSE_H
#define UNSING_VOICE_NETWORK_DENSE_H

#include <stdint.h>

/// A weight in fixed point. At half the size of floats, the network stays in the cache.
typedef int16_t Weight;

#define WEIGHT_STEP (1.0f / 4096.0f)

enum { DENSE_MAX_INPUTS = 288 };

/// out = in * matrix + bias. All rows share the matrix, and each has a bias of its own.
typedef struct {
    uint32_t rows;        ///< 1, or a multiple of 4
    uint32_t inputs;      ///< At most DENSE_MAX_INPUTS
    uint32_t outputs;     ///< A multiple of FLOATS_PER_VECTOR
    const Weight* matrix; ///< Indexed [input][output]; borrowed
    const Weight* bias;   ///< Indexed [row][output]; borrowed
} Dense;

typedef struct {
    const char* name;

    /// `in` is indexed [row][input], and `out`, which is aligned and elsewhere, [row][output].
    void (*apply)(const Dense* layer, const float* in, float* out);
} DenseKernel;

/// The kernels that this CPU can run, fastest first, by `index`; NULL after the last.
const DenseKernel* dense_available(uint32_t index);

// For dense_available() alone.
extern const DenseKernel dense_portable;
extern const DenseKernel dense_avx2;
extern const DenseKernel dense_avx512;

#endif
