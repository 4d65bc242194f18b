// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/ogg_tags.h"

#include <errno.h>
#include <ogg/ogg.h>
#include <stdlib.h>
#include <string.h>

enum { COMMENT_PACKET = 1, PAGE_NUMBER_AT = 18 };

/// Turns bytes into pages, and pages into packets. Starts as all zeros.
typedef struct {
    ogg_sync_state pages;
    ogg_stream_state packets;
} Unpacker;

struct OggFilter {
    OutFile* file;
    const Blob* comments;
    Unpacker unpacker;
    ogg_stream_state headers; ///< Packs the header packets again
    int headers_left;
    uint32_t pages_written;
};

static bool add_bytes(Unpacker* unpacker, const void* bytes, size_t size)
{
    char* const room = ogg_sync_buffer(&unpacker->pages, (long)size);
    return room && memcpy(room, bytes, size) && ogg_sync_wrote(&unpacker->pages, (long)size) == 0;
}

static bool add_page(Unpacker* unpacker, ogg_page* page)
{
    const bool started = ogg_stream_check(&unpacker->packets) == 0 ||
                         ogg_stream_init(&unpacker->packets, ogg_page_serialno(page)) == 0;
    return started && ogg_stream_pagein(&unpacker->packets, page) == 0;
}

static void unpacker_clear(Unpacker* unpacker)
{
    ogg_sync_clear(&unpacker->pages);
    ogg_stream_clear(&unpacker->packets);
}

static bool next_packet(Unpacker* unpacker, Source* source, int64_t* offset, ogg_packet* packet)
{
    bool going = true;
    while (going && ogg_stream_packetout(&unpacker->packets, packet) != 1) {
        ogg_page page;
        if (ogg_sync_pageout(&unpacker->pages, &page) == 1) {
            going = add_page(unpacker, &page);
        } else {
            uint8_t bytes[4096];
            const size_t size = source_read(source, *offset, bytes, sizeof bytes);
            *offset += (int64_t)size;
            going = size > 0 && add_bytes(unpacker, bytes, size);
        }
    }
    return going;
}

Blob ogg_read_comments(Source* source)
{
    Unpacker unpacker = {0};
    ogg_packet packet = {0};
    int64_t offset = 0;
    bool found = true;
    for (int number = 0; found && number <= COMMENT_PACKET; ++number) {
        found = next_packet(&unpacker, source, &offset, &packet);
    }
    Blob blob = {0};
    if (found && blob_grow(&blob, (size_t)packet.bytes)) {
        memcpy(blob.bytes, packet.packet, blob.size);
    }
    unpacker_clear(&unpacker);
    return blob;
}

OggFilter* ogg_filter_new(OutFile* file, const Blob* comments)
{
    OggFilter* const filter = calloc(1, sizeof *filter);
    if (filter) {
        const bool opus = comments->bytes[0] == 'O'; // "OpusTags", or else "\3vorbis"
        *filter = (OggFilter){.file = file, .comments = comments, .headers_left = opus ? 2 : 3};
    }
    return filter;
}

void ogg_filter_free(OggFilter* filter)
{
    if (filter) {
        unpacker_clear(&filter->unpacker);
        ogg_stream_clear(&filter->headers);
    }
    free(filter);
}

/// Longer comments take more pages, so every page is numbered again.
static void write_page(OggFilter* filter, ogg_page* page)
{
    bytes_put(page->header + PAGE_NUMBER_AT, 4, LITTLE_END, filter->pages_written++);
    ogg_page_checksum_set(page);
    outfile_write(filter->file, filter->file->size, page->header, (size_t)page->header_len);
    outfile_write(filter->file, filter->file->size, page->body, (size_t)page->body_len);
}

static bool repack_page(OggFilter* filter, ogg_page* page)
{
    bool right =
        add_page(&filter->unpacker, page) &&
        (!ogg_page_bos(page) || ogg_stream_init(&filter->headers, ogg_page_serialno(page)) == 0);
    for (ogg_packet packet;
         right && ogg_stream_packetout(&filter->unpacker.packets, &packet) == 1;) {
        if (packet.packetno == COMMENT_PACKET) {
            packet.packet = filter->comments->bytes;
            packet.bytes = (long)filter->comments->size;
        }
        packet.granulepos = 0;
        --filter->headers_left;
        right = ogg_stream_packetin(&filter->headers, &packet) == 0;
    }
    for (ogg_page packed; right && ogg_stream_flush(&filter->headers, &packed);) {
        write_page(filter, &packed);
    }
    return right;
}

void ogg_filter_write(OggFilter* filter, const void* bytes, size_t size)
{
    bool right = add_bytes(&filter->unpacker, bytes, size);
    for (ogg_page page; right && ogg_sync_pageout(&filter->unpacker.pages, &page) == 1;) {
        if (filter->headers_left > 0) { // Audio starts on a page of its own
            right = repack_page(filter, &page);
        } else {
            write_page(filter, &page);
        }
    }
    filter->file->error = right ? filter->file->error : ENOMEM;
}
