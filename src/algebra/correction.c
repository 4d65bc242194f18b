// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/correction.h"

#include "algebra/matrix.h"

#include <cblas.h>
#include <float.h>
#include <math.h>

// The rounding error that may be expected, as a share of |Z|_F.
static const double allowed_error = 2e-8;

// Rounding errors are in proportion to the terms of the product, however much of them cancels.
static double expected_error(const Correction* correction)
{
    const int n = correction->size;
    double* row_power = correction->p_scratch;
    for (int row = 0; row < n; ++row) {
        row_power[row] = 0.0;
    }
    for (int column = 0; column < correction->columns; ++column) {
        for (int row = 0; row < n; ++row) {
            row_power[row] += power_of(correction->z[column * n + row]);
        }
    }
    double terms = 0.0;
    double total = DBL_MIN;
    for (int k = 0; k < n; ++k) {
        for (int row = 0; row < n; ++row) {
            terms += power_of(correction->p[k * n + row] - (row == k)) * row_power[k];
        }
        total += row_power[k];
    }
    return 2.0 * (double)FLT_EPSILON * sqrt(terms / total);
}

bool correction_apply(const Correction* correction, int rows)
{
    if (expected_error(correction) > allowed_error) {
        return false;
    }
    const int n = correction->size;
    const int columns = correction->columns;
    float _Complex* difference = correction->p_scratch;
    float _Complex* z = correction->z_scratch;
    float _Complex* change = z + n * columns;
    for (int i = 0; i < n * n; ++i) {
        difference[i] = (float _Complex)(correction->p[i] - (i % (n + 1) == 0));
    }
    for (int i = 0; i < n * columns; ++i) {
        z[i] = (float _Complex)correction->z[i];
    }
    const float _Complex one = 1.0f;
    const float _Complex zero = 0.0f;
    cblas_cgemm3m(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, columns, n, &one, difference, n,
                  z, n, &zero, change, n);
    for (int column = 0; column < columns; ++column) {
        for (int row = 0; row < rows; ++row) {
            correction->z[column * n + row] += (UnsingComplex)change[column * n + row];
        }
    }
    return true;
}
