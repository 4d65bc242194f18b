// SPDX-License-Identifier: GPL-3.0-or-later

/// Lossy files and video, encoded by libavcodec.

#ifndef UNSING_CLI_ENCODER_H
#define UNSING_CLI_ENCODER_H

#include "cli/write/muxer.h"
#include "cli/write/ogg_file.h"

/// Starts as all zeros, and must not move while it is open.
typedef struct {
    AVCodecContext* codec; ///< Tells the format and the size of the frames that it takes
    AVPacket* packet;
    int64_t frames;   ///< Written so far
    bool keeps_order; ///< Of channels that Vorbis has no layout for
    OggFile ogg;      ///< One of these two is open
    Muxer muxer;
} Encoder;

/// `output` must outlive the encoder. Call encoder_close() either way.
int encoder_open(Encoder* encoder, const Output* output);

void encoder_close(Encoder* encoder);

/// Only the last frame may be short. NULL completes the file.
int encoder_write(Encoder* encoder, AVFrame* frame);

#endif
