// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/tags/render.h"

#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>

/// From version 2 on, Broadcast WAV has five measures of loudness (EBU Tech 3285).
static void clear_loudness(Blob bext)
{
    enum { VERSION_AT = 354, MEASURES_AT = 420, MEASURES_END = 430, NOT_MEASURED = 0x7FFF };
    if (bext.size >= MEASURES_END && AV_RL16(bext.bytes + VERSION_AT) >= 2) {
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
    enum { HEADER_BYTES = 8, SPARE_ZEROS = 8 }; // They end any text that is cut short
    const size_t size = (size_t)(span.end - span.start);
    Blob chunk = {checked(av_mallocz(size + SPARE_ZEROS)), (int)size};
    source_read(source, span.start, chunk.bytes, size);
    char* const text = (char*)chunk.bytes;
    if (av_stristart(text, "bext", NULL)) {
        clear_loudness(chunk);
    } else if (av_stristart(text + 1, "xml", NULL)) {
        blank_elements(text + HEADER_BYTES);
    } else if (size > HEADER_BYTES && memcmp(text, "info\0\0\0", 8) == 0) { // CAF's
        chunk.size = remove_entries(chunk);
    }
    avio_write(out, chunk.bytes, chunk.size);
    av_free(chunk.bytes);
}
