// SPDX-License-Identifier: GPL-3.0-or-later

/// The lock round every call to OpenBLAS and LAPACKE. Any thread.
///
/// OpenBLAS's thread count is left alone: it is the program's, and changing it can free buffers
/// that another of its threads is using.

#ifndef UNSING_ALGEBRA_BLAS_H
#define UNSING_ALGEBRA_BLAS_H

#include <stdbool.h>

/// What OpenBLAS maps for each thread that works in it, with a margin.
enum { BLAS_BUFFER_BYTES = 132 << 20 };

/// Returns false, without the lock, if memory is too short.
bool blas_lock(void);

void blas_unlock(void);

#endif
