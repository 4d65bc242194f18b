// SPDX-License-Identifier: GPL-3.0-or-later

/// Packs encoded sound into Ogg, MP3, M4A and video files. A video gets the input's picture,
/// subtitles and fonts packet for packet, in step with the new sound. Functions return an AVERROR
/// code, and leave the faults of the file itself in its `error`. One thread at a time.

#ifndef UNSING_CLI_MUX_H
#define UNSING_CLI_MUX_H

#include "cli/input.h"

#include <ogg/ogg.h>

#define MUXER_BAD_VIDEO FFERRTAG('P', 'I', 'C', 'T')      ///< The format cannot hold it
#define MUXER_ODD_VIDEO FFERRTAG('O', 'D', 'D', 'V')      ///< Nor can any other
#define MUXER_BAD_TIMESTAMPS FFERRTAG('T', 'I', 'M', 'E') ///< The picture's time stamps jump

typedef struct {
    struct StoredFrame* frames;
    int count;
    int delay; ///< Frames that a decoder holds back
} FrameTimes;

/// A stream of the input on its way to the output. Times are the output's, in the input's ticks.
typedef struct {
    AVStream* to;         ///< NULL if it is left out
    int packets;          ///< Read so far
    FrameTimes times;     ///< Read once a frame lacks its time
    int64_t end;          ///< Of all that is written
    int64_t shown_end;    ///< Of the frames that the input's edit list shows
    int64_t hidden_start; ///< Of the others that the output would show, or INT64_MAX
} Copy;

/// Starts as all zeros, and must not move while it is open.
typedef struct {
    OutFile* file;
    Input* input;
    Type type;
    const AVCodecContext* codec;

    ogg_stream_state ogg;
    AVPacket* pending; ///< Held back from Ogg until it is known whether it is the last

    AVFormatContext* context; ///< NULL for Ogg
    AVStream* audio;
    Blob items;       ///< MP4's tags
    uint32_t padding; ///< Frames that MP3's packets hold past the end

    Demuxer original; ///< The input again, for its picture and chapters
    Copy* copies;     ///< For each of its first `copy_count` streams
    unsigned copy_count;
    double copied_time; ///< Seconds
    bool omitted;       ///< There are subtitles that this format cannot hold
    bool unturned;      ///< The picture has lost its rotation or flip
    bool untrimmed;     ///< It shows frames that the input hides
} Muxer;

/// The arguments must outlive the muxer. Call muxer_close() either way.
int muxer_open(Muxer* muxer, OutFile* file, Input* input, Type type, const AVCodecContext* codec);

void muxer_close(Muxer* muxer);

/// Takes over what `packet` holds, whose times are in frames. NULL completes the file.
int muxer_write(Muxer* muxer, AVPacket* packet);

// What the muxer copies from the input, in remux.c

enum { INDEX_BYTES = 256 }; ///< More than any format's index takes for each packet

/// Adds the streams and chapters that the type can hold.
int remux_open(Muxer* muxer);

void remux_close(Muxer* muxer);

/// Copies the packets that are due before `seconds` of the output.
int remux_until(Muxer* muxer, double seconds);

#endif
