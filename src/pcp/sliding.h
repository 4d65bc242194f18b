// SPDX-License-Identifier: GPL-3.0-or-later

/// Polar n-bicomplex PCP on the newest BLOCK_COLUMNS columns of a stream, warm-started.
///
/// A column holds its n slices one after another, already through the unitary DFT along its tubes.
/// Each is `rows` real parts and then `rows` imaginary parts. One thread at a time. Only
/// sliding_init() allocates.

#ifndef UNSING_PCP_SLIDING_H
#define UNSING_PCP_SLIDING_H

#include "base/system.h"
#include "pcp/kernels.h"

// Y is not stored. What the iteration factors, Z = X - S + Y / mu, stands in for it, and each step
// is then one pass:  Z = Z - L,  R = Z + S,  S = shrink(R),  Z = X + R - 2 S.
typedef struct {
    const Kernels* kernels;
    uint32_t rows;
    uint32_t slices;
    uint32_t newest; ///< The order of the columns does not matter, so they form a ring
    float mu;        ///< What Z was formed with, or 0 while Y is 0
    float power[BLOCK_COLUMNS];
    float* data;      ///< X, indexed [slice][column][real or imaginary][row]
    float* sparse;    ///< S, likewise
    float* target;    ///< Z, likewise
    float* lambda;    ///< Indexed [column][row]
    float* low_rank;  ///< The newest column of L, indexed [slice][real or imaginary][row]
    float* scratch;   ///< Two values per row
    Square* vectors;  ///< Per slice
    double* singular; ///< The singular values, and after an iteration their gains
} SlidingPcp;

/// `rows` is a multiple of FLOATS_PER_VECTOR. To empty the block, clear the arena and put back a
/// copy of `*pcp` as this left it.
void sliding_init(SlidingPcp* pcp, uint32_t rows, uint32_t slices, const Kernels* kernels,
                  Arena* arena);

/// Forgets S and Y but keeps the columns, so that the next solve starts cold.
void sliding_restart(SlidingPcp* pcp);

/// Puts `column` in the place of the oldest. `lambda` is positive, with one value for each cell.
void sliding_push(SlidingPcp* pcp, const float* column, const float* lambda);

/// Replaces the newest column's lambda, for the solves that follow.
void sliding_set_lambda(SlidingPcp* pcp, const float* lambda);

/// Iterates at mu = `step` / (the RMS norm of the columns), which makes level irrelevant. If a
/// factorisation fails it returns false, with S = 0 and ready for a cold start.
bool sliding_solve(SlidingPcp* pcp, uint32_t iterations, float step);

/// After a solve that succeeded: one more iteration on the last one's singular vectors and gains,
/// at a third of the cost.
void sliding_polish(SlidingPcp* pcp);

/// One slice of the newest column of S, which the block owns.
const float* sliding_sparse(const SlidingPcp* pcp, uint32_t slice);

/// The same for L.
const float* sliding_low_rank(const SlidingPcp* pcp, uint32_t slice);

#endif
