// SPDX-License-Identifier: GPL-3.0-or-later

/// What the functions of unsing_algebra.h share with each other and with the solver. Any thread.

#ifndef UNSING_ALGEBRA_ALGEBRA_H
#define UNSING_ALGEBRA_ALGEBRA_H

#include "unsing_algebra.h"

#include <complex.h>
#include <stddef.h>

// The multiplication table of an algebra's units

/// sign * e_index
typedef struct {
    uint32_t index;
    double sign;
} SignedUnit;

/// What follows this takes only valid algebras.
bool algebra_is_valid(const UnsingAlgebra* algebra);

bool algebra_equals(const UnsingAlgebra* a, const UnsingAlgebra* b);

/// e_i e_k
SignedUnit unit_product(const UnsingAlgebra* algebra, uint32_t i, uint32_t k);

/// 1 / e_i, which is also its conjugate.
SignedUnit unit_inverse(const UnsingAlgebra* algebra, uint32_t i);

/// The slice that is the complex conjugate of `slice` in the transform of real coefficients.
uint32_t mirror_slice(const UnsingAlgebra* algebra, uint32_t slice);

// Matrices

/// Entries, which is also the size of a slice.
static inline size_t matrix_cells(const UnsingMatrix* matrix)
{
    return (size_t)matrix->rows * matrix->columns;
}

/// Coefficients in all.
static inline size_t matrix_size(const UnsingMatrix* matrix)
{
    return matrix_cells(matrix) * matrix->algebra.n;
}

/// Singular values per slice.
static inline uint32_t matrix_short_side(const UnsingMatrix* matrix)
{
    return matrix->rows < matrix->columns ? matrix->rows : matrix->columns;
}

static inline UnsingComplex* matrix_slice(const UnsingMatrix* matrix, uint32_t slice)
{
    return matrix->data + slice * matrix_cells(matrix);
}

/// C11's CMPLX, which glibc gives to GCC alone.
static inline UnsingComplex complex_of(double real, double imaginary)
{
    return __builtin_complex(real, imaginary);
}

/// |z|^2
static inline double squared_modulus(UnsingComplex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/// Zeros for OpenBLAS to work on, to be freed with free(). NULL when short of memory.
UnsingComplex* complex_array_new(size_t rows, size_t columns);

/// Checks an operand, and that there is a place for the result.
UnsingStatus matrix_check(const UnsingMatrix* operand, const void* result);

/// Checks two operands, which must also be of one algebra.
UnsingStatus matrix_check_pair(const UnsingMatrix* a, const UnsingMatrix* b, const void* result);

/// The same, and of one shape.
UnsingStatus matrix_check_alike(const UnsingMatrix* a, const UnsingMatrix* b, const void* result);

bool matrix_same_shape(const UnsingMatrix* a, const UnsingMatrix* b);

UnsingStatus matrix_copy(const UnsingMatrix* matrix, UnsingMatrix* copy);

/// Moves `made` to `*result` if `status` is good and nothing overflowed, and else frees it.
UnsingStatus matrix_commit(UnsingStatus status, UnsingMatrix* made, UnsingMatrix* result);

bool matrix_is_finite(const UnsingMatrix* matrix);

bool matrix_is_real(const UnsingMatrix* matrix);

/// Clears what rounding left in the imaginary parts of a result that is known to be real.
void matrix_make_real(UnsingMatrix* matrix);

/// A power of two near the largest coefficient. Divided by it, squares stay in range.
double matrix_magnitude(const UnsingMatrix* matrix);

void matrix_scale(UnsingMatrix* matrix, double factor);

/// The modulus of the entry with index `cell` in a slice, with no overflow on the way.
double matrix_modulus(const UnsingMatrix* matrix, size_t cell);

// The unitary Fourier transform along tubes, in which matrices multiply slice by slice

/// In place, times `scale`. `real` says that the result is known to have real coefficients.
UnsingStatus transform_inverse(UnsingMatrix* matrix, double scale, bool real);

/// Makes the transform of `matrix` / `scale`. If that is real, the slices mirror each other
/// exactly. The caller frees `slices`, which a failure leaves empty.
UnsingStatus transform_forward(const UnsingMatrix* matrix, double scale, UnsingMatrix* slices);

/// Sets the later slice of each mirrored pair to the conjugate of the earlier one, and makes the
/// slices that are their own mirror real.
void transform_mirror(UnsingMatrix* slices);

// The lock round every call to OpenBLAS and LAPACKE. Their thread count is left alone: it is the
// program's, and changing it can free buffers that another of its threads is using.

/// What OpenBLAS maps for each thread that works in it, with a margin.
enum { BLAS_BUFFER_BYTES = 132 << 20 };

/// Returns false, without the lock, if memory is too short.
bool blas_lock(void);

void blas_unlock(void);

#endif
