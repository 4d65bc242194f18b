// SPDX-License-Identifier: GPL-3.0-or-later

/// One progress bar for a whole run, on standard error. Child processes share it, and whichever
/// has news draws it. Every function does nothing when given NULL, which stands for no bar.

#ifndef UNSING_CLI_PROGRESS_H
#define UNSING_CLI_PROGRESS_H

#include <stddef.h>

typedef struct Progress Progress;

/// The caller owns the result.
Progress* progress_new(size_t jobs);

/// Wipes the bar.
void progress_free(Progress* progress);

/// Says that `job` has separated `seconds` of `total` seconds, which is 0 if it is not known.
void progress_update(Progress* progress, size_t job, double seconds, double total);

/// Says that `job` is over, well or badly.
void progress_end_job(Progress* progress, size_t job);

#endif
