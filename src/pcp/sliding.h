// SPDX-License-Identifier: GPL-3.0-or-later

/// Polar n-bicomplex principal component pursuit (PCP) on a block that slides along a stream. It
/// splits the block, a matrix X, into a low-rank part L and a sparse part S. Each solve starts from
/// the last one's result. One thread at a time. Only the functions that take an arena allocate.
///
/// A block slides in one of two ways: a SlidingPcp takes one new column at a time, and a RowPcp
/// some new rows. To empty either, clear its arena and put back a copy that was made after its
/// init.

#ifndef UNSING_PCP_SLIDING_H
#define UNSING_PCP_SLIDING_H

#include "base/system.h"
#include "pcp/kernels.h"

/// How a frame's cells become a column. Each cell is a tube of n channels, and a unitary DFT along
/// the tubes turns those into n slices: mid and side, for stereo.
typedef struct {
    const float* twiddles; ///< From tubes_twiddles()
    size_t n;
    size_t rows;
    const float* gains; ///< Each row is multiplied by its gain
} Tubes;

/// The n-th roots of unity over sqrt(n), as pairs, which the arena owns; or NULL.
float* tubes_twiddles(uint32_t n, Arena* arena);

/// `stride` is that of the frame that `cells` lie in. The slices are written `slice_step` floats
/// apart, each as `rows` real parts and then `rows` imaginary parts.
void tubes_transform(const Tubes* tubes, const float* cells, size_t stride, float* slices,
                     size_t slice_step);

enum { MAX_RESTORED_ROWS = 256 };

/// The inverse, for up to MAX_RESTORED_ROWS rows whose gains are not 0.
void tubes_restore(const Tubes* tubes, const float* slices, size_t slice_step, float* cells,
                   size_t stride);

/// What both kinds of block hold. It is private to sliding.c.
///
/// The dual variable Y is not stored. It is implied by Z = X - S + Y / mu, the matrix whose SVD
/// each iteration takes. An iteration is then:
///
///     Z = Z - L,  R = Z + S,  S = shrink(R),  Z = X + R - 2 S
typedef struct {
    const Kernels* kernels;
    uint32_t rows;
    uint32_t columns;
    uint32_t slices;
    float mu;                   ///< The mu in the present Z, or 0 while Y is 0
    float power[BLOCK_COLUMNS]; ///< Each column's squared norm
    float* data;                ///< X, indexed [slice][column][real or imaginary][row]
    float* sparse;              ///< S, likewise
    float* target;              ///< Z, likewise
    float* lambda;              ///< Indexed [column][row]
    float* scratch;             ///< Two values per row
    Square* vectors;            ///< The right singular vectors of each slice
    double* singular;           ///< The singular values, and then the gains that shrink them
} PcpBlock;

// Sliding by columns

/// The last BLOCK_COLUMNS columns.
typedef struct {
    PcpBlock block;
    uint32_t newest; ///< The order of the columns does not matter, so they form a ring
    float* low_rank; ///< The newest column of L, indexed [slice][real or imaginary][row]
} SlidingPcp;

/// `rows` is a multiple of FLOATS_PER_VECTOR.
void sliding_init(SlidingPcp* pcp, uint32_t rows, uint32_t slices, const Kernels* kernels,
                  Arena* arena);

/// Forgets S and Y but keeps the columns, so that the next solve starts cold.
void sliding_restart(SlidingPcp* pcp);

/// Puts `column` in the place of the oldest. It holds its slices one after another. `lambda` is
/// positive, with one value for each cell.
void sliding_push(SlidingPcp* pcp, const float* column, const float* lambda);

/// Replaces the newest column's lambda, for the solves that follow.
void sliding_set_lambda(SlidingPcp* pcp, const float* lambda);

/// Iterates at mu = `step` / (the RMS norm of the columns), which makes level irrelevant. If a
/// factorisation fails it returns false, with S = 0 and ready for a cold start.
bool sliding_solve(SlidingPcp* pcp, uint32_t iterations, float step);

/// Runs one more iteration after a solve that succeeded. It reuses that solve's singular vectors
/// and their gains, and so costs a third of a full iteration.
void sliding_polish(SlidingPcp* pcp);

/// One slice of the newest column of S, which the block owns.
const float* sliding_sparse(const SlidingPcp* pcp, uint32_t slice);

/// The same for L.
const float* sliding_low_rank(const SlidingPcp* pcp, uint32_t slice);

// Sliding by rows

/// A tall block, of which only the newest rows are solved. The earlier ones fade, and only their
/// Gram matrix is kept, which is all that the singular values and the right singular vectors depend
/// on.
///
/// For each new set of rows, call rows_put() for every column, then rows_solve() or rows_polish(),
/// and then rows_retire().
typedef struct {
    PcpBlock block;
    Square* earlier; ///< Per slice: the Gram matrix of X - S in the retired rows
} RowPcp;

/// `rows` is a multiple of FLOATS_PER_VECTOR, and `columns` is BLOCK_COLUMNS or half of that.
void rows_init(RowPcp* pcp, uint32_t rows, uint32_t columns, uint32_t slices,
               const Kernels* kernels, Arena* arena);

/// Sets one column of the newest rows to `cells`, with a `lambda` for each. `guess` is the warm
/// start for their S, or NULL for zeros. Both lie in frames of this `stride`.
void rows_put(RowPcp* pcp, uint32_t column, const Tubes* tubes, const float* cells,
              const float* guess, size_t stride, const float* lambda);

/// As sliding_solve().
bool rows_solve(RowPcp* pcp, uint32_t iterations, float step);

/// As sliding_polish(). The last solve may have been of other rows.
void rows_polish(RowPcp* pcp);

/// Adds the Gram matrix of the newest rows' X - S to `earlier`, and multiplies the sum by the
/// forgetting factor `kept`.
void rows_retire(RowPcp* pcp, float kept);

typedef enum {
    ROWS_AS_PUT,  ///< X
    ROWS_CLEANED, ///< X - S
} RowsPart;

/// One slice of a column of the rows that were last retired. The block owns it.
const float* rows_column(const RowPcp* pcp, RowsPart part, uint32_t slice, uint32_t column);

/// The Gram matrix of X - S in the retired rows, summed over the slices.
void rows_gram(const RowPcp* pcp, Square* gram);

/// Makes one column of the retired rows zero.
void rows_forget_column(RowPcp* pcp, uint32_t column);

#endif
