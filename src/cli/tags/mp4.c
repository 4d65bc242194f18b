// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/tags/render.h"

#include <libavutil/avstring.h>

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

Blob render_mp4_items(const Tags* tags)
{
    AVIOContext* const out = io_buffer();
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(tags->text, entry));) {
        if (!av_match_name(entry->key, written_by_libavformat)) {
            put_item(out, entry);
        }
    }
    return io_take(out);
}
