// SPDX-License-Identifier: GPL-3.0-or-later

/// The door to OpenBLAS and LAPACKE: every call to them stands between these two. Any thread.

#ifndef UNSING_ALGEBRA_BLAS_H
#define UNSING_ALGEBRA_BLAS_H

#include <stdbool.h>

/// Takes the library for this thread. Returns false, without taking it, if memory is too short.
bool blas_lock(void);

void blas_unlock(void);

#endif
