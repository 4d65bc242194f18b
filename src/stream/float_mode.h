// SPDX-License-Identifier: GPL-3.0-or-later

/// The calling thread's floating-point mode. Hosts differ in it, and the output must not.

#ifndef UNSING_STREAM_FLOAT_MODE_H
#define UNSING_STREAM_FLOAT_MODE_H

#include "unsing_status.h"

#include <stdint.h>

typedef uint64_t FloatMode;

/// Flushes denormals to zero, rounds to nearest and traps nothing. Returns the mode that was set.
UNSING_REALTIME FloatMode float_mode_enter(void);

/// Restores what float_mode_enter() returned.
UNSING_REALTIME void float_mode_leave(FloatMode mode);

#endif
