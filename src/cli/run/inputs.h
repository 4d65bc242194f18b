// SPDX-License-Identifier: GPL-3.0-or-later

/// The files of a run: those that are named, and those found in the folders that are named.

#ifndef UNSING_CLI_INPUTS_H
#define UNSING_CLI_INPUTS_H

#include "cli/options.h"

typedef struct {
    char* path;
    size_t inner; ///< Where the part that is repeated under --output-dir starts in `path`
} InputPath;

/// Starts as all zeros, and owns its paths.
typedef struct {
    InputPath* files;
    size_t count;
    size_t protected_count; ///< Further `files` after those: stems that are neither separated nor
                            ///< overwritten
    size_t failed;          ///< Folders that could not be read or hold no audio, each reported
} Inputs;

/// Searches folders in the order of their names, and leaves out the stems of an earlier run.
void inputs_find(Inputs* inputs, const Options* options);

void inputs_free(Inputs* inputs);

#endif
