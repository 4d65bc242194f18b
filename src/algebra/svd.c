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
    UnsingMatrix u;
    UnsingMatrix sigma;
    UnsingMatrix v_star;
} Svd;

static UnsingStatus svd_new(const UnsingMatrix* a, UnsingSvdShape shape, Svd* svd)
{
    const uint32_t left = shape == UNSING_SVD_FULL ? a->rows : matrix_short_side(a);
    const uint32_t right = shape == UNSING_SVD_FULL ? a->columns : matrix_short_side(a);
    UnsingStatus status = unsing_matrix_new(a->algebra, a->rows, left, &svd->u);
    status = status ? status : unsing_matrix_new(a->algebra, left, right, &svd->sigma);
    return status ? status : unsing_matrix_new(a->algebra, right, a->columns, &svd->v_star);
}

// Destroys the slice. LAPACK's reflections keep the factors of a real slice real.
static UnsingStatus factor_slice(UnsingMatrix* slices, uint32_t k, double* values, Svd* svd)
{
    if (!blas_enter()) {
        return UNSING_NO_MEMORY;
    }
    const int rows = (int)slices->rows;
    const char job = matrix_same_shape(&svd->sigma, slices) ? 'A' : 'S';
    const int info = LAPACKE_zgesdd(LAPACK_COL_MAJOR, job, rows, (int)slices->columns,
                                    matrix_slice(slices, k), rows, values, matrix_slice(&svd->u, k),
                                    rows, matrix_slice(&svd->v_star, k), (int)svd->v_star.rows);
    blas_leave();
    if (info) {
        return info == LAPACK_WORK_MEMORY_ERROR ? UNSING_NO_MEMORY : UNSING_NOT_CONVERGED;
    }
    for (uint32_t i = 0; i < matrix_short_side(slices); ++i) {
        *unsing_matrix_at(&svd->sigma, i, i, k) = values[i];
    }
    return UNSING_OK;
}

static UnsingStatus leave_transform(UnsingMatrix* factor, double scale, bool real)
{
    if (real) {
        transform_mirror(factor);
    }
    const UnsingStatus status = transform_back(factor, real);
    matrix_scale(factor, scale);
    return status;
}

static UnsingStatus factor(const UnsingMatrix* a, Svd* svd)
{
    const bool real = matrix_is_real(a);
    const double unit = matrix_unit(a);
    UnsingMatrix slices = {0};
    double* values = calloc(matrix_short_side(a), sizeof *values);
    UnsingStatus status = values ? transform_copy(a, unit, &slices) : UNSING_NO_MEMORY;
    for (uint32_t k = 0; !status && k < a->algebra.n; ++k) {
        if (!real || k <= mirror_slice(&a->algebra, k)) {
            status = factor_slice(&slices, k, values, svd);
        }
    }
    free(values);
    unsing_matrix_free(&slices);

    // The transform of the identity is I / sqrt(n) in every slice.
    const double identity = 1.0 / sqrt(a->algebra.n);
    status = status ? status : leave_transform(&svd->u, identity, real);
    status = status ? status : leave_transform(&svd->sigma, unit, real);
    return status ? status : leave_transform(&svd->v_star, identity, real);
}

UnsingStatus unsing_svd(const UnsingMatrix* a, UnsingSvdShape shape, UnsingMatrix* u,
                        UnsingMatrix* sigma, UnsingMatrix* v)
{
    if (!u || !v || (shape != UNSING_SVD_FULL && shape != UNSING_SVD_THIN)) {
        return UNSING_BAD_ARGUMENT;
    }
    Svd svd = {0};
    UnsingStatus status = matrix_check(a, sigma);
    status = status ? status : svd_new(a, shape, &svd);
    status = status ? status : factor(a, &svd);
    status = status ? status : matrix_check(&svd.sigma, sigma);
    status = status ? status : unsing_matrix_conjugate_transpose(&svd.v_star, v);
    unsing_matrix_free(&svd.v_star);
    matrix_deliver(status, &svd.sigma, sigma);
    return matrix_deliver(status, &svd.u, u);
}
