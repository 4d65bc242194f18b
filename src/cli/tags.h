// SPDX-License-Identifier: GPL-3.0-or-later

/// Tags in a form that any format can take, and beside that as the input stored them, since ID3 and
/// Xiph comments hold things that the common form cannot.

#ifndef UNSING_CLI_TAGS_H
#define UNSING_CLI_TAGS_H

#include "cli/decode.h"

enum { MAX_TAGS = 4096, MAX_COVERS = 32 };

typedef struct {
    AVPacket* image;
    enum AVCodecID codec;
    const char* mime_type;
    int width; ///< Pixels, or 0 if not known
    int height;
    int role;          ///< As ID3 and FLAC number them: 3 is the front cover
    char* description; ///< May be empty
    char* file_name;   ///< As Matroska has it, or NULL
} Cover;

/// Starts as all zeros, and owns all that it points to. Any thread may read it once it is filled.
typedef struct {
    AVDictionary* text; ///< UTF-8, under libavformat's names, in the order found
    size_t text_bytes;
    Cover covers[MAX_COVERS];
    int cover_count;
    Blob id3;          ///< A whole ID3v2 tag, or else
    Blob xiph;         ///< Xiph comments from their vendor string on, or neither
    int stored_text;   ///< How many of `text`, from the first, came from that one
    int stored_covers; ///< And of `covers`
    bool external;     ///< Some came from a tag that is no part of the container
    bool dropped;      ///< Some were past the limits
} Tags;

/// Gathers the tags of a file from wherever they sit. Where two disagree, the format's own wins.
/// `demuxer` may be closed. For Ogg, `tags->xiph` must already hold the packet of comments.
void tags_read(Tags* tags, Source* source, const Probe* probe, const Demuxer* demuxer);

void tags_free(Tags* tags);

/// Whether a tag of this name holds a level, a fingerprint, a checksum or the like, which is true
/// of the mix and not of a stem.
bool tag_describes_samples(const char* name);

/// Copies all but those.
void tags_copy_for_stem(AVDictionary** to, const AVDictionary* from);

/// The value of a tag, which `tags` owns, or NULL.
const char* tag_value(const AVDictionary* tags, const char* key);

/// The entry after `entry`, the first for NULL, or NULL after the last.
static inline const AVDictionaryEntry* next_tag(const AVDictionary* tags,
                                                const AVDictionaryEntry* entry)
{
    return av_dict_get(tags, "", entry, AV_DICT_IGNORE_SUFFIX);
}

typedef struct {
    const char* key;     ///< libavformat's
    const char* id3;     ///< The frame of ID3v2.4, or NULL
    const char* xiph;    ///< NULL if it is the key in capitals
    const char* aliases; ///< Other names that it is found under, with commas between, or NULL
    const char* mp4;     ///< Its item in MP4, where it has one that libavformat does not write
} TagName;

/// The names of a well-known tag, given any of them in any case, or NULL.
const TagName* tag_name(const char* name);

// libavformat's own writers put lyrics and comments where players do not look, and merge repeated
// tags. These pass on what the input stored in the same form, but for what describes its samples,
// and add the rest. The caller owns each result.

/// A whole ID3v2 tag, which is empty if there is nothing to put in it.
Blob render_id3(const Tags* tags);

/// The packet of comments of an Ogg stream of `type`, Vorbis or Opus.
Blob render_ogg_comments(const Tags* tags, Type type);

/// FLAC's blocks for comments and covers, none of them marked as the last.
Blob render_flac_blocks(const Tags* tags, const Channels* channels);

/// Writes a whole chunk of the input's WAV, AIFF or CAF.
void render_chunk(AVIOContext* out, Source* source, Span span);

#endif
