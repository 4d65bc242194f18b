// SPDX-License-Identifier: GPL-3.0-or-later

/// Catches the plugin allocating, locking, waiting or doing I/O, and can deny it memory.

#ifndef UNSING_TESTS_LV2_GUARD_H
#define UNSING_TESTS_LV2_GUARD_H

#include <stdint.h>

/// Call it once, before the first instance.
void guard_install(void);

/// Starts watching the calling thread.
void guard_begin(void);

/// Stops, and returns the name of the first such call on this thread, or "nothing".
const char* guard_end(void);

/// For other interceptors, to report a call that is not real-time safe.
void guard_notice(const char* name);

/// Lets `count` more allocations succeed and fails the rest, or with -1 fails none. Those that
/// FFTW makes while it plans are exempt: it would abort, so the plugin looks for room beforehand.
void guard_ration_memory(int64_t count);

/// Blocks that the plugin has allocated, on any thread, and ever so far.
int64_t guard_allocations(void);

/// Those of them that it has not freed.
int64_t guard_live_blocks(void);

#endif
