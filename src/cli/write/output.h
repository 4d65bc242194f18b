// SPDX-License-Identifier: GPL-3.0-or-later

/// What the parts of a writer share. Their functions return an AVERROR code, and leave the faults
/// of the file itself in its `error`.

#ifndef UNSING_CLI_OUTPUT_H
#define UNSING_CLI_OUTPUT_H

#include "cli/read/reader.h"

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

#endif
