// SPDX-License-Identifier: GPL-3.0-or-later

// The inner product and the norms of matrices.

#include "algebra/matrix.h"

#include <math.h>

static UnsingStatus commit(double value, double* result)
{
    if (!isfinite(value)) {
        return UNSING_NOT_FINITE;
    }
    *result = value;
    return UNSING_OK;
}

UnsingStatus unsing_matrix_inner(const UnsingMatrix* a, const UnsingMatrix* b, double* inner)
{
    const UnsingStatus status = matrix_check_alike(a, b, inner);
    if (status) {
        return status;
    }
    double sum = 0.0;
    for (size_t i = 0; i < matrix_size(a); ++i) {
        sum += creal(a->data[i]) * creal(b->data[i]) + cimag(a->data[i]) * cimag(b->data[i]);
    }
    return commit(sum, inner);
}

static double add(double a, double b)
{
    return a + b;
}

static UnsingStatus fold_moduli(const UnsingMatrix* a, double (*fold)(double, double), double* norm)
{
    double value = 0.0;
    for (size_t cell = 0; cell < matrix_cells(a); ++cell) {
        value = fold(value, matrix_modulus(a, cell));
    }
    return commit(value, norm);
}

static UnsingStatus fold_singular_moduli(const UnsingMatrix* a, double (*fold)(double, double),
                                         double* norm)
{
    UnsingMatrix u = {0}, sigma = {0}, v = {0};
    UnsingStatus status = unsing_svd(a, UNSING_SVD_THIN, &u, &sigma, &v);
    if (status) {
        return status;
    }
    status = fold_moduli(&sigma, fold, norm);
    unsing_matrix_free(&u);
    unsing_matrix_free(&sigma);
    unsing_matrix_free(&v);
    return status;
}

UnsingStatus unsing_matrix_norm(const UnsingMatrix* a, UnsingNorm kind, double* norm)
{
    const UnsingStatus status = matrix_check(a, norm);
    if (status) {
        return status;
    }
    switch (kind) {
    case UNSING_NORM_FROBENIUS:
        return fold_moduli(a, hypot, norm);
    case UNSING_NORM_L1:
        return fold_moduli(a, add, norm);
    case UNSING_NORM_MAX:
        return fold_moduli(a, fmax, norm);
    case UNSING_NORM_TRACE:
        return fold_singular_moduli(a, add, norm);
    case UNSING_NORM_SPECTRAL:
        return fold_singular_moduli(a, fmax, norm);
    }
    return UNSING_BAD_ARGUMENT;
}
