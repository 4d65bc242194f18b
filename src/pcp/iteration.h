// SPDX-License-Identifier: GPL-3.0-or-later

/// The one iteration of principal component pursuit that every solver runs:
///
///     L = prox_trace(X - S + Y / mu, 1 / mu)
///     S = prox_l1(X - L + Y / mu, lambda / mu)
///     Y = Y + mu (X - L - S)

#ifndef UNSING_PCP_ITERATION_H
#define UNSING_PCP_ITERATION_H

#include "algebra/shrink.h"

#include <stdbool.h>
#include <stdint.h>

/// What an algebra, in some precision and memory layout, brings to the iteration.
typedef struct {
    /// Factors each slice of X - S + Y / mu and writes its singular values. False on failure.
    bool (*factor)(void* matrices, double mu, double* singular);

    SingularShrink shrink;

    /// Builds L with each singular value scaled by its gain, then updates S and Y.
    void (*update)(void* matrices, double mu, const double* gains);
} PcpAlgebra;

typedef struct {
    PcpAlgebra algebra;
    void* matrices;   ///< X, S, Y and lambda, as the algebra keeps them; borrowed
    double* singular; ///< Room for `slices` * `count` values; borrowed
    uint32_t slices;
    uint32_t count; ///< Singular values per slice
} PcpProblem;

/// Returns false, with S and Y unchanged, if the factorisation fails or is not finite.
bool pcp_iterate(const PcpProblem* problem, double mu);

#endif
