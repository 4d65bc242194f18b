// SPDX-License-Identifier: GPL-3.0-or-later

/// ffmpeg as a child process that turns any other file into a WAV stream.

#ifndef UNSING_CLI_DECODER_FFMPEG_H
#define UNSING_CLI_DECODER_FFMPEG_H

#include "cli/audio.h"

#include <sys/types.h>

typedef struct {
    pid_t pid; ///< 0 when it is not running
    int log;   ///< A file of its messages, open while it runs
} Ffmpeg;

/// Starts it on a seekable source. Returns the pipe to read, which the caller owns, or -1 with
/// errno set: ENOENT if ffmpeg is not installed.
int ffmpeg_start(Ffmpeg* ffmpeg, const Source* source);

/// Once the stream has begun, sets the expected length, and the depth if the audio has one.
void ffmpeg_describe(const Ffmpeg* ffmpeg, AudioInfo* info);

typedef struct {
    bool succeeded;
    char complaint[200]; ///< Its first error message, or empty
} FfmpegResult;

/// Waits for it to end, which it does once the pipe is read or closed.
FfmpegResult ffmpeg_finish(Ffmpeg* ffmpeg);

#endif
