// SPDX-License-Identifier: GPL-3.0-or-later

/// Tags as ID3, Xiph comments and MP4 items. libavformat's own writers put lyrics and comments
/// where players do not look, merge repeated tags, and leave out MP4's free-form ones. What the
/// input stored in the same form is passed on as it is, but for what describes its samples, with
/// the rest added. The caller owns each result.

#ifndef UNSING_CLI_RENDER_H
#define UNSING_CLI_RENDER_H

#include "cli/media/audio_format.h"
#include "cli/tags/tags.h"

/// A whole ID3v2 tag, which is empty if there is nothing to put in it.
Blob render_id3(const Tags* tags);

/// The packet of comments of an Ogg stream of `type`, Vorbis or Opus.
Blob render_ogg_comments(const Tags* tags, Type type);

/// FLAC's blocks for comments and covers, none of them marked as the last.
Blob render_flac_blocks(const Tags* tags, const Channels* channels);

/// Writes a whole chunk of the input's WAV, AIFF or CAF.
void render_chunk(AVIOContext* out, Source* source, Span span);

/// The MP4 items that libavformat leaves out.
Blob render_mp4_items(const Tags* tags);

#endif
