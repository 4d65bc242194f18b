// SPDX-License-Identifier: GPL-3.0-or-later

// Sums, products, conjugates, inverses, adjoints and norms of matrices.

#include "algebra/algebra.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

// From this condition number on, a matrix cannot be told from a singular one that was rounded.
static const double singular_condition = 1.0 / (16.0 * DBL_EPSILON);

UnsingStatus unsing_matrix_add(const UnsingMatrix* a, const UnsingMatrix* b, UnsingMatrix* sum)
{
    UnsingStatus status = matrix_check_alike(a, b, sum);
    if (status) {
        return status;
    }
    UnsingMatrix made = {0};
    status = matrix_copy(a, &made);
    if (status) {
        return status;
    }
    for (size_t i = 0; i < matrix_size(a); ++i) {
        made.data[i] += b->data[i];
    }
    return matrix_commit(UNSING_OK, &made, sum);
}

// The convolution theorem for a unitary transform: C_k = sqrt(n) A_k B_k.
static UnsingStatus multiply_slices(const UnsingMatrix* a, const UnsingMatrix* b, UnsingMatrix* c)
{
    const UnsingStatus status = unsing_matrix_new(a->algebra, a->rows, b->columns, c);
    if (status) {
        return status;
    }
    if (!blas_lock()) {
        return UNSING_NO_MEMORY;
    }
    const UnsingComplex scale = sqrt(a->algebra.n);
    const UnsingComplex zero = 0.0;
    for (uint32_t k = 0; k < a->algebra.n; ++k) {
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)a->rows, (int)b->columns,
                    (int)a->columns, &scale, matrix_slice(a, k), (int)a->rows, matrix_slice(b, k),
                    (int)b->rows, &zero, matrix_slice(c, k), (int)c->rows);
    }
    blas_unlock();
    return UNSING_OK;
}

// The caller frees the last three, even after a failure.
static UnsingStatus multiply(const UnsingMatrix* a, const UnsingMatrix* b, UnsingMatrix* a_slices,
                             UnsingMatrix* b_slices, UnsingMatrix* product)
{
    UnsingStatus status = transform_forward(a, 1.0, a_slices);
    if (status) {
        return status;
    }
    status = transform_forward(b, 1.0, b_slices);
    if (status) {
        return status;
    }
    status = multiply_slices(a_slices, b_slices, product);
    if (status) {
        return status;
    }
    return transform_inverse(product, 1.0, matrix_is_real(a) && matrix_is_real(b));
}

UnsingStatus unsing_matrix_multiply(const UnsingMatrix* a, const UnsingMatrix* b,
                                    UnsingMatrix* product)
{
    UnsingStatus status = matrix_check_pair(a, b, product);
    if (status) {
        return status;
    }
    if (a->columns != b->rows) {
        return UNSING_BAD_SIZE;
    }
    UnsingMatrix a_slices = {0}, b_slices = {0}, made = {0};
    status = multiply(a, b, &a_slices, &b_slices, &made);
    unsing_matrix_free(&a_slices);
    unsing_matrix_free(&b_slices);
    return matrix_commit(status, &made, product);
}

UnsingStatus unsing_matrix_conjugate_transpose(const UnsingMatrix* a, UnsingMatrix* result)
{
    UnsingStatus status = matrix_check(a, result);
    if (status) {
        return status;
    }
    UnsingMatrix made = {0};
    status = unsing_matrix_new(a->algebra, a->columns, a->rows, &made);
    if (status) {
        return status;
    }
    for (uint32_t k = 0; k < a->algebra.n; ++k) {
        const SignedUnit unit = unit_inverse(&a->algebra, k);
        const UnsingComplex* from = matrix_slice(a, k);
        UnsingComplex* to = matrix_slice(&made, unit.index);
        for (size_t i = 0; i < matrix_cells(a); ++i) {
            to[i % a->rows * a->columns + i / a->rows] = unit.sign * conj(from[i]);
        }
    }
    return matrix_commit(UNSING_OK, &made, result);
}

// Solves A_k B_k = I / n, and destroys A. The condition number is that of all slices together, as
// a slice that should be zero holds the others' rounding errors.
static UnsingStatus invert_slices(UnsingMatrix* a, int* pivots, UnsingMatrix* b)
{
    const int size = (int)a->rows;
    double norm = 0.0;
    double inverse_norm = 0.0;
    for (uint32_t k = 0; k < a->algebra.n; ++k) {
        UnsingComplex* slice = matrix_slice(a, k);
        UnsingComplex* inverse = matrix_slice(b, k);
        LAPACKE_zlaset_work(LAPACK_COL_MAJOR, 'A', size, size, 0.0, 1.0 / a->algebra.n, inverse,
                            size);
        norm = fmax(norm, LAPACKE_zlange(LAPACK_COL_MAJOR, '1', size, size, slice, size));
        const int info =
            LAPACKE_zgesv(LAPACK_COL_MAJOR, size, size, slice, size, pivots, inverse, size);
        if (info) {
            return UNSING_SINGULAR;
        }
        inverse_norm =
            fmax(inverse_norm, LAPACKE_zlange(LAPACK_COL_MAJOR, '1', size, size, inverse, size));
    }
    return norm * inverse_norm * a->algebra.n < singular_condition ? UNSING_OK : UNSING_SINGULAR;
}

// The caller frees `slices` and `inverse`, even after a failure.
static UnsingStatus invert(const UnsingMatrix* a, int* pivots, UnsingMatrix* slices,
                           UnsingMatrix* inverse)
{
    const double scale = matrix_magnitude(a);
    UnsingStatus status = unsing_matrix_new(a->algebra, a->rows, a->rows, inverse);
    if (status) {
        return status;
    }
    status = transform_forward(a, scale, slices);
    if (status) {
        return status;
    }
    if (!blas_lock()) {
        return UNSING_NO_MEMORY;
    }
    status = invert_slices(slices, pivots, inverse);
    blas_unlock();
    if (status) {
        return status;
    }
    return transform_inverse(inverse, 1.0 / scale, matrix_is_real(a));
}

UnsingStatus unsing_matrix_inverse(const UnsingMatrix* a, UnsingMatrix* inverse)
{
    UnsingStatus status = matrix_check(a, inverse);
    if (status) {
        return status;
    }
    if (a->rows != a->columns) {
        return UNSING_BAD_SIZE;
    }
    UnsingMatrix slices = {0}, made = {0};
    int* pivots = calloc(a->rows, sizeof *pivots);
    status = pivots ? invert(a, pivots, &slices, &made) : UNSING_NO_MEMORY;
    free(pivots);
    unsing_matrix_free(&slices);
    return matrix_commit(status, &made, inverse);
}

// Column k of a number's block holds the coefficients of its product with e_k.
static void place_blocks(const UnsingMatrix* a, uint32_t i, uint32_t k, UnsingMatrix* adjoint)
{
    const uint32_t n = a->algebra.n;
    const SignedUnit unit = unit_product(&a->algebra, i, k);
    for (uint32_t column = 0; column < a->columns; ++column) {
        for (uint32_t row = 0; row < a->rows; ++row) {
            *unsing_matrix_at(adjoint, row * n + unit.index, column * n + k, 0) =
                unit.sign * *unsing_matrix_at(a, row, column, i);
        }
    }
}

UnsingStatus unsing_matrix_adjoint(const UnsingMatrix* a, UnsingMatrix* adjoint)
{
    UnsingMatrix made = {0};
    UnsingStatus status = matrix_check(a, adjoint);
    if (status) {
        return status;
    }
    const uint32_t n = a->algebra.n;
    status = unsing_matrix_new(unsing_circulant(1), a->rows * n, a->columns * n, &made);
    if (status) {
        return status;
    }
    for (uint32_t i = 0; i < n; ++i) {
        for (uint32_t k = 0; k < n; ++k) {
            place_blocks(a, i, k, &made);
        }
    }
    return matrix_commit(UNSING_OK, &made, adjoint);
}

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
