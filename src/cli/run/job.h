// SPDX-License-Identifier: GPL-3.0-or-later

/// The separation of one input.

#ifndef UNSING_CLI_JOB_H
#define UNSING_CLI_JOB_H

#include "cli/run/plan.h"

/// Separates input number `index` and commits its outputs, unless they are all there. Closes
/// `claimed`, if it is a descriptor, once it has claimed them or failed to. Reports a failure. One
/// job at a time in a process.
bool job_run(const Run* run, size_t index, int claimed);

#endif
