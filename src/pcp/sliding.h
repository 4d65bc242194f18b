// SPDX-License-Identifier: GPL-3.0-or-later

/// Polar n-bicomplex PCP on a block that slides along a stream, warm-started. Its cells are already
/// through the unitary DFT along their tubes. One thread at a time. Only the two functions that
/// initialise allocate.
///
/// A block slides in one of two ways. It may take a column at a time, and keep BLOCK_COLUMNS. Or it
/// may take some rows at a time: the earlier ones then fade, and only their Gram matrix is kept,
/// which is all that the singular values and the right singular vectors depend on.

#ifndef UNSING_PCP_SLIDING_H
#define UNSING_PCP_SLIDING_H

#include "base/system.h"
#include "pcp/kernels.h"

// Y is not stored. What the iteration factors, Z = X - S + Y / mu, stands in for it, and each step
// is then one pass:  Z = Z - L,  R = Z + S,  S = shrink(R),  Z = X + R - 2 S.
typedef struct {
    const Kernels* kernels;
    uint32_t rows;
    uint32_t columns;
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
    Square* earlier;  ///< Per slice: the Gram matrix of the rows that have left, or NULL
    double* singular; ///< The singular values, and after an iteration their gains
} SlidingPcp;

/// `rows` is a multiple of FLOATS_PER_VECTOR. To empty the block, clear the arena and put back a
/// copy of `*pcp` as this left it.
void sliding_init(SlidingPcp* pcp, uint32_t rows, uint32_t slices, const Kernels* kernels,
                  Arena* arena);

/// Forgets S and Y but keeps the columns, so that the next solve starts cold.
void sliding_restart(SlidingPcp* pcp);

/// Puts `column` in the place of the oldest. It holds its slices one after another, each as `rows`
/// real parts and then `rows` imaginary parts. `lambda` is positive, with one value for each cell.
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

/// A block that slides by `rows` rows at a time. `columns` is as the kernels allow.
void sliding_init_rows(SlidingPcp* pcp, uint32_t rows, uint32_t columns, uint32_t slices,
                       const Kernels* kernels, Arena* arena);

/// Takes up the rows that the caller has written to `data` and `lambda`. Their warm start is the
/// guess at S that it has written to `sparse`.
void sliding_begin_rows(SlidingPcp* pcp);

/// Adds X - S of those rows to the earlier ones, and then fades all to the share `kept` of their
/// power.
void sliding_end_rows(SlidingPcp* pcp, float kept);

/// Makes one column of the earlier rows zero.
void sliding_forget_column(SlidingPcp* pcp, uint32_t column);

#endif
