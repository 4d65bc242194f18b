// SPDX-License-Identifier: GPL-3.0-or-later

/// Runs the jobs of a command. With several inputs each gets a process of its own, so that they
/// share no lock and a decoder that crashes takes only its own file down.

#ifndef UNSING_CLI_BATCH_H
#define UNSING_CLI_BATCH_H

#include "cli/run/job.h"

/// Returns how many jobs failed.
size_t batch_run(const Run* run);

#endif
