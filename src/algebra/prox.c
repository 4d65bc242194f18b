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
    UnsingMatrix made = {0};
    UnsingStatus status = check(z, threshold, x);
    status = status ? status : matrix_copy(z, &made);
    for (size_t cell = 0; !status && cell < matrix_cells(z); ++cell) {
        const double gain = SHRINK_GAIN(matrix_modulus(z, cell), in_range(threshold), fmax);
        for (uint32_t k = 0; k < z->algebra.n; ++k) {
            matrix_slice(&made, k)[cell] *= gain;
        }
    }
    return matrix_deliver(status, &made, x);
}

static bool shrink_slices(UnsingMatrix* slices, double threshold, void* factors, double* values)
{
    const uint32_t n = slices->algebra.n;
    const uint32_t count = matrix_short_side(slices);
    for (uint32_t k = 0; k < n; ++k) {
        if (!svd_factoriser.factor(factors, k, matrix_slice(slices, k), values + k * count)) {
            return false;
        }
    }
    shrink_singular_tubes(values, n, count, threshold);
    for (uint32_t k = 0; k < n; ++k) {
        svd_factoriser.rebuild(factors, k, values + k * count, matrix_slice(slices, k),
                               slices->rows);
    }
    return true;
}

static UnsingStatus shrink(UnsingMatrix* slices, double threshold)
{
    if (!blas_enter()) {
        return UNSING_NO_MEMORY;
    }
    void* factors = svd_factoriser.create(slices->rows, slices->columns, slices->algebra.n);
    double* values = calloc((size_t)slices->algebra.n * matrix_short_side(slices), sizeof *values);
    UnsingStatus status = UNSING_NO_MEMORY;
    if (factors && values) {
        status =
            shrink_slices(slices, threshold, factors, values) ? UNSING_OK : UNSING_NOT_CONVERGED;
    }
    blas_leave();
    free(values);
    svd_factoriser.destroy(factors);
    return status;
}

UnsingStatus unsing_prox_trace(const UnsingMatrix* z, double threshold, UnsingMatrix* x)
{
    UnsingStatus status = check(z, threshold, x);
    if (status) {
        return status;
    }
    const double unit = matrix_unit(z);
    UnsingMatrix made = {0};
    status = transform_copy(z, unit, &made);
    status = status ? status : shrink(&made, in_range(threshold / unit));
    status = status ? status : transform_back(&made, matrix_is_real(z));
    matrix_scale(&made, unit);
    return matrix_deliver(status, &made, x);
}
