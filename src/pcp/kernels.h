// SPDX-License-Identifier: GPL-3.0-or-later

/// The three steps of singular value shrinkage through the Gram matrix, in single precision.
///
/// A slice has BLOCK_COLUMNS columns, or half as many. Each is `rows` real parts and then `rows`
/// imaginary parts, where `rows` is a multiple of FLOATS_PER_VECTOR. No kernel allocates. Any
/// thread.

#ifndef UNSING_PCP_KERNELS_H
#define UNSING_PCP_KERNELS_H

#include "base/simd.h"

#include <stdalign.h>
#include <stdbool.h>

enum { BLOCK_COLUMNS = 16 };

/// A complex square matrix, indexed [column][row].
typedef struct {
    alignas(64) float re[BLOCK_COLUMNS][BLOCK_COLUMNS];
    alignas(64) float im[BLOCK_COLUMNS][BLOCK_COLUMNS];
} Square;

typedef struct {
    const char* name;

    /// gram = Z* Z, and zeros past the columns.
    void (*gram)(const float* slice, uint32_t rows, uint32_t columns, Square* gram);

    /// Replaces a Gram matrix by its eigenvectors, and writes its eigenvalues, largest first.
    /// Returns false if it fails.
    bool (*eigen)(Square* matrix, float* values);

    /// Z = Z - Z V diag(gains) V*, where only the first `rank` gains are not zero.
    void (*deflate)(float* slice, uint32_t rows, uint32_t columns, const Square* vectors,
                    const float* gains, uint32_t rank);
} Kernels;

/// Our own kernels that this CPU can run, fastest first, by `index`; NULL after the last.
const Kernels* kernels_available(uint32_t index);

// For kernels_available() alone.
extern const Kernels kernels_portable;
extern const Kernels kernels_avx2;
extern const Kernels kernels_avx512;

#endif
