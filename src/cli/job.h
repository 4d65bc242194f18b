// SPDX-License-Identifier: GPL-3.0-or-later

/// The separation of one input. Each function reports its own failure.

#ifndef UNSING_CLI_JOB_H
#define UNSING_CLI_JOB_H

#include "cli/claims.h"
#include "cli/options.h"
#include "cli/progress.h"

/// What the jobs of one command share.
typedef struct {
    const Options* options;
    Claims* claims;
    Progress* progress; ///< NULL for no bar
} Run;

typedef struct Job Job;

/// Opens input number `index` and claims its outputs, but writes nothing. Returns NULL on failure.
/// The caller owns the result, and `run` must outlive it.
Job* job_new(const Run* run, size_t index);

/// Separates the input and commits the outputs.
bool job_run(Job* job);

/// Removes any outputs that were not committed. NULL is allowed.
void job_free(Job* job);

#endif
