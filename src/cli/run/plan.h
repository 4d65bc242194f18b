// SPDX-License-Identifier: GPL-3.0-or-later

/// The name and format of each output of one input.

#ifndef UNSING_CLI_PLAN_H
#define UNSING_CLI_PLAN_H

#include "cli/options.h"
#include "cli/run/claims.h"
#include "cli/run/progress.h"

/// What the jobs of one command share.
typedef struct {
    const Options* options;
    const Inputs* inputs;
    Claims* claims;
    Progress* progress; ///< NULL for no bar
} Run;

typedef struct {
    Target targets[OUTPUT_COUNT]; ///< Only those that are wanted
    AudioFormat formats[STEM_COUNT];
    bool all_exist; ///< In a batch, so that an earlier run may have finished the song
} Plan;

/// Plans and claims the outputs of input number `job`. Reports a failure.
bool plan_outputs(Plan* plan, const Run* run, size_t job, const Input* input);

/// Warns of what the outputs will lack, and of options that do nothing for this input.
void plan_warn(const Plan* plan, const Options* options, const Input* input);

#endif
