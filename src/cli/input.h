// SPDX-License-Identifier: GPL-3.0-or-later

/// An input file of any kind, as frames of floats. The kind is told from its bytes, not its name.
/// Each function reports its own failure.

#ifndef UNSING_CLI_INPUT_H
#define UNSING_CLI_INPUT_H

#include "cli/audio.h"

typedef struct Input Input;

/// Opens `path`, or standard input for "-", and checks its rate and channel count. Returns NULL on
/// failure. The caller owns the result, and `path` must outlive it.
Input* input_open(const char* path);

/// NULL is allowed.
void input_free(Input* input);

/// What to call `path` in a message.
const char* input_name(const char* path);

const AudioInfo* input_info(const Input* input);

/// Reads up to `frames` interleaved frames. Returns how many, 0 at the end, or -1 on failure.
/// A file that is merely cut short ends with a warning, and one with no frames is a failure.
int64_t input_read(Input* input, float* samples, uint32_t frames);

#endif
