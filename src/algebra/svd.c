// SPDX-License-Identifier: GPL-3.0-or-later

// The t-SVD, which is an ordinary SVD of each slice of the transform, and the two proximity
// operators on whole matrices.

#include "algebra/factoriser.h"
#include "algebra/shrink.h"

#include <float.h>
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

static UnsingStatus check(const UnsingMatrix* z, double threshold, const UnsingMatrix* x)
{
    if (!isfinite(threshold)) {
        return UNSING_NOT_FINITE;
    }
    return threshold < 0.0 ? UNSING_BAD_ARGUMENT : matrix_check(z, x);
}

// The rules divide by the threshold.
static double in_range(double threshold)
{
    return fmin(fmax(threshold, DBL_TRUE_MIN), DBL_MAX);
}

UnsingStatus unsing_prox_l1(const UnsingMatrix* z, double threshold, UnsingMatrix* x)
{
    UnsingStatus status = check(z, threshold, x);
    if (status) {
        return status;
    }
    UnsingMatrix made = {0};
    status = matrix_copy(z, &made);
    if (status) {
        return status;
    }
    for (size_t cell = 0; cell < matrix_cells(z); ++cell) {
        const double gain = SHRINK_GAIN(matrix_modulus(z, cell), in_range(threshold), fmax);
        for (uint32_t k = 0; k < z->algebra.n; ++k) {
            matrix_slice(&made, k)[cell] *= gain;
        }
    }
    return matrix_commit(UNSING_OK, &made, x);
}

static UnsingStatus shrink_slices(UnsingMatrix* slices, double threshold, void* factors,
                                  double* values)
{
    const uint32_t n = slices->algebra.n;
    const uint32_t count = matrix_short_side(slices);
    for (uint32_t k = 0; k < n; ++k) {
        if (!svd_factoriser.factor(factors, k, matrix_slice(slices, k), values + k * count)) {
            return UNSING_NOT_CONVERGED;
        }
    }
    shrink_singular_tubes(values, n, count, threshold);
    for (uint32_t k = 0; k < n; ++k) {
        svd_factoriser.rebuild(factors, k, values + k * count, matrix_slice(slices, k),
                               slices->rows);
    }
    return UNSING_OK;
}

// The caller frees `x`, even after a failure.
static UnsingStatus shrink(const UnsingMatrix* z, double threshold, UnsingMatrix* x)
{
    const double scale = matrix_magnitude(z);
    UnsingStatus status = transform_forward(z, scale, x);
    if (status) {
        return status;
    }
    if (!blas_lock()) {
        return UNSING_NO_MEMORY;
    }
    void* factors = svd_factoriser.create(x->rows, x->columns, x->algebra.n);
    double* values = calloc((size_t)x->algebra.n * matrix_short_side(x), sizeof *values);
    status = factors && values ? shrink_slices(x, in_range(threshold / scale), factors, values)
                               : UNSING_NO_MEMORY;
    blas_unlock();
    free(values);
    svd_factoriser.destroy(factors);
    if (status) {
        return status;
    }
    return transform_inverse(x, scale, matrix_is_real(z));
}

UnsingStatus unsing_prox_trace(const UnsingMatrix* z, double threshold, UnsingMatrix* x)
{
    const UnsingStatus status = check(z, threshold, x);
    if (status) {
        return status;
    }
    UnsingMatrix made = {0};
    return matrix_commit(shrink(z, threshold, &made), &made, x);
}
