// SPDX-License-Identifier: GPL-3.0-or-later

/// The comments of a Vorbis or Opus stream, which are its second packet. libsndfile knows only ten
/// of them, so the packet is carried over whole.

#ifndef UNSING_CLI_OGG_TAGS_H
#define UNSING_CLI_OGG_TAGS_H

#include "cli/bytes.h"
#include "cli/outfile.h"
#include "cli/source.h"

/// The packet of a seekable file, or an empty blob. The caller owns it.
Blob ogg_read_comments(Source* source);

/// Passes an encoder's bytes on to a file, with other comments in place of its own.
typedef struct OggFilter OggFilter;

/// `comments` must be of the encoder's codec. Returns NULL when short of memory. The caller owns
/// the result, and both arguments must outlive it.
OggFilter* ogg_filter_new(OutFile* file, const Blob* comments);

/// NULL is allowed.
void ogg_filter_free(OggFilter* filter);

/// Faults are left in the file's `error`.
void ogg_filter_write(OggFilter* filter, const void* bytes, size_t size);

#endif
