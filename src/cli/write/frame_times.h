// SPDX-License-Identifier: GPL-3.0-or-later

/// AVI does not say when a frame is shown, and MPEG program streams say it only of some. With
/// B-frames that is not the order in which they are stored. This finds it from their headers.

#ifndef UNSING_CLI_FRAME_TIMES_H
#define UNSING_CLI_FRAME_TIMES_H

#include "cli/read/reader.h"

typedef struct {
    int64_t dts;   ///< When it is decoded, in the stream's ticks, or AV_NOPTS_VALUE
    int64_t place; ///< Rises in the order in which frames are shown
} StoredFrame;

/// Starts as all zeros. The caller frees `frames` with av_free().
typedef struct {
    StoredFrame* frames;
    int count;
    int delay; ///< Frames that a decoder holds back
} FrameTimes;

/// Reads all of one stream of the input. Returns an AVERROR code.
int frame_times_read(FrameTimes* times, Input* input, int stream_index);

/// Stamps the stream's packet `number`, which counts from 0, unless no earlier one has a time.
void frame_times_stamp(const FrameTimes* times, int number, AVPacket* packet);

#endif
