// SPDX-License-Identifier: GPL-3.0-or-later

// Algebras, and the storage of their matrices.

#include "algebra/algebra.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// The order of the group, or 0 if there is none or it is too large.
static uint32_t order_of(const uint32_t* factors, uint32_t count)
{
    if (!factors || count == 0 || count > UNSING_MAX_FACTORS) {
        return 0;
    }
    uint64_t order = 1;
    for (uint32_t f = 0; f < count; ++f) {
        order *= factors[f];
        if (order > INT32_MAX) {
            return 0;
        }
    }
    return (uint32_t)order;
}

UnsingAlgebra unsing_group_algebra(const uint32_t* factors, uint32_t count)
{
    UnsingAlgebra algebra = {.n = order_of(factors, count)};
    if (algebra.n > 0) {
        algebra.factor_count = count;
        memcpy(algebra.factors, factors, count * sizeof *factors);
    }
    return algebra;
}

UnsingAlgebra unsing_circulant(uint32_t n)
{
    return unsing_group_algebra(&n, 1);
}

UnsingAlgebra unsing_skew_circulant(uint32_t n)
{
    UnsingAlgebra algebra = unsing_circulant(n);
    algebra.skew = true;
    return algebra;
}

bool algebra_is_valid(const UnsingAlgebra* algebra)
{
    return algebra->n > 0 && algebra->n == order_of(algebra->factors, algebra->factor_count) &&
           (!algebra->skew || algebra->factor_count == 1);
}

bool algebra_equals(const UnsingAlgebra* a, const UnsingAlgebra* b)
{
    return a->skew == b->skew && a->factor_count == b->factor_count &&
           memcmp(a->factors, b->factors, a->factor_count * sizeof *a->factors) == 0;
}

// An index is a numeral with one digit per factor, and the group adds digits without a carry.
SignedUnit unit_product(const UnsingAlgebra* algebra, uint32_t i, uint32_t k)
{
    SignedUnit unit = {0, algebra->skew && i + k >= algebra->n ? -1.0 : 1.0};
    uint32_t place = 1;
    for (uint32_t f = algebra->factor_count; f-- > 0;) {
        unit.index += place * ((i / place + k / place) % algebra->factors[f]);
        place *= algebra->factors[f];
    }
    return unit;
}

SignedUnit unit_inverse(const UnsingAlgebra* algebra, uint32_t i)
{
    SignedUnit unit = {0, algebra->skew && i > 0 ? -1.0 : 1.0};
    uint32_t place = 1;
    for (uint32_t f = algebra->factor_count; f-- > 0;) {
        const uint32_t order = algebra->factors[f];
        unit.index += place * ((order - i / place % order) % order);
        place *= order;
    }
    return unit;
}

uint32_t mirror_slice(const UnsingAlgebra* algebra, uint32_t slice)
{
    return algebra->skew ? algebra->n - 1 - slice : unit_inverse(algebra, slice).index;
}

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
