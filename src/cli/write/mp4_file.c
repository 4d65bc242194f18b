// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/write/mp4_file.h"

#include <libavutil/intreadwrite.h>

enum { HEADER_BYTES = 8, VERSION_BYTES = 4, ITEM_HEADER_BYTES = 24, EDIT_RATE_BYTES = 4 };

/// The first box of `type` from `offset` on.
static Span find_box(OutFile* file, int64_t offset, const char* type)
{
    while (!file->error) {
        uint8_t header[2 * HEADER_BYTES] = {0};
        outfile_read(file, offset, header, sizeof header);
        const int64_t size = AV_RB32(header) == 1 ? (int64_t)AV_RB64(header + 8) : AV_RB32(header);
        if (size < HEADER_BYTES) {
            file->error = EIO;
        } else if (memcmp(header + 4, type, 4) == 0) {
            return (Span){offset, offset + size};
        }
        offset += size;
    }
    return (Span){0};
}

static Span find_child(OutFile* file, Span parent, const char* type)
{
    return find_box(file, parent.start + HEADER_BYTES, type);
}

void mp4_reserve_items(AVDictionary** metadata, Blob items)
{
    if (items.size > ITEM_HEADER_BYTES) {
        const size_t length = (size_t)items.size - ITEM_HEADER_BYTES;
        char* const filler = memset(checked(av_mallocz(length + 1)), ' ', length);
        memory_check(av_dict_set(metadata, "encoding_tool", filler, AV_DICT_DONT_STRDUP_VAL));
    }
}

void mp4_put_items(OutFile* file, Blob items)
{
    if (items.size > ITEM_HEADER_BYTES) {
        Span meta = find_child(file, find_child(file, find_box(file, 0, "moov"), "udta"), "meta");
        meta.start += VERSION_BYTES;
        const Span room = find_child(file, find_child(file, meta, "ilst"), "\251too");
        outfile_write(file, room.start, items.bytes, (size_t)items.size);
    }
}

void mp4_shorten_edit(OutFile* file, int track, int64_t ticks)
{
    Span box = find_child(file, find_box(file, 0, "moov"), "trak");
    for (int i = 0; i < track; ++i) {
        box = find_box(file, box.end, "trak");
    }
    box = find_child(file, find_child(file, box, "edts"), "elst");
    uint8_t version = 0;
    outfile_read(file, box.start + HEADER_BYTES, &version, 1);

    // The last edit is a duration, a start of the same width, and a rate.
    uint8_t duration[8] = {0};
    const size_t width = version ? 8 : 4;
    uint8_t* const stored = duration + sizeof duration - width;
    const int64_t offset = box.end - EDIT_RATE_BYTES - 2 * (int64_t)width;
    outfile_read(file, offset, stored, width);
    const int64_t shorter = (int64_t)AV_RB64(duration) - ticks;
    AV_WB64(duration, (uint64_t)FFMAX(shorter, 0));
    outfile_write(file, offset, stored, width);
}
