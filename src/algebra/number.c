// SPDX-License-Identifier: GPL-3.0-or-later

// A number is a matrix with one entry.

#include "algebra/algebra.h"

#include <math.h>
#include <string.h>

typedef UnsingStatus (*Operation)(const UnsingMatrix* operand, UnsingMatrix* result);

// The matrix is only ever read, which its type cannot say.
static UnsingMatrix as_matrix(UnsingAlgebra algebra, const UnsingComplex* number)
{
    const union {
        const UnsingComplex* given;
        UnsingComplex* data;
    } pointer = {number};
    return (UnsingMatrix){algebra, 1, 1, pointer.data};
}

static UnsingStatus commit(UnsingStatus status, UnsingMatrix* made, UnsingComplex* number)
{
    if (!status) {
        memcpy(number, made->data, matrix_size(made) * sizeof *number);
    }
    unsing_matrix_free(made);
    return status;
}

static UnsingStatus apply(Operation operation, UnsingAlgebra algebra, const UnsingComplex* p,
                          UnsingComplex* result)
{
    if (!result) {
        return UNSING_BAD_ARGUMENT;
    }
    const UnsingMatrix operand = as_matrix(algebra, p);
    UnsingMatrix made = {0};
    return commit(operation(&operand, &made), &made, result);
}

UnsingStatus unsing_number_multiply(UnsingAlgebra algebra, const UnsingComplex* p,
                                    const UnsingComplex* q, UnsingComplex* product)
{
    if (!product) {
        return UNSING_BAD_ARGUMENT;
    }
    const UnsingMatrix a = as_matrix(algebra, p);
    const UnsingMatrix b = as_matrix(algebra, q);
    UnsingMatrix made = {0};
    return commit(unsing_matrix_multiply(&a, &b, &made), &made, product);
}

UnsingStatus unsing_number_conjugate(UnsingAlgebra algebra, const UnsingComplex* p,
                                     UnsingComplex* conjugate)
{
    return apply(unsing_matrix_conjugate_transpose, algebra, p, conjugate);
}

UnsingStatus unsing_number_inverse(UnsingAlgebra algebra, const UnsingComplex* p,
                                   UnsingComplex* inverse)
{
    return apply(unsing_matrix_inverse, algebra, p, inverse);
}

UnsingStatus unsing_number_modulus(UnsingAlgebra algebra, const UnsingComplex* p, double* modulus)
{
    const UnsingMatrix a = as_matrix(algebra, p);
    return unsing_matrix_norm(&a, UNSING_NORM_FROBENIUS, modulus);
}

UnsingStatus unsing_number_inner(UnsingAlgebra algebra, const UnsingComplex* p,
                                 const UnsingComplex* q, double* inner)
{
    const UnsingMatrix a = as_matrix(algebra, p);
    const UnsingMatrix b = as_matrix(algebra, q);
    return unsing_matrix_inner(&a, &b, inner);
}

static void find_angles(const UnsingComplex* spectrum, uint32_t n, double* azimuthal,
                        double* planar, double* polar)
{
    const double reference = cabs(spectrum[1]);
    for (uint32_t k = 1; 2 * k < n; ++k) {
        azimuthal[k - 1] = fmod(2.0 * M_PI - carg(spectrum[k]), 2.0 * M_PI);
    }
    for (uint32_t k = 2; 2 * k < n; ++k) {
        planar[k - 2] = atan2(reference, cabs(spectrum[k]));
    }
    polar[0] = atan2(M_SQRT2 * reference, creal(spectrum[0]));
    if (n % 2 == 0) {
        polar[1] = atan2(M_SQRT2 * reference, creal(spectrum[n / 2]));
    }
}

UnsingStatus unsing_number_angles(UnsingAlgebra algebra, const UnsingComplex* p, double* azimuthal,
                                  double* planar, double* polar)
{
    const uint32_t n = algebra.n;
    if (n < 2) {
        return UNSING_BAD_SIZE;
    }
    if (algebra.skew || algebra.factor_count != 1 || !polar || (n > 2 && !azimuthal) ||
        (n > 4 && !planar)) {
        return UNSING_BAD_ARGUMENT;
    }
    const UnsingMatrix a = as_matrix(algebra, p);
    UnsingMatrix spectrum = {0};
    const UnsingStatus status = unsing_transform(&a, &spectrum);
    if (!status) {
        find_angles(spectrum.data, n, azimuthal, planar, polar);
    }
    unsing_matrix_free(&spectrum);
    return status;
}
