// SPDX-License-Identifier: GPL-3.0-or-later

/// Finds the sound among the tags and junk of a file, and tells its format by its bytes alone.

#ifndef UNSING_CLI_PROBE_H
#define UNSING_CLI_PROBE_H

#include "cli/read/chunks.h"
#include "cli/system/io.h"

enum { MAX_EXTERNAL_TAGS = 8 };

typedef struct {
    const AVInputFormat* format; ///< NULL if libavformat does not know it
    Span span;
    Span wrapper; ///< The WAV file round `span`, if that is its MPEG audio; else empty
    Chunks chunks;
    bool framed;                  ///< MPEG audio or AAC, to be read with part_of_frames()
    bool overrun;                 ///< A tag at the front claims more than the file holds
    Span tags[MAX_EXTERNAL_TAGS]; ///< ID3, APE and Lyrics3 tags, the most trusted first
    size_t tag_count;
} Probe;

/// Examines a seekable source, or a pipe of PCM WAV.
Probe probe_source(Source* source);

/// A size in ID3v2, which has 7 bits in each of 4 bytes.
static inline int id3_size(const uint8_t* bytes)
{
    return ((bytes[0] % 128 * 128 + bytes[1] % 128) * 128 + bytes[2] % 128) * 128 + bytes[3] % 128;
}

/// Whether the format is one of libavformat's `names`, which have commas between.
bool probe_is(const Probe* probe, const char* names);

#endif
