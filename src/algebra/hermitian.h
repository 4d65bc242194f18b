// SPDX-License-Identifier: GPL-3.0-or-later

/// The two steps of the Gram path at which OpenBLAS's own routines are slow. One thread at a time,
/// and all but set-up and release between blas_enter() and blas_leave().

#ifndef UNSING_ALGEBRA_HERMITIAN_H
#define UNSING_ALGEBRA_HERMITIAN_H

#include "unsing_algebra.h"

enum {
    HERMITIAN_LANES = 8, ///< Doubles in the widest vector
    HERMITIAN_SCRATCH_COLUMNS = 8,
};

/// The lower triangle of a Hermitian matrix, column-major, with its two parts apart and zeros in
/// the rest. Rows and columns are padded to `stride`, which is whole aligned vectors.
typedef struct {
    int size;
    int stride;
    double* real; ///< Owns the memory of all three
    double* imaginary;
    double* scratch;
} Hermitian;

/// Returns false when short of memory.
bool hermitian_init(Hermitian* h, int size);

/// A zeroed Hermitian is allowed.
void hermitian_destroy(Hermitian* h);

/// H = Z Z*, as zherk, in three quarters of its multiplications. `z` is `h->size` x `columns`, and
/// `scratch` has room for as many complex values.
void hermitian_from_rows(const Hermitian* h, const UnsingComplex* z, int columns, double* scratch);

/// Writes all of H as an ordinary complex matrix.
void hermitian_expand(const Hermitian* h, UnsingComplex* matrix);

/// Reduces H, which it spoils, to a real tridiagonal matrix, with the results of zhetrd on a lower
/// triangle.
void hermitian_reduce(const Hermitian* h, double* diagonal, double* off_diagonal,
                      UnsingComplex* reflectors, UnsingComplex* tau);

#endif
