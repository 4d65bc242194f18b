// SPDX-License-Identifier: GPL-3.0-or-later

/// Where outputs may go: never over an input, and never two to one place. Files are told apart by
/// what they are, not by how they are named.

#ifndef UNSING_CLI_CLAIMS_H
#define UNSING_CLI_CLAIMS_H

#include "cli/run/inputs.h"
#include "cli/system/outfile.h"

/// The inputs of a run and the outputs claimed so far. Child processes share it, and must take
/// turns to claim.
typedef struct Claims Claims;

/// `inputs` must outlive the result, which the caller owns.
Claims* claims_new(const Inputs* inputs);

void claims_free(Claims* claims);

/// Reserves `target->name` for input number `job`, which may claim up to OUTFILES_PER_JOB, and
/// fills in the rest of `target`. Reports a refusal.
bool claims_take(Claims* claims, size_t job, Target* target);

#endif
