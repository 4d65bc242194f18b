// SPDX-License-Identifier: GPL-3.0-or-later

/// Takes a matrix to the slices that the solver works on, and back. Any thread.
///
/// The slices are never taller than wide, their values are near 1, and the moduli of their cells
/// and of their singular tubes are in proportion to the matrix's own.

#ifndef UNSING_PCP_EMBEDDING_H
#define UNSING_PCP_EMBEDDING_H

#include "algebra/algebra.h"

typedef struct {
    const UnsingMatrix* original; ///< Borrowed
    UnsingPcpMethod method;
    double scale; ///< What 1 in the slices stands for
    bool real;
} Embedding;

/// `x` must be valid, and suit the method.
Embedding embedding_of(const UnsingMatrix* x, UnsingPcpMethod method);

/// The caller frees `slices`, even after a failure.
UnsingStatus embed(const Embedding* embedding, UnsingMatrix* slices);

/// Makes a matrix like the original from any such slices. The caller frees it, as above.
UnsingStatus extract(const Embedding* embedding, const UnsingMatrix* slices, UnsingMatrix* matrix);

#endif
