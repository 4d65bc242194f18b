// SPDX-License-Identifier: GPL-3.0-or-later

/// Lossless files and WAV streams, written by libsndfile.

#ifndef UNSING_CLI_PLAIN_FILE_H
#define UNSING_CLI_PLAIN_FILE_H

#include "cli/write/output.h"

/// Starts as all zeros.
typedef struct {
    const Output* output;
    AVIOContext* io;
    SNDFILE* sndfile;
    int format;     ///< libsndfile's code
    Blob front;     ///< Tags that go before the samples, or a stream's header
    int64_t frames; ///< Written so far
} PlainFile;

/// `output` must outlive the file. Call plain_file_close() either way.
int plain_file_open(PlainFile* plain, const Output* output);

void plain_file_close(PlainFile* plain);

/// Takes interleaved floats, or the top bits of 32-bit integers if the encoding is of integers.
/// Gives AVERROR(EFBIG) for more than the format can count.
int plain_file_write(PlainFile* plain, const AVFrame* frame);

int plain_file_finish(PlainFile* plain);

#endif
