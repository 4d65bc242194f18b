// SPDX-License-Identifier: GPL-3.0-or-later

/// MPEG audio, AAC and Ogg files can be several joined end to end, with tags, junk or holes between
/// them. This finds the parts, so that each is decoded and trimmed as a file of its own.

#ifndef UNSING_CLI_PARTS_H
#define UNSING_CLI_PARTS_H

#include "cli/system/io.h"

typedef struct {
    Span span;      ///< Empty if there is no further part
    bool damaged;   ///< Something is missing before it or inside it
    bool truncated; ///< It ends inside a frame
    bool aac;       ///< Frames of AAC, and not MPEG audio
    double lost;    ///< Seconds that a hole before it stands for
    double frame_seconds;
    uint32_t serial; ///< Of an Ogg stream
} Part;

/// The first run of frames in `rest`, which follows an earlier part if `follows`.
Part part_of_frames(Source* source, Span rest, bool follows);

/// The first Ogg stream in `rest`. Unless `comments` is NULL, it gets the stream's second packet,
/// if that is within MAX_TAG_BYTES, and the caller owns that.
Part part_of_ogg(Source* source, Span rest, Blob* comments);

#endif
