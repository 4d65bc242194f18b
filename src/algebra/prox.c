// SPDX-License-Identifier: GPL-3.0-or-later

// The two proximity operators on whole matrices, by the rules that the solvers use.

#include "algebra/blas.h"
#include "algebra/factoriser.h"
#include "algebra/matrix.h"
#include "algebra/shrink.h"
#include "algebra/transform.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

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
