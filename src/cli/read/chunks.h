// SPDX-License-Identifier: GPL-3.0-or-later

/// What libavformat leaves untold of a WAV, RF64, W64, AIFF or CAF file: whether its length can be
/// believed, the order of its channels, and the chunks that a stem should inherit.

#ifndef UNSING_CLI_CHUNKS_H
#define UNSING_CLI_CHUNKS_H

#include "cli/media/audio_format.h"
#include "cli/system/source.h"

enum { MAX_KEPT_CHUNKS = 32 };

/// Spans lie within the source, but for a last byte of padding.
typedef struct {
    Type type;          ///< TYPE_OTHER if it is none of those, and then all else is 0
    int64_t data_bytes; ///< Of samples, or -1 if the writer did not know
    int64_t end;        ///< Of the last whole chunk from the samples on, or 0
    bool truncated;     ///< The file ends before its samples do
    bool pcm;           ///< WAV in which every frame has the same size and stands alone
    bool extensible;    ///< WAV with a channel mask
    bool big_endian;
    Channels channels; ///< The count is 0 unless CAF or AIFF has an order that is not WAV's
    Span mpeg;         ///< The frames of MPEG audio inside WAV, or empty
    Span id3;
    Span kept[MAX_KEPT_CHUNKS]; ///< Whole chunks
    size_t kept_count;
} Chunks;

/// Examines `file`, which in a pipe is its head.
Chunks chunks_read(Source* source, Span file);

#endif
