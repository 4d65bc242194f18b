// SPDX-License-Identifier: GPL-3.0-or-later

/// Which files Unsing wrote, and from what. An output's record holds digests of its own bytes, of
/// its input's and of the options. It is an extended attribute, which suits every format. Where the
/// file system has none, it is a line of $XDG_STATE_HOME/unsing/outputs.

#ifndef UNSING_CLI_PROVENANCE_H
#define UNSING_CLI_PROVENANCE_H

#include "cli/split/splitter.h"

typedef struct {
    char hex[33]; ///< Empty if the bytes could not be read
} Digest;

/// What an output is made from.
typedef struct {
    Digest input;
    Digest options;
} Recipe;

/// How far a file's record agrees with a recipe. Each agrees further than the one before.
typedef enum {
    PROVENANCE_UNKNOWN, ///< It has no record, or has been changed since
    PROVENANCE_OTHER_INPUT,
    PROVENANCE_OTHER_OPTIONS,
    PROVENANCE_SAME,
} Provenance;

/// Reads all of a file, without moving its offset.
Digest digest_file(int fd);

/// `output` tells the outputs of one input apart, and `audio` is how it is written.
Digest digest_options(const SplitSettings* settings, size_t output, const AudioFormat* audio);

/// Records the complete file `fd`. If that fails, its provenance will be unknown.
void provenance_record(int fd, const Recipe* recipe);

Provenance provenance_of(const char* path, const Recipe* recipe);

#endif
