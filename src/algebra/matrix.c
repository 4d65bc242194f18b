// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/matrix.h"

#include "algebra/units.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// LAPACK indexes with 32 bits.
static bool size_is_valid(const UnsingMatrix* matrix)
{
    return algebra_is_valid(&matrix->algebra) && matrix->rows > 0 && matrix->columns > 0 &&
           (uint64_t)matrix->rows * matrix->columns <= INT32_MAX / matrix->algebra.n;
}

bool matrix_is_finite(const UnsingMatrix* matrix)
{
    for (size_t i = 0; i < matrix_size(matrix); ++i) {
        if (!isfinite(creal(matrix->data[i])) || !isfinite(cimag(matrix->data[i]))) {
            return false;
        }
    }
    return true;
}

// With a column to spare, for vector kernels that load one step past the end of a strided row.
UnsingComplex* complex_array_new(size_t rows, size_t columns)
{
    return calloc(rows * (columns + 1), sizeof(UnsingComplex));
}

UnsingStatus unsing_matrix_new(UnsingAlgebra algebra, uint32_t rows, uint32_t columns,
                               UnsingMatrix* matrix)
{
    UnsingMatrix made = {algebra, rows, columns, NULL};
    if (!matrix) {
        return UNSING_BAD_ARGUMENT;
    }
    if (!size_is_valid(&made)) {
        return UNSING_BAD_SIZE;
    }
    made.data = complex_array_new(rows, (size_t)columns * algebra.n);
    if (!made.data) {
        return UNSING_NO_MEMORY;
    }
    *matrix = made;
    return UNSING_OK;
}

void unsing_matrix_free(UnsingMatrix* matrix)
{
    if (matrix) {
        free(matrix->data);
        *matrix = (UnsingMatrix){0};
    }
}

UnsingComplex* unsing_matrix_at(const UnsingMatrix* matrix, uint32_t row, uint32_t column,
                                uint32_t coefficient)
{
    if (!matrix || !matrix->data || row >= matrix->rows || column >= matrix->columns ||
        coefficient >= matrix->algebra.n) {
        return NULL;
    }
    return matrix_slice(matrix, coefficient) + (size_t)column * matrix->rows + row;
}

UnsingStatus matrix_check(const UnsingMatrix* operand, const void* result)
{
    if (!operand || !result) {
        return UNSING_BAD_ARGUMENT;
    }
    if (!size_is_valid(operand)) {
        return UNSING_BAD_SIZE;
    }
    if (!operand->data) {
        return UNSING_BAD_ARGUMENT;
    }
    return matrix_is_finite(operand) ? UNSING_OK : UNSING_NOT_FINITE;
}

UnsingStatus matrix_check_pair(const UnsingMatrix* a, const UnsingMatrix* b, const void* result)
{
    UnsingStatus status = matrix_check(a, result);
    if (status) {
        return status;
    }
    status = matrix_check(b, result);
    if (status) {
        return status;
    }
    return algebra_equals(&a->algebra, &b->algebra) ? UNSING_OK : UNSING_BAD_SIZE;
}

UnsingStatus matrix_check_alike(const UnsingMatrix* a, const UnsingMatrix* b, const void* result)
{
    const UnsingStatus status = matrix_check_pair(a, b, result);
    if (status) {
        return status;
    }
    return matrix_same_shape(a, b) ? UNSING_OK : UNSING_BAD_SIZE;
}

bool matrix_same_shape(const UnsingMatrix* a, const UnsingMatrix* b)
{
    return a->rows == b->rows && a->columns == b->columns;
}

UnsingStatus matrix_copy(const UnsingMatrix* matrix, UnsingMatrix* copy)
{
    const UnsingStatus status =
        unsing_matrix_new(matrix->algebra, matrix->rows, matrix->columns, copy);
    if (!status) {
        memcpy(copy->data, matrix->data, matrix_size(matrix) * sizeof *matrix->data);
    }
    return status;
}

UnsingStatus matrix_commit(UnsingStatus status, UnsingMatrix* made, UnsingMatrix* result)
{
    if (!status && !matrix_is_finite(made)) {
        status = UNSING_NOT_FINITE;
    }
    if (status) {
        unsing_matrix_free(made);
    } else {
        *result = *made;
    }
    return status;
}

bool matrix_is_real(const UnsingMatrix* matrix)
{
    for (size_t i = 0; i < matrix_size(matrix); ++i) {
        if (cimag(matrix->data[i]) != 0.0) {
            return false;
        }
    }
    return true;
}

void matrix_make_real(UnsingMatrix* matrix)
{
    for (size_t i = 0; i < matrix_size(matrix); ++i) {
        matrix->data[i] = creal(matrix->data[i]);
    }
}

double matrix_magnitude(const UnsingMatrix* matrix)
{
    double peak = DBL_MIN;
    for (size_t i = 0; i < matrix_size(matrix); ++i) {
        peak = fmax(peak, fmax(fabs(creal(matrix->data[i])), fabs(cimag(matrix->data[i]))));
    }
    return ldexp(1.0, ilogb(peak));
}

void matrix_scale(UnsingMatrix* matrix, double factor)
{
    for (size_t i = 0; i < matrix_size(matrix); ++i) {
        matrix->data[i] *= factor;
    }
}

double matrix_modulus(const UnsingMatrix* matrix, size_t cell)
{
    double modulus = 0.0;
    for (uint32_t k = 0; k < matrix->algebra.n; ++k) {
        modulus = hypot(modulus, cabs(matrix_slice(matrix, k)[cell]));
    }
    return modulus;
}
