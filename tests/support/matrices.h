// SPDX-License-Identifier: GPL-3.0-or-later

/// Seeded hypercomplex matrices, and arithmetic on them that aborts instead of failing.
///
/// The matrices belong to a pool, which matrices_release() empties. Main thread only.

#ifndef UNSING_TESTS_MATRICES_H
#define UNSING_TESTS_MATRICES_H

#include "support/random.h"
#include "unsing_algebra.h"

typedef UnsingStatus (*UnaryOperation)(const UnsingMatrix*, UnsingMatrix*);

void matrices_release(void);

/// Hands a matrix to the pool.
UnsingMatrix matrices_keep(UnsingMatrix matrix);

UnsingMatrix matrices_zero(UnsingAlgebra algebra, uint32_t rows, uint32_t columns);

UnsingMatrix matrices_identity(UnsingAlgebra algebra, uint32_t size);

/// Gaussian coefficients of variance 1.
UnsingMatrix matrices_random(Random* random, UnsingAlgebra algebra, uint32_t rows, uint32_t columns,
                             bool real);

/// Each entry is, with probability `density`, a number of modulus 1 in a random direction.
UnsingMatrix matrices_sparse(Random* random, UnsingAlgebra algebra, uint32_t rows, uint32_t columns,
                             bool real, double density);

UnsingMatrix matrices_apply(UnaryOperation operation, UnsingMatrix a);

UnsingMatrix matrices_sum(UnsingMatrix a, UnsingMatrix b);

UnsingMatrix matrices_product(UnsingMatrix a, UnsingMatrix b);

UnsingMatrix matrices_scaled(UnsingMatrix a, double factor);

/// The coefficients of `a` and then of `b`, as one polar matrix.
UnsingMatrix matrices_stacked(UnsingMatrix a, UnsingMatrix b);

double matrices_norm(UnsingMatrix a, UnsingNorm kind);

/// |a - truth|_F / |truth|_F over as many coefficients as `truth` has.
double matrices_error(UnsingMatrix a, UnsingMatrix truth);

/// Solves, and aborts unless that converges.
UnsingPcpResult matrices_pcp(UnsingMatrix x, UnsingPcpOptions options);

/// One case of a property test.
typedef struct {
    Random random;
    UnsingAlgebra algebra;
    bool real;
    uint32_t rows;
    uint32_t columns;
} MatrixCase;

/// Runs `property` on circulant, skew-circulant and group algebras, with real and complex
/// coefficients, in tall, square and wide shapes.
void matrices_for_all(void (*property)(MatrixCase* given));

/// Defines a cmocka test that runs the block after it, with `given`, on all those cases.
#define MATRIX_PROPERTY(name)                                                                      \
    static void name##_in(MatrixCase* given);                                                      \
    static void name(void** state)                                                                 \
    {                                                                                              \
        (void)state;                                                                               \
        matrices_for_all(name##_in);                                                               \
    }                                                                                              \
    static void name##_in(MatrixCase* given)

/// A random matrix of the case's kind.
UnsingMatrix matrices_draw(MatrixCase* given, uint32_t rows, uint32_t columns);

#endif
