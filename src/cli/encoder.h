// SPDX-License-Identifier: GPL-3.0-or-later

/// Writes one stem to an open file. Each function reports its own failure.

#ifndef UNSING_CLI_ENCODER_H
#define UNSING_CLI_ENCODER_H

#include "cli/formats.h"
#include "cli/outfile.h"

typedef struct Encoder Encoder;

/// `format` is libsndfile's, and WAV for a stream. `most_frames` bounds each write. Returns NULL on
/// failure. The caller owns the result, and `file` and `info` must outlive it.
Encoder* encoder_new(OutFile* file, int format, const AudioInfo* info, uint32_t most_frames);

/// NULL is allowed.
void encoder_free(Encoder* encoder);

/// `planes` has one buffer for each of the input's channels. Integers are rounded and clipped.
bool encoder_write(Encoder* encoder, const float* const* planes, uint32_t frames);

/// Completes the file, which can then be committed.
bool encoder_finish(Encoder* encoder);

/// Warns if any samples were clipped.
void encoder_report_clipping(const Encoder* encoder);

#endif
