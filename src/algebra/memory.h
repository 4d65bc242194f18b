// SPDX-License-Identifier: GPL-3.0-or-later

/// FFTW aborts the process when it cannot allocate, and OpenBLAS retries for ever, so their callers
/// check first. Any thread but a live one.

#ifndef UNSING_ALGEBRA_MEMORY_H
#define UNSING_ALGEBRA_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/// Whether `bytes` more could be mapped just now. Nothing is reserved.
bool memory_available(size_t bytes);

#endif
