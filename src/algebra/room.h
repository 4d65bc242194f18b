// SPDX-License-Identifier: GPL-3.0-or-later

/// FFTW aborts the process when it cannot allocate, and OpenBLAS retries for ever, so their callers
/// look for room first. Any thread but a live one.

#ifndef UNSING_ALGEBRA_ROOM_H
#define UNSING_ALGEBRA_ROOM_H

#include <stdbool.h>
#include <stddef.h>

/// Whether `bytes` more could be mapped just now. Nothing is reserved.
bool room_for(size_t bytes);

#endif
