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
    Chunks chunks;
    bool framed;                  ///< MPEG audio or AAC, to be read with part_of_frames()
    bool overrun;                 ///< A tag at the front claims more than the file holds
    Span tags[MAX_EXTERNAL_TAGS]; ///< ID3, APE and Lyrics3 tags, the most trusted first
    size_t tag_count;
} Probe;

/// Examines a seekable source, or a pipe of PCM WAV.
Probe probe_source(Source* source);

/// Whether the format is one of libavformat's `names`, which have commas between.
bool probe_is(const Probe* probe, const char* names);

#endif
