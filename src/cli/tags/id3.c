// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/tags/render.h"

enum { HEADER_BYTES = 10, VERSION_AT = 3, FLAGS_AT = 5, UTF_16 = 1, UTF_8 = 3 };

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

Blob render_id3(const Tags* tags)
{
    const Blob stored = tags->id3;
    const int version = stored.size ? stored.bytes[VERSION_AT] : 4;
    if (!stored.size && !tags->text && !tags->cover_count) {
        return (Blob){0};
    }
    AVIOContext* const out = io_buffer();
    if (stored.size && (version < 3 || stored.bytes[FLAGS_AT] != 0)) { // Takes no plain frames
        avio_write(out, stored.bytes, stored.size);
        return io_take(out);
    }
    const uint8_t header[HEADER_BYTES] = {'I', 'D', '3', (uint8_t)version};
    avio_write(out, header, sizeof header);
    int index = 0;
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(tags->text, entry)); ++index) {
        if (!stored.size || index >= tags->stored_text) {
            put_tag(out, version, entry);
        }
    }
    for (int i = stored.size ? tags->stored_covers : 0; i < tags->cover_count; ++i) {
        put_cover(out, version, &tags->covers[i]);
    }
    if (stored.size) {
        avio_write(out, stored.bytes + HEADER_BYTES, stored.size - HEADER_BYTES);
    }
    put_size(out, HEADER_BYTES - 4, HEADER_BYTES, false);
    return io_take(out);
}
