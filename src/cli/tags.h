// SPDX-License-Identifier: GPL-3.0-or-later

/// Tags, held twice: the common ones as text for any format, and all of them, cover art included,
/// as the bytes that their own format stores.

#ifndef UNSING_CLI_TAGS_H
#define UNSING_CLI_TAGS_H

#include "cli/bytes.h"
#include "cli/source.h"

#include <sndfile.h>

/// Starts as all zeros. A tag for which there is no memory is left out.
typedef struct {
    char* text[SF_STR_LAST + 1]; ///< By SF_STR_* value; NULL where there is none
    bool has_broadcast;
    SF_BROADCAST_INFO broadcast;
    int format;  ///< libsndfile's code for the file that `native` came from
    Blob native; ///< Whole chunks, metadata blocks, ID3v2 tags or an Ogg packet
} Tags;

void tags_free(Tags* tags);

/// Copies `text`, unless it is NULL or empty or the tag is already there.
void tags_set(Tags* tags, int kind, const char* text);

/// Takes what libsndfile knows of.
void tags_read(Tags* tags, SNDFILE* file);

/// Takes the tags of a seekable file as they are stored, if its `format` allows.
void tags_read_native(Tags* tags, Source* source, int format);

/// Gives the text to libsndfile, before any audio.
void tags_write_text(const Tags* tags, SNDFILE* file);

/// The text as an ID3v2.4 tag, since libsndfile's would garble all but Latin-1. The caller owns it.
Blob tags_as_id3(const Tags* tags);

/// The WAV channel mask that FLAC keeps among its tags, if there is one.
bool tags_channel_mask(const Tags* tags, uint32_t* mask);

#endif
