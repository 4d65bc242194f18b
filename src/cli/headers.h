// SPDX-License-Identifier: GPL-3.0-or-later

/// The parts of an output that libsndfile does not write: the header of a stream, tags in their
/// own form, and an exact channel mask. Faults are left in the file's `error`.

#ifndef UNSING_CLI_HEADERS_H
#define UNSING_CLI_HEADERS_H

#include "cli/audio.h"
#include "cli/outfile.h"

/// The header of a WAV stream of `frames` frames, or of unknown length if that is negative. Its
/// size does not depend on `frames`, and is 0 when short of memory. The caller owns it.
Blob headers_stream(const AudioInfo* info, int format, int64_t frames);

/// Whether a file in `format` takes the input's tags as they were stored, and so none as text.
bool headers_keep_native(const Tags* tags, int format);

/// Prepares an empty file, and returns the offset at which libsndfile is to start.
int64_t headers_begin(OutFile* file, const Tags* tags, int format);

/// Completes a file after libsndfile has closed it.
void headers_end(OutFile* file, const AudioInfo* info, int format);

#endif
