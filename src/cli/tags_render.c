// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/tags.h"

#include <ctype.h>
#include <libavutil/avstring.h>
#include <libavutil/base64.h>
#include <libavutil/intreadwrite.h>

// ID3v2

enum { HEADER_BYTES = 10, VERSION_AT = 3, FLAGS_AT = 5, UTF_16 = 1, UTF_8 = 3 };
enum { TAG_UNSYNCHRONISED = 0x80, TAG_EXTENDED = 0x40, FRAME_UNSYNCHRONISED = 2 };

/// 7 bits in each of 4 bytes.
static unsigned synchsafe(int64_t size)
{
    const unsigned bits = (unsigned)size;
    return (bits & 0x7FU) | (bits << 1U & 0x7F00U) | (bits << 2U & 0x7F0000U) |
           (bits << 3U & 0x7F000000U);
}

/// Version 3 has no UTF-8.
static void put_text(AVIOContext* out, int version, const char* text)
{
    if (version == 3) {
        avio_wl16(out, 0xFEFF);
        avio_put_str16le(out, text);
    } else {
        avio_put_str(out, text);
    }
}

/// Returns the offset of the body, for end_frame().
static int64_t begin_frame(AVIOContext* out, int version, const char* id)
{
    avio_print(out, id);
    avio_wb32(out, 0);
    avio_wb16(out, 0);
    avio_w8(out, version == 3 ? UTF_16 : UTF_8);
    return avio_tell(out) - 1;
}

/// Fills in the size field that starts at `field`, for a body from `body` to here.
static void put_size(AVIOContext* out, int64_t field, int64_t body, bool plain)
{
    const int64_t end = avio_tell(out);
    avio_seek(out, field, SEEK_SET);
    avio_wb32(out, plain ? (unsigned)(end - body) : synchsafe(end - body));
    avio_seek(out, end, SEEK_SET);
}

static void end_frame(AVIOContext* out, int version, int64_t body)
{
    put_size(out, body - 6, body, version == 3);
}

static void put_tag(AVIOContext* out, int version, const AVDictionaryEntry* entry)
{
    const TagName* const name = tag_name(entry->key);
    // libavformat leaves a text frame that it has no name for under its own.
    const bool raw = entry->key[0] == 'T' && strlen(entry->key) == 4 &&
                     strspn(entry->key, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789") == 4;
    const char* const unnamed = raw ? entry->key : "TXXX";
    const char* const id = name && name->id3 ? name->id3 : unnamed;
    const bool old_date = version == 3 && strcmp(id, "TDRC") == 0;
    const int64_t body = begin_frame(out, version, old_date ? "TYER" : id);
    if (id[0] != 'T') {
        avio_print(out, "eng"); // Some players show no other language
        put_text(out, version, "");
    } else if (strcmp(id, "TXXX") == 0) {
        put_text(out, version, entry->key);
    }
    put_text(out, version, entry->value);
    end_frame(out, version, body);
}

static void put_cover(AVIOContext* out, int version, const Cover* cover)
{
    const int64_t body = begin_frame(out, version, "APIC");
    avio_put_str(out, cover->mime_type);
    avio_w8(out, cover->role);
    put_text(out, version, cover->description);
    avio_write(out, cover->image->data, cover->image->size);
    end_frame(out, version, body);
}

/// Removes the zero that unsynchronisation put after each 0xFF. Returns the new size.
static int resynchronise(uint8_t* bytes, int size)
{
    int kept = 0;
    for (int at = 0; at < size; ++at) {
        bytes[kept++] = bytes[at];
        at += bytes[at] == 0xFF && at + 1 < size && bytes[at + 1] == 0;
    }
    return kept;
}

/// Whether the name that a frame gives itself, as TXXX does, is that of a tag of the samples.
static bool is_named_for_samples(const char* id, const uint8_t* body, const uint8_t* end)
{
    const bool owned = av_match_name(id, "PRIV,UFID,UFI"); // These state no encoding
    const bool wide = !owned && body[0] != 0 && body[0] != UTF_8;
    const uint8_t* at = body + !owned + (id[0] == 'C' ? 3 : 0); // A comment has a language
    char name[128] = "";
    // An object's name follows its type, which is never wide, and its file's name.
    for (int string = id[0] == 'G' ? 0 : 2; string <= 2; ++string) {
        const int step = wide && string > 0 ? 2 : 1;
        size_t length = 0;
        for (; at + step <= end && (at[0] | at[step - 1]); at += step) {
            const int letter = at[0] | at[step - 1];
            name[length] = (char)letter;
            length += letter < 0x80 && length < sizeof name - 1;
        }
        name[length] = '\0';
        at += at + step <= end ? step : 0;
    }
    return tag_describes_samples(name);
}

static bool frame_describes_samples(const char* id, int version, unsigned flags, Blob body)
{
    if (!av_match_name(id, "TXXX,TXX,COMM,COM,GEOB,GEO,PRIV,UFID,UFI")) {
        return av_match_name(id, "RVA2,RVAD,RVA,XRVA,XRV,RGAD,EQU2,EQUA,EQU," // Levels
                                 "MLLT,MLL,ASPI,SEEK,TSIZ,TSI,AENC,CRA");     // Bytes
    }
    if (flags & (version == 3 ? 0xC0U : 0x0CU)) { // Compressed or encrypted, so it may be anything
        return true;
    }
    uint8_t start[512] = {0};
    int size = FFMIN(body.size, (int)sizeof start);
    memcpy(start, body.bytes, (size_t)size);
    size = version == 4 && flags & FRAME_UNSYNCHRONISED ? resynchronise(start, size) : size;
    const bool grouped = flags & (version == 3 ? 0x20U : 0x40U);
    const int length_bytes = version == 4 && flags & 1U ? 4 : 0;
    return is_named_for_samples(id, start + grouped + length_bytes, start + size);
}

/// The size of the body of the frame at `at`. Old iTunes wrote plain sizes into version 4.
static int64_t body_size(Blob tag, int64_t at)
{
    const uint8_t* const frame = tag.bytes + at;
    if (tag.bytes[VERSION_AT] < 4) {
        return tag.bytes[VERSION_AT] == 2 ? AV_RB24(frame + 3) : AV_RB32(frame + 4);
    }
    const int64_t plain = AV_RB32(frame + 4);
    const int64_t next = at + HEADER_BYTES + id3_size(frame + 4);
    bool lands = plain == synchsafe(id3_size(frame + 4));
    for (int64_t i = next; lands && next + 4 <= tag.size && i < next + 4; ++i) {
        lands = AV_RB32(tag.bytes + next) == 0 || isupper(tag.bytes[i]) || isdigit(tag.bytes[i]);
    }
    return lands || plain > tag.size - at - HEADER_BYTES ? id3_size(frame + 4) : plain;
}

/// Copies the frames that hold for a stem, in a form that needs no flag in the tag's header.
static void put_stored_frames(AVIOContext* out, Blob stored)
{
    Blob tag = {checked(av_memdup(stored.bytes, (size_t)stored.size)), stored.size};
    const int version = tag.bytes[VERSION_AT];
    const int header = version == 2 ? 6 : HEADER_BYTES;
    const bool unsynchronised = tag.bytes[FLAGS_AT] & TAG_UNSYNCHRONISED;
    tag.size = unsynchronised && version < 4 ? resynchronise(tag.bytes, tag.size) : tag.size;
    int64_t at = HEADER_BYTES;
    if (tag.bytes[FLAGS_AT] & TAG_EXTENDED && at + 4 <= tag.size) {
        at += id3_size(tag.bytes + at) + (version == 3 ? 4 : 0);
    }
    while (at + header <= tag.size && isupper(tag.bytes[at])) {
        uint8_t* const frame = tag.bytes + at;
        const int64_t size = body_size(tag, at);
        at += header + size;
        char id[5] = "";
        memcpy(id, frame, version == 2 ? 3 : 4);
        if (version == 4) {
            AV_WB32(frame + 4, synchsafe(size));
            frame[9] |= unsynchronised ? FRAME_UNSYNCHRONISED : 0;
        }
        const Blob body = {frame + header, (int)size};
        if (at <= tag.size &&
            !frame_describes_samples(id, version, version > 2 ? frame[9] : 0, body)) {
            avio_write(out, frame, header + body.size);
        }
    }
    av_free(tag.bytes);
}

Blob render_id3(const Tags* tags)
{
    const Blob stored = tags->id3;
    const int version = stored.size ? stored.bytes[VERSION_AT] : 4;
    const bool adds = version > 2; // Version 2 has frames of another form
    AVIOContext* const out = io_buffer();
    const uint8_t header[HEADER_BYTES] = {'I', 'D', '3', (uint8_t)version};
    avio_write(out, header, sizeof header);
    int index = 0;
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(tags->text, entry)); ++index) {
        if (adds && (!stored.size || index >= tags->stored_text)) {
            put_tag(out, version, entry);
        }
    }
    for (int i = stored.size ? tags->stored_covers : 0; adds && i < tags->cover_count; ++i) {
        put_cover(out, version, &tags->covers[i]);
    }
    if (stored.size) {
        put_stored_frames(out, stored);
    }
    put_size(out, HEADER_BYTES - 4, HEADER_BYTES, false);
    Blob tag = io_take(out);
    tag.size = tag.size > HEADER_BYTES ? tag.size : 0;
    return tag;
}

// Xiph comments, and FLAC's blocks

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
static unsigned put_stored_comments(AVIOContext* out, Blob stored)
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
    unsigned count = put_stored_comments(out, tags->xiph);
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

// Chunks of WAV, AIFF and CAF

/// From version 2 on, Broadcast WAV has five measures of loudness (EBU Tech 3285).
static void clear_loudness(Blob bext)
{
    enum { BEXT_VERSION_AT = 354, MEASURES_AT = 420, MEASURES_END = 430, NOT_MEASURED = 0x7FFF };
    if (bext.size >= MEASURES_END && AV_RL16(bext.bytes + BEXT_VERSION_AT) >= 2) {
        for (int at = MEASURES_AT; at < MEASURES_END; at += 2) {
            AV_WL16(bext.bytes + at, NOT_MEASURED);
        }
    }
}

/// Writes spaces over the elements that describe the samples.
static void blank_elements(char* xml)
{
    for (char* start = strchr(xml, '<'); start; start = strchr(start + 1, '<')) {
        char closing[80];
        snprintf(closing, sizeof closing, "</%.*s>", (int)strcspn(start + 1, " \t\r\n/<>"),
                 start + 1);
        if (!tag_describes_samples(closing)) {
            continue;
        }
        const char* last = strchr(start, '>');
        if (last && last[-1] != '/') {
            last = strstr(last, closing);
            last = last ? strchr(last, '>') : NULL;
        }
        if (!last) {
            return;
        }
        memset(start, ' ', (size_t)(last + 1 - start));
    }
}

/// CAF's text is a count, then names and values in turn. Returns the chunk's new size.
static int remove_entries(Blob info)
{
    enum { SIZE_AT = 4, COUNT_AT = 12, ENTRIES_AT = 16 };
    char* const text = (char*)info.bytes;
    int kept = ENTRIES_AT;
    uint32_t count = 0;
    for (int at = ENTRIES_AT, size = 0; at < info.size && text[at]; at += size) {
        size = (int)strlen(text + at) + 1;
        size += (int)strlen(text + at + size) + 1;
        if (!tag_describes_samples(text + at)) {
            memmove(text + kept, text + at, (size_t)size);
            kept += size;
            ++count;
        }
    }
    AV_WB64(info.bytes + SIZE_AT, (uint64_t)kept - COUNT_AT);
    AV_WB32(info.bytes + COUNT_AT, count);
    return kept;
}

void render_chunk(AVIOContext* out, Source* source, Span span)
{
    enum { BODY_AT = 8, SPARE_ZEROS = 8 }; // They end any text that is cut short
    const size_t size = (size_t)(span.end - span.start);
    Blob chunk = {checked(av_mallocz(size + SPARE_ZEROS)), (int)size};
    source_read(source, span.start, chunk.bytes, size);
    char* const text = (char*)chunk.bytes;
    if (av_stristart(text, "bext", NULL)) {
        clear_loudness(chunk);
    } else if (av_stristart(text + 1, "xml", NULL)) {
        blank_elements(text + BODY_AT);
    } else if (size > BODY_AT && memcmp(text, "info\0\0\0", 8) == 0) { // CAF's
        chunk.size = remove_entries(chunk);
    }
    avio_write(out, chunk.bytes, chunk.size);
    av_free(chunk.bytes);
}
