// SPDX-License-Identifier: GPL-3.0-or-later

/// Writes lossless files and WAV streams through libsndfile. Functions return an AVERROR code, and
/// leave the faults of the file itself in its `error`. One thread at a time.

#ifndef UNSING_CLI_LOSSLESS_H
#define UNSING_CLI_LOSSLESS_H

#include "cli/input.h"

/// Starts as all zeros.
typedef struct {
    const Output* output;
    AVIOContext* io;
    SNDFILE* sndfile;
    int format;     ///< libsndfile's code
    Blob front;     ///< Tags that go before the samples, or a stream's header
    int64_t frames; ///< Written so far
} LosslessFile;

/// `output` must outlive the file. Call lossless_close() either way.
int lossless_open(LosslessFile* lossless, const Output* output);

void lossless_close(LosslessFile* lossless);

/// Takes interleaved floats, or the top bits of 32-bit integers if the encoding is of integers.
/// Gives AVERROR(EFBIG) for more than the format can count.
int lossless_write(LosslessFile* lossless, const AVFrame* frame);

int lossless_finish(LosslessFile* lossless);

#endif
