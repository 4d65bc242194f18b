// SPDX-License-Identifier: GPL-3.0-or-later

/// The scheduling of the audio thread, and the worker's priority below it.

#ifndef UNSING_STREAM_PRIORITY_H
#define UNSING_STREAM_PRIORITY_H

#include "unsing_status.h"

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/// Whether the calling thread has a real-time scheduling policy just now. It makes one system call,
/// which does not block.
UNSING_REALTIME bool priority_is_real_time(void);

/// The real-time priority of the thread with the kernel's id `thread`, or 0 if it has none.
int32_t priority_of(pid_t thread);

/// Puts the calling thread below an audio thread of real-time priority `audio`, which is 0 for an
/// ordinary thread. It stays an ordinary thread itself where the system allows no more.
void priority_set_below(int32_t audio);

#endif
