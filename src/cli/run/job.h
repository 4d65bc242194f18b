// SPDX-License-Identifier: GPL-3.0-or-later

/// The separation of one input. Each function reports its own failure.

#ifndef UNSING_CLI_JOB_H
#define UNSING_CLI_JOB_H

#include "cli/run/plan.h"

typedef struct Job Job;

/// Opens input number `index` and claims its outputs, but writes nothing. Returns NULL on failure.
/// The caller owns the result, and `run` must outlive it.
Job* job_new(const Run* run, size_t index);

/// Separates the input and commits the outputs, unless an earlier run has.
bool job_run(Job* job);

/// Removes any outputs that were not committed. NULL is allowed.
void job_free(Job* job);

#endif
