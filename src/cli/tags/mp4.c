// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/tags/render.h"

#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>

#define ITUNES "com.apple.iTunes"

enum { HEADER_BYTES = 8, VERSION_BYTES = 4, DATA_HEADER_BYTES = 16, UTF_8 = 1 };

static const char written_by_libavformat[] =
    "title,artist,album_artist,composer,album,date,comment,genre,copyright,grouping,lyrics,"
    "description,synopsis,show,episode_id,network,keywords,episode_sort,season_number,media_type,"
    "hd_video,gapless_playback,compilation,track,disc,bpm,creation_time,location,location-eng";

static void put_label(AVIOContext* out, const char* type, const char* text)
{
    avio_wb32(out, (unsigned)(HEADER_BYTES + VERSION_BYTES + strlen(text)));
    avio_print(out, type);
    avio_wb32(out, 0);
    avio_print(out, text);
}

static void put_item(AVIOContext* out, const AVDictionaryEntry* entry)
{
    const TagName* const name = tag_name(entry->key);
    const bool free_form = !name || !name->mp4;
    char label[256];
    av_strlcpy(label, name && name->xiph ? name->xiph : entry->key, sizeof label);
    for (char* letter = label; name && *letter; ++letter) { // Taggers expect ISRC, and not isrc
        *letter = (char)av_toupper(*letter);
    }
    const size_t labels =
        free_form ? 2 * (HEADER_BYTES + VERSION_BYTES) + strlen(ITUNES) + strlen(label) : 0;
    const size_t data = DATA_HEADER_BYTES + strlen(entry->value);
    avio_wb32(out, (unsigned)(HEADER_BYTES + labels + data));
    avio_print(out, free_form ? "----" : name->mp4);
    if (free_form) {
        put_label(out, "mean", ITUNES);
        put_label(out, "name", label);
    }
    avio_wb32(out, (unsigned)data);
    avio_print(out, "data");
    avio_wb32(out, UTF_8);
    avio_wb32(out, 0);
    avio_print(out, entry->value);
}

/// The first box of `type` from `offset` on, or an empty span.
static Span find_box(const OutFile* file, int64_t offset, const char* type)
{
    for (;;) {
        uint8_t header[2 * HEADER_BYTES] = {0};
        outfile_read(file, offset, header, sizeof header);
        const int64_t size = AV_RB32(header) == 1 ? (int64_t)AV_RB64(header + 8) : AV_RB32(header);
        if (size < HEADER_BYTES) {
            return (Span){0};
        }
        if (memcmp(header + 4, type, 4) == 0) {
            return (Span){offset, offset + size};
        }
        offset += size;
    }
}

/// The index follows the samples, so no offset in it changes.
static void insert_items(OutFile* file, Blob items)
{
    static const char* const path[] = {"moov", "udta", "meta", "ilst"};
    Span box = {0};
    int64_t children = 0;
    for (size_t i = 0; i < FF_ARRAY_ELEMS(path); ++i) {
        box = find_box(file, children, path[i]);
        if (box.end == 0) {
            file->error = EIO;
            return;
        }
        uint8_t size[4];
        AV_WB32(size, (uint32_t)(box.end - box.start + items.size));
        outfile_write(file, box.start, size, sizeof size);
        children = box.start + HEADER_BYTES + (strcmp(path[i], "meta") == 0 ? VERSION_BYTES : 0);
    }
    const size_t rest_size = (size_t)(file->size - box.end); // Chapters and a location
    uint8_t* const rest = checked(av_malloc(rest_size));
    outfile_read(file, box.end, rest, rest_size);
    outfile_write(file, box.end, items.bytes, (size_t)items.size);
    outfile_write(file, box.end + items.size, rest, rest_size);
    av_free(rest);
}

void mp4_append_tags(OutFile* file, const Tags* tags)
{
    AVIOContext* const out = io_buffer();
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(tags->text, entry));) {
        if (!av_match_name(entry->key, written_by_libavformat)) {
            put_item(out, entry);
        }
    }
    const Blob items = io_take(out);
    if (items.size > 0 && !file->error) {
        insert_items(file, items);
    }
    av_free(items.bytes);
}
