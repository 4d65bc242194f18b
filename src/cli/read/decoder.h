// SPDX-License-Identifier: GPL-3.0-or-later

/// One part of a file as frames that follow each other as a player has them: without the encoder's
/// delay and padding, and with silence for a late start, a dropout or what cannot be decoded.

#ifndef UNSING_CLI_DECODER_H
#define UNSING_CLI_DECODER_H

#include "cli/read/demuxer.h"

#include <libavcodec/avcodec.h>

/// Starts as all zeros, and must not move while it is open. Times are the container's, in seconds.
typedef struct {
    Demuxer demuxer;
    AVCodecContext* codec;
    AVPacket* packet;
    AVFrame* next_frame; ///< The next decoded frame; it has no samples at the end
    bool timed;          ///< The container has time stamps of its own
    double origin;       ///< The time of the first frame that is given out
    double clock;        ///< The time of the next
    double shift;        ///< Added to time stamps, which in a broadcast may jump
    double silence;      ///< Due before `next_frame`
    bool damaged;        ///< Final once the end is reached
} Decoder;

/// Opens `span` and decodes a frame ahead. Returns an AVERROR code, which is AVERROR_EOF if there
/// is no frame. Call decoder_close() either way.
int decoder_open(Decoder* decoder, Source* source, const Probe* probe, Span span);

void decoder_close(Decoder* decoder);

/// Sets `*frame`, which the caller owns, or returns an AVERROR code: AVERROR_EOF at the end, and
/// AVERROR_PATCHWELCOME if the samples turn out not to lie in the low bits of their words.
int decoder_read(Decoder* decoder, AVFrame** frame);

#endif
