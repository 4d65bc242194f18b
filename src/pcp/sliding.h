// SPDX-License-Identifier: GPL-3.0-or-later

/// Polar n-bicomplex PCP on the newest BLOCK_COLUMNS columns of a stream, warm-started.
///
/// A column holds its n slices one after another, already through the unitary DFT along its tubes.
/// Each is `rows` real parts and then `rows` imaginary parts. One thread at a time. Only
/// sliding_new() allocates.

#ifndef UNSING_PCP_SLIDING_H
#define UNSING_PCP_SLIDING_H

#include "pcp/kernels.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct SlidingPcp SlidingPcp;

/// `rows` is a multiple of FLOATS_PER_VECTOR. Returns NULL when short of memory.
SlidingPcp* sliding_new(uint32_t rows, uint32_t slices, const Kernels* kernels);

/// NULL is allowed.
void sliding_free(SlidingPcp* pcp);

/// Empties the block.
void sliding_reset(SlidingPcp* pcp);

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
