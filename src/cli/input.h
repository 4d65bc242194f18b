// SPDX-License-Identifier: GPL-3.0-or-later

/// An input of any kind, as planar floats. The kind is told from its bytes, not its name. Each
/// function reports its own failure. One thread at a time.

#ifndef UNSING_CLI_INPUT_H
#define UNSING_CLI_INPUT_H

#include "cli/tags.h"

/// All that is known of an input before its samples are read. It does not change.
typedef struct {
    Source source;
    Probe probe;
    AudioFormat audio;
    int64_t frames; ///< The expected length, or 0 if it is not known
    bool exact;     ///< Only damage can make the length differ from that
    Type video;     ///< The type that suits its picture, or TYPE_OTHER if it has none
    double origin;  ///< The time of the first frame on the container's clock, in seconds
    Tags tags;
} Input;

/// A file that is being made from an input.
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

typedef struct Reader Reader;

/// Opens `path`, or standard input for "-", and checks its rate and channel count. Returns NULL on
/// failure. The caller owns the result, and `path` must outlive it.
Reader* reader_open(const char* path);

/// NULL is allowed.
void reader_free(Reader* reader);

Input* reader_input(Reader* reader);

/// Reads up to `frames` frames of each channel. Returns how many, 0 at the end, or -1 on failure.
/// A damaged file ends with one warning.
int reader_read(Reader* reader, float** planes, uint32_t frames);

/// Reads what is left, and returns a digest of the sound that no tag changes. It is empty on
/// failure. Call it once, and read no more.
Digest reader_finish(Reader* reader);

#endif
