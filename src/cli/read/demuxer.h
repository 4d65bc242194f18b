// SPDX-License-Identifier: GPL-3.0-or-later

/// The packets of one part of a file, and what its container says of their time.

#ifndef UNSING_CLI_DEMUXER_H
#define UNSING_CLI_DEMUXER_H

#include "cli/read/probe.h"

/// Seconds. A longer gap in a broadcast, or past a file's stated length, is a jump of the clock.
#define MAX_BROADCAST_GAP 10.0

/// Starts as all zeros, and must not move while it is open. Times are in seconds.
typedef struct {
    AVFormatContext* context;
    AVStream* stream;   ///< The audio track that a player would choose
    AVStream* picture;  ///< A stream of video, or NULL
    double video_start; ///< When the video starts, or HUGE_VAL if there is none
    double stated_end;  ///< Sound that ends before this is cut short; 0 if it is not stated
    double end;         ///< What lies after this is the encoder's padding; may be HUGE_VAL
    int64_t frames;     ///< The exact length of PCM samples or FLAC, or 0
    int low_bits;       ///< The depth of samples that lie in the low bits of 32, or 0
    bool had_error;     ///< libavformat has met a fault; for the caller to clear
} Demuxer;

/// Silences the media libraries, and bounds each of their allocations by the real size of `source`
/// and not by what its headers claim. This holds for the whole process.
void demuxer_prepare(const Source* source);

/// Opens `span`, and returns an AVERROR code. Call demuxer_close() either way.
int demuxer_open(Demuxer* demuxer, Source* source, const Probe* probe, Span span);

void demuxer_close(Demuxer* demuxer);

/// Reads the next packet of any stream, past any damage. False at the end.
bool demuxer_read(Demuxer* demuxer, AVPacket* packet);

/// Seconds, as the container states or libavformat guesses them, or 0.
static inline double demuxer_duration(const Demuxer* demuxer)
{
    return fmax((double)demuxer->context->duration / AV_TIME_BASE, 0);
}

/// Whether a stream is a moving picture, and not a cover.
static inline bool stream_is_video(const AVStream* stream)
{
    return stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
           !(stream->disposition & AV_DISPOSITION_ATTACHED_PIC);
}

#endif
