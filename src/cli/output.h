// SPDX-License-Identifier: GPL-3.0-or-later

/// Writes one stem to an open file, on a thread of its own, so that encoding overlaps separating.
/// Each writer function reports its own failure, and is for the thread that made the writer.

#ifndef UNSING_CLI_OUTPUT_H
#define UNSING_CLI_OUTPUT_H

#include "cli/input.h"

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

#endif
