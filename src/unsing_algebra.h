// SPDX-License-Identifier: GPL-3.0-or-later

/// Hypercomplex matrices, their SVD and principal component pursuit (PCP), in double precision,
/// after Chan and Yang, "Polar n-Complex and n-Bicomplex Singular Value Decomposition and Principal
/// Component Pursuit", IEEE Transactions on Signal Processing, 2016.
///
/// A number is n complex coefficients, also called a tube. With real coefficients it is n-complex,
/// otherwise n-bicomplex, and arithmetic on real coefficients gives real ones.
///
/// A function that yields a matrix allocates it, and the caller frees it with unsing_matrix_free().
/// On failure, results are left as they were. Any thread may call; none of this is real-time safe.

#ifndef UNSING_ALGEBRA_H
#define UNSING_ALGEBRA_H

#include "unsing_status.h"

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
#include <complex>
typedef std::complex<double> UnsingComplex;
extern "C" {
#else
typedef double _Complex UnsingComplex;
#endif

// Algebras

enum { UNSING_MAX_FACTORS = 16 };

/// How the units e_0 ... e_(n-1) multiply. A plain value, made by the functions below. If their
/// arguments make no algebra, whatever is given the result returns UNSING_BAD_SIZE.
typedef struct {
    uint32_t n; ///< Coefficients in a number
    uint32_t factor_count;
    uint32_t factors[UNSING_MAX_FACTORS]; ///< Orders of the cyclic factors, whose product is n
    bool skew;
} UnsingAlgebra;

/// The polar numbers, or circulant algebra: e_i e_k = e_((i + k) mod n).
UNSING_API UnsingAlgebra unsing_circulant(uint32_t n);

/// The planar numbers: as the polar ones, but negated where i + k wraps round.
UNSING_API UnsingAlgebra unsing_skew_circulant(uint32_t n);

/// The algebra of a product of cyclic groups, where the last factor varies fastest in a unit's
/// index. With all factors 2, its transform is Walsh-Hadamard's.
UNSING_API UnsingAlgebra unsing_group_algebra(const uint32_t* factors, uint32_t count);

// Numbers: arrays of algebra.n coefficients that the caller owns. A result may be an operand.

UNSING_API UnsingStatus unsing_number_multiply(UnsingAlgebra algebra, const UnsingComplex* p,
                                               const UnsingComplex* q, UnsingComplex* product);

UNSING_API UnsingStatus unsing_number_conjugate(UnsingAlgebra algebra, const UnsingComplex* p,
                                                UnsingComplex* conjugate);

/// Returns UNSING_SINGULAR for zero and for divisors of zero, to within rounding.
UNSING_API UnsingStatus unsing_number_inverse(UnsingAlgebra algebra, const UnsingComplex* p,
                                              UnsingComplex* inverse);

/// The Euclidean norm of the coefficients.
UNSING_API UnsingStatus unsing_number_modulus(UnsingAlgebra algebra, const UnsingComplex* p,
                                              double* modulus);

/// Re(p conj(q)), which is the Euclidean inner product of the coefficients.
UNSING_API UnsingStatus unsing_number_inner(UnsingAlgebra algebra, const UnsingComplex* p,
                                            const UnsingComplex* q, double* inner);

/// The angles of a polar number with n >= 2, in radians, from its transform A and h = ceil(n / 2):
///
///     azimuthal[k - 1] = -arg A_k, in [0, 2 pi)            for 1 <= k < h
///     planar[k - 2]    = atan2(|A_1|, |A_k|)               for 2 <= k < h
///     polar[0]         = atan2(sqrt(2) |A_1|, Re A_0)
///     polar[1]         = atan2(sqrt(2) |A_1|, Re A_(n/2))  only for even n
///
/// An array that gets no angle may be NULL.
UNSING_API UnsingStatus unsing_number_angles(UnsingAlgebra algebra, const UnsingComplex* p,
                                             double* azimuthal, double* planar, double* polar);

// Matrices

/// `data` holds one column-major slice per coefficient: the row varies fastest, then the column,
/// then the coefficient. An operand may point into memory of your own.
typedef struct {
    UnsingAlgebra algebra;
    uint32_t rows;
    uint32_t columns;
    UnsingComplex* data;
} UnsingMatrix;

/// Makes a matrix of zeros. It may have up to 2^31 - 1 coefficients in all.
UNSING_API UnsingStatus unsing_matrix_new(UnsingAlgebra algebra, uint32_t rows, uint32_t columns,
                                          UnsingMatrix* matrix);

/// Frees a matrix that this library made, and empties it. NULL and an empty matrix are allowed.
UNSING_API void unsing_matrix_free(UnsingMatrix* matrix);

/// The address of a coefficient, or NULL if there is no such coefficient.
UNSING_API UnsingComplex* unsing_matrix_at(const UnsingMatrix* matrix, uint32_t row,
                                           uint32_t column, uint32_t coefficient);

UNSING_API UnsingStatus unsing_matrix_add(const UnsingMatrix* a, const UnsingMatrix* b,
                                          UnsingMatrix* sum);

UNSING_API UnsingStatus unsing_matrix_multiply(const UnsingMatrix* a, const UnsingMatrix* b,
                                               UnsingMatrix* product);

/// A*: the transpose, with each number conjugated.
UNSING_API UnsingStatus unsing_matrix_conjugate_transpose(const UnsingMatrix* a,
                                                          UnsingMatrix* result);

/// Inverts a square matrix. Returns UNSING_SINGULAR if it has no inverse, to within rounding.
UNSING_API UnsingStatus unsing_matrix_inverse(const UnsingMatrix* a, UnsingMatrix* inverse);

/// Re tr(A B*).
UNSING_API UnsingStatus unsing_matrix_inner(const UnsingMatrix* a, const UnsingMatrix* b,
                                            double* inner);

typedef enum {
    UNSING_NORM_FROBENIUS,
    UNSING_NORM_L1,       ///< The sum of the entries' moduli
    UNSING_NORM_MAX,      ///< The largest of them
    UNSING_NORM_TRACE,    ///< The sum of the singular values' moduli
    UNSING_NORM_SPECTRAL, ///< The largest of them
} UnsingNorm;

UNSING_API UnsingStatus unsing_matrix_norm(const UnsingMatrix* a, UnsingNorm kind, double* norm);

/// The adjoint matrix: an ordinary complex matrix (n = 1), in which each number has become the
/// n x n block that multiplies by it.
UNSING_API UnsingStatus unsing_matrix_adjoint(const UnsingMatrix* a, UnsingMatrix* adjoint);

/// The algebra's unitary Fourier transform along each tube. Slice k of the result, times sqrt(n),
/// is block k of the diagonalised adjoint matrix.
UNSING_API UnsingStatus unsing_transform(const UnsingMatrix* a, UnsingMatrix* transformed);

UNSING_API UnsingStatus unsing_inverse_transform(const UnsingMatrix* transformed, UnsingMatrix* a);

// Decompositions

typedef enum {
    UNSING_SVD_FULL, ///< U and V are square
    UNSING_SVD_THIN, ///< U and V have min(rows, columns) columns, and Sigma is square
} UnsingSvdShape;

/// The t-SVD A = U Sigma V*. The columns of U and V are orthonormal, and Sigma is diagonal, with
/// falling moduli. Returns UNSING_NOT_CONVERGED if LAPACK's iteration fails.
UNSING_API UnsingStatus unsing_svd(const UnsingMatrix* a, UnsingSvdShape shape, UnsingMatrix* u,
                                   UnsingMatrix* sigma, UnsingMatrix* v);

/// The X that minimises |Z - X|_F^2 / 2 + threshold |X|_1, for threshold >= 0.
UNSING_API UnsingStatus unsing_prox_l1(const UnsingMatrix* z, double threshold, UnsingMatrix* x);

/// The same for the trace norm.
UNSING_API UnsingStatus unsing_prox_trace(const UnsingMatrix* z, double threshold, UnsingMatrix* x);

typedef enum {
    UNSING_PCP_BICOMPLEX,  ///< Polar n-bicomplex PCP, or its like in the matrix's algebra
    UNSING_PCP_COMPLEX,    ///< The same for real coefficients, on half the slices
    UNSING_PCP_QUATERNION, ///< Two coefficients, read as X_1 + X_2 j
    UNSING_PCP_TENSOR,     ///< Tensor RPCA: each slice's singular values shrink on their own
} UnsingPcpMethod;

/// Zero is the default for every field.
typedef struct {
    UnsingPcpMethod method;
    double lambda;           ///< The weight of |S|_1. Default: 1 / sqrt(max(rows, columns))
    double tolerance;        ///< The residual |X - L - S|_F / |X|_F to get below. Default: 1e-7
    uint32_t max_iterations; ///< Default: 200
    bool full_svd;           ///< Factor with zgesdd, and not through the faster Gram matrix

    /// Called on the caller's thread after each iteration but the last. False stops the solver.
    bool (*proceed)(void* context, uint32_t iterations, double residual);
    void* context;
} UnsingPcpOptions;

typedef struct {
    UnsingMatrix low_rank;
    UnsingMatrix sparse;
    uint32_t iterations;
    double residual;
} UnsingPcpResult;

/// Minimises |L|_* + lambda |S|_1 subject to X = L + S. `options` may be NULL. If the tolerance is
/// not reached, returns UNSING_NOT_CONVERGED and still writes `result`, with the last iterate.
UNSING_API UnsingStatus unsing_pcp(const UnsingMatrix* x, const UnsingPcpOptions* options,
                                   UnsingPcpResult* result);

/// Frees both matrices. NULL and an empty result are allowed.
UNSING_API void unsing_pcp_result_free(UnsingPcpResult* result);

#ifdef __cplusplus
}
#endif

#endif
