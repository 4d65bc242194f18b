// SPDX-License-Identifier: GPL-3.0-or-later

/// The product P Z, for a P that changes Z only a little, as late in a solve. It is then
/// Z + (P - I) Z, and single precision is enough for the second term.

#ifndef UNSING_ALGEBRA_CORRECTION_H
#define UNSING_ALGEBRA_CORRECTION_H

#include "unsing_algebra.h"

/// Below this size there is too little time to save to be worth any precision.
enum { CORRECTION_MIN_SIZE = 256 };

/// All is column-major, and borrowed.
typedef struct {
    int size;
    int columns;
    const UnsingComplex* p; ///< `size` x `size`
    UnsingComplex* z;       ///< `size` x `columns`
    void* p_scratch;        ///< As large as `p`
    void* z_scratch;        ///< As large as `z`
} Correction;

/// Replaces the first `rows` rows of Z by those of P Z. Returns false and leaves Z alone if single
/// precision would not do. Call it between blas_enter() and blas_leave().
bool correction_apply(const Correction* correction, int rows);

#endif
