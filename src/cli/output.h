// SPDX-License-Identifier: GPL-3.0-or-later

/// Writes one stem to an open file, on a thread of its own, so that encoding overlaps separating.
/// Each writer function reports its own failure, and is for the thread that made the writer.

#ifndef UNSING_CLI_OUTPUT_H
#define UNSING_CLI_OUTPUT_H

#include "cli/input.h"

typedef struct {
    OutFile* file;
    Input* input;
    AudioFormat audio; ///< As it is written
} Output;

/// Whether the output has the input's container, and so takes its chunks as they are.
static inline bool output_inherits(const Output* output)
{
    return !output->file->target->stream &&
           type_family(output->audio.type) == type_family(output->input->audio.type);
}

typedef struct Writer Writer;

/// `output.audio` must be from type_fit(), and WAV for a stream. Returns NULL on failure. The
/// caller owns the result, and the file and the input must outlive it.
Writer* writer_new(Output output);

/// Abandons the file unless it is finished. NULL is allowed.
void writer_free(Writer* writer);

/// Queues a copy of `planes`, one for each of the input's channels. Waits if the queue is full.
bool writer_write(Writer* writer, const float* const* planes, int frames);

/// Waits for the file to be complete, so that it can be committed.
bool writer_finish(Writer* writer);

/// Warns of clipped samples and of what a video has lost, once it is finished.
void writer_warn(const Writer* writer);

// The writer's lossless files and WAV streams, in lossless.c. Functions return an AVERROR code, and
// leave the faults of the file itself in its `error`.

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
