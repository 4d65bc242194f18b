// SPDX-License-Identifier: GPL-3.0-or-later

/// One section of a file as packets, and as frames that follow each other as a player has them:
/// without the encoder's delay and padding, and with silence for a late start, a dropout or what
/// cannot be decoded. One thread at a time for each demuxer or decoder.

#ifndef UNSING_CLI_DECODE_H
#define UNSING_CLI_DECODE_H

#include "cli/containers.h"

#include <libavcodec/avcodec.h>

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

/// Starts as all zeros, and must not move while it is open. Times are the container's, in seconds.
typedef struct {
    Demuxer demuxer;
    AVCodecContext* codec;
    AVPacket* packet;
    AVFrame* next_frame;           ///< The next decoded frame; it has no samples at the end
    bool timed;                    ///< The container has time stamps of its own
    double origin;                 ///< The time of the first frame that is given out
    double clock;                  ///< The time of the next
    double shift;                  ///< Added to time stamps, which in a broadcast may jump
    double silence;                ///< Due before `next_frame`
    struct AVHashContext* packets; ///< Not owned. NULL, unless the codec is lossy
    bool damaged;                  ///< Final once the end is reached
} Decoder;

/// Opens `span` and decodes a frame ahead. Returns an AVERROR code, which is AVERROR_EOF if there
/// is no frame. Call decoder_close() either way. A lossy codec's packets are fed to `hash`.
int decoder_open(Decoder* decoder, Source* source, const Probe* probe, Span span,
                 struct AVHashContext* hash);

void decoder_close(Decoder* decoder);

/// Sets `*frame`, which the caller owns, or returns an AVERROR code: AVERROR_EOF at the end, and
/// AVERROR_PATCHWELCOME if the samples turn out not to lie in the low bits of their words.
int decoder_read(Decoder* decoder, AVFrame** frame);

#endif
