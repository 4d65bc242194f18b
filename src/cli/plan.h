// SPDX-License-Identifier: GPL-3.0-or-later

/// The name and format of each output of one input.

#ifndef UNSING_CLI_PLAN_H
#define UNSING_CLI_PLAN_H

#include "cli/claims.h"
#include "cli/options.h"

typedef struct {
    Target targets[OUTPUT_COUNT]; ///< Only those that are wanted
    int formats[STEM_COUNT];      ///< libsndfile's codes
} Plan;

/// Plans and claims the outputs of input number `job`. Reports a failure.
bool plan_outputs(Plan* plan, const Options* options, size_t job, const AudioInfo* info,
                  Claims* claims);

#endif
