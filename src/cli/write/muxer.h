// SPDX-License-Identifier: GPL-3.0-or-later

/// MP3, M4A and video files, written by libavformat. A video gets the input's picture, subtitles
/// and fonts packet for packet, in step with the new sound.

#ifndef UNSING_CLI_MUXER_H
#define UNSING_CLI_MUXER_H

#include "cli/read/demuxer.h"
#include "cli/write/frame_times.h"
#include "cli/write/output.h"

#include <libavcodec/avcodec.h>

#define MUXER_BAD_VIDEO FFERRTAG('P', 'I', 'C', 'T')      ///< The format cannot hold it
#define MUXER_ODD_VIDEO FFERRTAG('O', 'D', 'D', 'V')      ///< Nor can any other
#define MUXER_BAD_TIMESTAMPS FFERRTAG('T', 'I', 'M', 'E') ///< The picture's time stamps jump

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
    const Output* output;
    AVFormatContext* context;
    AVStream* audio;
    Demuxer original; ///< The input again, for its picture and chapters
    Copy* copies;     ///< For each of its first `copy_count` streams
    unsigned copy_count;
    Blob items;         ///< MP4's tags
    bool omitted;       ///< There are subtitles that this format cannot hold
    bool unturned;      ///< The picture has lost its rotation or flip
    bool untrimmed;     ///< It shows frames that the input hides
    uint32_t padding;   ///< Frames that MP3's packets hold past the end
    double copied_time; ///< Seconds
} Muxer;

/// `output` must outlive the muxer. Call muxer_close() either way.
int muxer_open(Muxer* muxer, const Output* output, const AVCodecContext* codec);

void muxer_close(Muxer* muxer);

/// Takes over what `packet` holds, whose times are in frames. NULL completes the file.
int muxer_write(Muxer* muxer, AVPacket* packet);

#endif
