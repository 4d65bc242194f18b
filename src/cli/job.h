// SPDX-License-Identifier: GPL-3.0-or-later

/// The separation of one input, from the names of its outputs to their commit.

#ifndef UNSING_CLI_JOB_H
#define UNSING_CLI_JOB_H

#include "cli/options.h"
#include "cli/overwrite.h"
#include "cli/process.h"

/// What the jobs of one command share.
typedef struct {
    const Options* options;
    Claims* claims;
    Progress* progress; ///< NULL for no bar
} Run;

typedef struct {
    char* path;
    size_t inner; ///< Where what is repeated under --output-dir starts in `path`
} InputPath;

/// What stands between a song's title and the extension in the name of each output.
extern const char* const OUTPUT_SUFFIXES[OUTPUT_COUNT];

/// Separates `input`, which is job number `index` on the progress bar, and commits its outputs,
/// unless they are all there. Closes `claimed`, if it is a descriptor, once it has claimed them or
/// failed to. Reports a failure. One job at a time in a process.
bool job_run(const Run* run, const InputPath* input, size_t index, int claimed);

#endif
