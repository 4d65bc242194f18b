// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/tags/render.h"

#include <libavutil/avstring.h>
#include <libavutil/base64.h>
#include <libavutil/intreadwrite.h>

#define PICTURE_KEY "METADATA_BLOCK_PICTURE"
#define MASK_KEY "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"

enum { FLAC_COMMENTS = 4, FLAC_PICTURE = 6 };

static void put_string(AVIOContext* out, const char* text)
{
    avio_wb32(out, (unsigned)strlen(text));
    avio_print(out, text);
}

static Blob render_picture(const Cover* cover)
{
    AVIOContext* const out = io_buffer();
    avio_wb32(out, (unsigned)cover->role);
    put_string(out, cover->mime_type);
    put_string(out, cover->description);
    avio_wb32(out, (unsigned)cover->width);
    avio_wb32(out, (unsigned)cover->height);
    avio_wb64(out, 0); // The depth and the count of colours are not known
    avio_wb32(out, (unsigned)cover->image->size);
    avio_write(out, cover->image->data, cover->image->size);
    return io_take(out);
}

static void put_comment(AVIOContext* out, const char* key, const char* value)
{
    avio_wl32(out, (unsigned)(strlen(key) + 1 + strlen(value)));
    for (; *key; ++key) {
        avio_w8(out, *key >= ' ' && *key < '~' && *key != '=' ? av_toupper(*key) : '_');
    }
    avio_print(out, "=", value);
}

/// Whether a comment of the input's is neither written afresh nor untrue of a stem.
static bool passes(const uint8_t* comment, uint32_t size)
{
    char key[128];
    snprintf(key, sizeof key, "%.*s", (int)size, (const char*)comment);
    key[strcspn(key, "=")] = '\0';
    return !av_match_name(key, PICTURE_KEY "," MASK_KEY) && !tag_describes_samples(key);
}

/// Copies the input's comments that pass. Returns how many.
static unsigned put_stored(AVIOContext* out, Blob stored)
{
    unsigned count = 0;
    const int64_t count_at = stored.size >= 4 ? 4 + (int64_t)AV_RL32(stored.bytes) : 0;
    uint32_t left = count_at + 4 <= stored.size ? AV_RL32(stored.bytes + count_at) : 0;
    for (int64_t at = count_at + 4; left > 0 && at + 4 <= stored.size; --left) {
        const uint32_t size = AV_RL32(stored.bytes + at);
        const uint8_t* const comment = stored.bytes + at + 4;
        at += 4 + (int64_t)size;
        if (at <= stored.size && passes(comment, size)) {
            avio_write(out, comment - 4, 4 + (int)size);
            ++count;
        }
    }
    return count;
}

static void put_picture_comment(AVIOContext* out, const Cover* cover)
{
    const Blob picture = render_picture(cover);
    const int size = AV_BASE64_SIZE(picture.size);
    char* const text = checked(av_malloc((size_t)size));
    av_base64_encode(text, size, picture.bytes, picture.size);
    put_comment(out, PICTURE_KEY, text);
    av_free(text);
    av_free(picture.bytes);
}

/// Covers are among the comments in Ogg, and `mask` may be NULL.
static Blob render_comments(const Tags* tags, const char* lead, const char* mask)
{
    AVIOContext* const out = io_buffer();
    avio_print(out, lead);
    avio_wl32(out, sizeof "Unsing" - 1);
    avio_print(out, "Unsing");
    const int64_t count_at = avio_tell(out);
    avio_wl32(out, 0);
    unsigned count = put_stored(out, tags->xiph);
    int index = 0;
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(tags->text, entry)); ++index) {
        const TagName* const name = tag_name(entry->key);
        if (!tags->xiph.size || index >= tags->stored_text) {
            put_comment(out, name && name->xiph ? name->xiph : entry->key, entry->value);
            ++count;
        }
    }
    for (int i = 0; *lead && i < tags->cover_count; ++i) {
        put_picture_comment(out, &tags->covers[i]);
        ++count;
    }
    if (mask) {
        put_comment(out, MASK_KEY, mask);
        ++count;
    }
    if (*lead == '\3') {
        avio_w8(out, 1); // Vorbis's framing bit
    }
    const Blob blob = io_take(out);
    AV_WL32(blob.bytes + count_at, count);
    return blob;
}

Blob render_ogg_comments(const Tags* tags, Type type)
{
    return render_comments(tags, type == TYPE_OPUS ? "OpusTags" : "\3vorbis", NULL);
}

/// Takes `body` over.
static void put_block(AVIOContext* out, int type, Blob body)
{
    if (body.size < 1 << 24) {
        avio_w8(out, type);
        avio_wb24(out, (unsigned)body.size);
        avio_write(out, body.bytes, body.size);
    }
    av_free(body.bytes);
}

Blob render_flac_blocks(const Tags* tags, const Channels* channels)
{
    AVIOContext* const out = io_buffer();
    char mask[32];
    snprintf(mask, sizeof mask, "0x%04" PRIX64, channels->mask);
    const uint64_t usual = channels->count == 1 ? AV_CH_LAYOUT_MONO : AV_CH_LAYOUT_STEREO;
    const bool implied = channels->count <= 2 && (!channels->mask || channels->mask == usual);
    put_block(out, FLAC_COMMENTS, render_comments(tags, "", implied ? NULL : mask));
    for (int i = 0; i < tags->cover_count; ++i) {
        put_block(out, FLAC_PICTURE, render_picture(&tags->covers[i]));
    }
    return io_take(out);
}
