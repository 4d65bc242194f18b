// SPDX-License-Identifier: GPL-3.0-or-later

// The t-SVD: an ordinary SVD of each slice of the transform.

#include "algebra/blas.h"
#include "algebra/matrix.h"
#include "algebra/transform.h"
#include "algebra/units.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    UnsingMatrix slices; ///< The transform of A, for zgesdd to destroy
    double* values;      ///< The singular values of one slice
    UnsingMatrix u;
    UnsingMatrix sigma;
    UnsingMatrix v_star;
} Svd;

// The caller frees all of `svd`, even after a failure.
static UnsingStatus svd_init(Svd* svd, const UnsingMatrix* a, UnsingSvdShape shape)
{
    const uint32_t left = shape == UNSING_SVD_FULL ? a->rows : matrix_short_side(a);
    const uint32_t right = shape == UNSING_SVD_FULL ? a->columns : matrix_short_side(a);
    UnsingStatus status = unsing_matrix_new(a->algebra, a->rows, left, &svd->u);
    if (status) {
        return status;
    }
    status = unsing_matrix_new(a->algebra, left, right, &svd->sigma);
    if (status) {
        return status;
    }
    status = unsing_matrix_new(a->algebra, right, a->columns, &svd->v_star);
    if (status) {
        return status;
    }
    svd->values = calloc(matrix_short_side(a), sizeof *svd->values);
    return svd->values ? transform_forward(a, matrix_magnitude(a), &svd->slices) : UNSING_NO_MEMORY;
}

// LAPACK's reflections keep the factors of a real slice real.
static UnsingStatus factor_slice(Svd* svd, uint32_t k)
{
    if (!blas_lock()) {
        return UNSING_NO_MEMORY;
    }
    const UnsingMatrix* slices = &svd->slices;
    const int rows = (int)slices->rows;
    const char job = matrix_same_shape(&svd->sigma, slices) ? 'A' : 'S';
    const int info =
        LAPACKE_zgesdd(LAPACK_COL_MAJOR, job, rows, (int)slices->columns, matrix_slice(slices, k),
                       rows, svd->values, matrix_slice(&svd->u, k), rows,
                       matrix_slice(&svd->v_star, k), (int)svd->v_star.rows);
    blas_unlock();
    if (info) {
        return info == LAPACK_WORK_MEMORY_ERROR ? UNSING_NO_MEMORY : UNSING_NOT_CONVERGED;
    }
    for (uint32_t i = 0; i < matrix_short_side(slices); ++i) {
        *unsing_matrix_at(&svd->sigma, i, i, k) = svd->values[i];
    }
    return UNSING_OK;
}

static UnsingStatus transform_factors(Svd* svd, double scale, bool real)
{
    // The transform of the identity is I / sqrt(n) in every slice.
    const double identity = 1.0 / sqrt(svd->u.algebra.n);
    UnsingMatrix* const factors[] = {&svd->u, &svd->sigma, &svd->v_star};
    const double scales[] = {identity, scale, identity};
    for (size_t i = 0; i < sizeof scales / sizeof *scales; ++i) {
        if (real) {
            transform_mirror(factors[i]);
        }
        const UnsingStatus status = transform_inverse(factors[i], scales[i], real);
        if (status) {
            return status;
        }
    }
    return matrix_is_finite(&svd->sigma) ? UNSING_OK : UNSING_NOT_FINITE;
}

static UnsingStatus factor(Svd* svd, const UnsingMatrix* a, UnsingSvdShape shape, UnsingMatrix* v)
{
    UnsingStatus status = svd_init(svd, a, shape);
    if (status) {
        return status;
    }
    const bool real = matrix_is_real(a);
    for (uint32_t k = 0; k < a->algebra.n; ++k) {
        if (real && k > mirror_slice(&a->algebra, k)) {
            continue;
        }
        status = factor_slice(svd, k);
        if (status) {
            return status;
        }
    }
    unsing_matrix_free(&svd->slices); // To lower the peak
    status = transform_factors(svd, matrix_magnitude(a), real);
    if (status) {
        return status;
    }
    return unsing_matrix_conjugate_transpose(&svd->v_star, v);
}

UnsingStatus unsing_svd(const UnsingMatrix* a, UnsingSvdShape shape, UnsingMatrix* u,
                        UnsingMatrix* sigma, UnsingMatrix* v)
{
    if (!u || !v || (shape != UNSING_SVD_FULL && shape != UNSING_SVD_THIN)) {
        return UNSING_BAD_ARGUMENT;
    }
    UnsingStatus status = matrix_check(a, sigma);
    if (status) {
        return status;
    }
    Svd svd = {0};
    status = factor(&svd, a, shape, v);
    free(svd.values);
    unsing_matrix_free(&svd.slices);
    unsing_matrix_free(&svd.v_star);
    matrix_commit(status, &svd.sigma, sigma);
    return matrix_commit(status, &svd.u, u);
}
