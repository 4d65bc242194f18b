// SPDX-License-Identifier: GPL-3.0-or-later

/// MPEG audio, straight from libmpg123. libsndfile uses the same library, but stops at a guessed
/// length, which can be half of a variable-rate file.

#ifndef UNSING_CLI_DECODER_MPEG_H
#define UNSING_CLI_DECODER_MPEG_H

#include "cli/audio.h"
#include "cli/window.h"

#include <mpg123.h>

/// Opens a seekable file, or returns NULL. The window must outlive the handle, which the caller
/// ends with mpg123_delete().
mpg123_handle* mpeg_open(SourceWindow* window, AudioInfo* info);

/// Decodes up to `count` interleaved samples. Returns how many, or -1 after a fault.
int64_t mpeg_read(mpg123_handle* handle, float* samples, size_t count);

#endif
