// SPDX-License-Identifier: GPL-3.0-or-later

/// Keeps outputs off the user's files. For the main thread.

#ifndef UNSING_CLI_OVERWRITE_H
#define UNSING_CLI_OVERWRITE_H

#include "cli/formats.h"
#include "cli/io.h"
#include "cli/separate.h"

// Claims: an output never goes over an input, nor two to one place. Files are told apart by what
// they are, not by how they are named.

/// Child processes share it, and must take turns to claim.
typedef struct Claims Claims;

/// With room for this many inputs and their outputs. It lasts as long as the process.
Claims* claims_new(size_t inputs);

/// Keeps every output off the input `path`. Call it before any output is claimed.
void claims_protect(Claims* claims, const char* path);

/// Reserves `target->name` as one of up to OUTFILES_PER_JOB outputs of `input`, and fills in the
/// rest of `target`. Jobs are told apart by the address of `input`, which every process must be
/// able to read. Reports a refusal.
bool claims_take(Claims* claims, const char* input, Target* target);

// Provenance: which files Unsing wrote, and from what. An output's record holds a digest of its own
// bytes, and its recipe. The record is an extended attribute, which suits every format. Where the
// file system has none, it is a line of $XDG_STATE_HOME/unsing/outputs.

/// What an output is made from. The input is the same if either of its two digests is.
typedef struct {
    Digest file;  ///< Of the input's bytes, which is quick to find; empty for a pipe
    Digest sound; ///< Of its sound, which outlasts a change of tags; empty until all is decoded
    Digest options;
} Recipe;

/// How far a file's record agrees with a recipe. Each tells more than the one before.
typedef enum {
    PROVENANCE_UNKNOWN,    ///< It has no record, or has been changed since
    PROVENANCE_OTHER_FILE, ///< The input's bytes differ, and one side does not know its sound
    PROVENANCE_OTHER_SOUND,
    PROVENANCE_OTHER_OPTIONS,
    PROVENANCE_SAME,
} Provenance;

/// `output` tells the outputs of one input apart, and `audio` is how it is written.
Digest digest_options(const SplitSettings* settings, size_t output, const AudioFormat* audio);

/// Records the complete file `fd`. If that fails, its provenance will be unknown.
void provenance_record(int fd, const Recipe* recipe);

Provenance provenance_of(const char* path, const Recipe* recipe);

#endif
