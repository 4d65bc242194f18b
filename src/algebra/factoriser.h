// SPDX-License-Identifier: GPL-3.0-or-later

/// Two ways to scale the singular values of complex matrices, in two steps, because the gains
/// depend on the values of all slices. One thread at a time.

#ifndef UNSING_ALGEBRA_FACTORISER_H
#define UNSING_ALGEBRA_FACTORISER_H

#include "algebra/algebra.h"

/// All but `destroy` must be called between blas_lock() and blas_unlock(). Only `create` allocates.
typedef struct {
    /// Room for the factors of `slices` column-major matrices. NULL when short of memory.
    void* (*create)(uint32_t rows, uint32_t columns, uint32_t slices);

    /// Keeps the factors of `z`, and writes its singular values, largest first. False on failure.
    bool (*factor)(void* factors, uint32_t slice, const UnsingComplex* z, double* singular);

    /// Scales the singular values of the same `z` by `gains`, which never rise. Only the first
    /// `rows` rows of `z` are rewritten. Once for each call of `factor`.
    void (*rebuild)(void* factors, uint32_t slice, const double* gains, UnsingComplex* z,
                    uint32_t rows);

    /// NULL is allowed.
    void (*destroy)(void* factors);
} Factoriser;

/// The reference: LAPACK's zgesdd.
extern const Factoriser svd_factoriser;

/// Through the eigenvectors of Z Z*, for rows <= columns. Singular values below 1e-8 of the
/// largest are lost in rounding.
extern const Factoriser gram_factoriser;

#endif
