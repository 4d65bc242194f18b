// SPDX-License-Identifier: GPL-3.0-or-later

/// The dense layer, which is the networks' only layer with weights. It has a kernel for each
/// instruction set. Any thread; nothing allocates.

#ifndef UNSING_VOICE_NETWORK_DENSE_H
#define UNSING_VOICE_NETWORK_DENSE_H

#include "base/simd.h"

/// A weight in fixed point. Inputs are rounded to 16 bits too, since vector units multiply those
/// twice as fast as floats.
typedef int16_t Weight;

#define WEIGHT_STEP (1.0f / 4096.0f)

enum { DENSE_MAX_FLOATS = 9216 }; ///< The largest input, with a convolution's two rows of padding

/// out = in * matrix + bias. All rows share the matrix, and each has a bias of its own.
typedef struct {
    uint32_t rows;        ///< A multiple of 4; or 1, and then `outputs` is a multiple of 64
    uint32_t channels;    ///< In a row of the input; even
    uint32_t inputs;      ///< `channels`, or three times that for a convolution over three rows
    uint32_t outputs;     ///< A multiple of FLOATS_PER_VECTOR
    const Weight* matrix; ///< Indexed [input / 2][output][input % 2]; borrowed
    const Weight* bias;   ///< Indexed [row][output]; borrowed
    float input_limit;    ///< The input's peak is scaled to this, so no 32-bit sum overflows
} Dense;

/// Points a layer whose sizes are set at `weights`: its matrix, and then its bias.
void dense_attach(Dense* layer, const Weight* weights);

typedef struct {
    const char* name;

    /// `in` is indexed [row][channel], and `out` [row][output]. `out` is 64-byte aligned, and does
    /// not overlap `in`.
    void (*apply)(const Dense* layer, const float* in, float* out);
} DenseKernel;

/// The kernels that this CPU can run, fastest first, by `index`; NULL after the last.
const DenseKernel* dense_available(uint32_t index);

// For dense_available() alone.
extern const DenseKernel dense_portable;
extern const DenseKernel dense_avx2;
extern const DenseKernel dense_avx512;

#endif
