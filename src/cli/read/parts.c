// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/read/parts.h"

#include "cli/tags/tags.h"

#include <libavutil/intreadwrite.h>
#include <ogg/ogg.h>

/// Frames in a row that other bytes do not form by chance. Two do at an edge of what is searched.
enum { SYNC_FRAMES = 6 };

typedef struct {
    int bytes;     ///< 0 if this is no frame
    uint32_t kind; ///< The bits that all frames of a run share
    double seconds;
    bool aac;
    bool xing; ///< It holds a Xing or VBRI header in place of sound
} Frame;

static Frame aac_frame(const uint8_t* header)
{
    static const int rates[16] = {96000, 88200, 64000, 48000, 44100, 32000,
                                  24000, 22050, 16000, 12000, 11025, 8000};
    const int rate = rates[header[2] >> 2U & 15U];
    const int bytes = AV_RB24(header + 3) >> 5U & 0x1FFF;
    if (!rate || bytes < 7) {
        return (Frame){0};
    }
    return (Frame){bytes, AV_RB32(header) & 0xFFFFFDC0U, 1024.0 / rate, true, false};
}

/// Layer II or III, as in ISO/IEC 11172-3 and 13818-3.
static Frame mpeg_frame(const uint8_t* header)
{
    static const int kilobits[3][16] = {
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},      // At low rates
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},  // Layer III
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384}, // Layer II
    };
    static const int rates[4][4] = {
        {11025, 12000, 8000}, {0}, {22050, 24000, 16000}, {44100, 48000, 32000}};
    const unsigned version = header[1] >> 3U & 3U;
    const unsigned layer = header[1] >> 1U & 3U; // 1 is III, and 2 is II
    const int rate = rates[version][header[2] >> 2U & 3U];
    if (!rate || (layer != 1 && layer != 2)) {
        return (Frame){0};
    }
    const int samples = version != 3 && layer == 1 ? 576 : 1152;
    const int bits = 1000 * kilobits[version == 3 ? layer : 0][header[2] >> 4U];
    const bool mono = header[3] >> 6U == 3;
    const uint8_t* const body = header + (version == 3 ? 36 - 15 * mono : 21 - 8 * mono);
    return (Frame){bits ? samples / 8 * bits / rate + (int)(header[2] >> 1U & 1U) : 0,
                   AV_RB32(header) & 0xFFFE0C00U, (double)samples / rate, false,
                   memcmp(body, "Xing", 4) == 0 || memcmp(body, "Info", 4) == 0 ||
                       memcmp(header + 36, "VBRI", 4) == 0};
}

static Frame frame_at(AVIOContext* io, int64_t offset)
{
    uint8_t header[40] = {0};
    avio_seek(io, offset, SEEK_SET);
    avio_read(io, header, sizeof header);
    if (AV_RB16(header) >> 5U != 0x7FF) {
        return (Frame){0};
    }
    return (header[1] & 0xF6U) == 0xF0 ? aac_frame(header) : mpeg_frame(header);
}

/// Extends an empty part over the whole frames of one kind that start there, and counts them.
static int64_t extend_run(AVIOContext* io, Part* part, int64_t end)
{
    const uint32_t kind = frame_at(io, part->span.start).kind;
    for (int64_t count = 0;; ++count) {
        const Frame frame = frame_at(io, part->span.end);
        if (!frame.bytes || frame.kind != kind || (frame.xing && count > 0)) {
            return count;
        }
        part->truncated = frame.bytes > end - part->span.end;
        if (part->truncated) {
            return count;
        }
        part->span.end += frame.bytes;
    }
}

/// Damage mostly overwrites, so a hole is taken to have held frames like those after it.
static void measure_hole(Source* source, Part* part, int64_t hole, int64_t count, Frame first)
{
    part->damaged = hole < part->span.start && !first.xing && !source_has(source, hole, "TAG") &&
                    !source_has(source, hole, "ID3") && !source_has(source, hole, "APETAGEX");
    const double frame_bytes = (double)(part->span.end - part->span.start) / (double)count;
    const double frames = round((double)(part->span.start - hole) / frame_bytes);
    part->lost = part->damaged ? frames * first.seconds : 0;
}

Part part_of_frames(Source* source, Span rest, bool follows)
{
    AVIOContext* const io = io_reader(source, (Span){0, rest.end});
    Part found = {0};
    for (int64_t at = rest.start; at < rest.end && found.span.end == 0; ++at) {
        avio_seek(io, at, SEEK_SET);
        while (at < rest.end && avio_r8(io) != 0xFF) {
            ++at;
        }
        Part part = {.span = {at, at}};
        const int64_t count = extend_run(io, &part, rest.end);
        if (count >= (at == rest.start || part.span.end == rest.end ? 2 : SYNC_FRAMES)) {
            const Frame first = frame_at(io, at);
            found = part;
            found.aac = first.aac;
            found.frame_seconds = first.seconds;
            measure_hole(source, &found, follows ? rest.start : at, count, first);
        }
    }
    io_close(io);
    return found;
}

typedef struct {
    Source* source;
    Span unread;
    int64_t page_end;
    ogg_sync_state sync;
} Pages;

/// Skips what is no whole page with the right checksum.
static bool next_page(Pages* pages, ogg_page* page)
{
    enum { BLOCK_BYTES = 65536 };
    for (;;) {
        const long bytes = ogg_sync_pageseek(&pages->sync, page);
        pages->page_end += labs(bytes);
        if (bytes > 0) {
            return true;
        }
        if (bytes < 0) {
            continue;
        }
        const size_t wanted = (size_t)FFMIN(pages->unread.end - pages->unread.start, BLOCK_BYTES);
        char* const room = checked(ogg_sync_buffer(&pages->sync, BLOCK_BYTES));
        const size_t count = source_read(pages->source, pages->unread.start, room, wanted);
        if (count == 0) {
            return false;
        }
        pages->unread.start += (int64_t)count;
        ogg_sync_wrote(&pages->sync, (long)count);
    }
}

static void take_comments(ogg_stream_state* stream, ogg_page* page, Blob* comments)
{
    ogg_stream_pagein(stream, page);
    for (ogg_packet packet; ogg_stream_packetout(stream, &packet) == 1;) {
        if (packet.packetno == 1) {
            comments->bytes = checked(av_memdup(packet.packet, (size_t)packet.bytes));
            comments->size = (int)packet.bytes;
        }
    }
}

Part part_of_ogg(Source* source, Span rest, Blob* comments)
{
    Pages pages = {source, rest, rest.start, {0}};
    ogg_stream_state stream = {0};
    Part part = {0};
    bool past_bos = false;
    bool ended = true;
    for (ogg_page page; next_page(&pages, &page);) {
        if (past_bos && ogg_page_bos(&page)) {
            break;
        }
        const int64_t start = pages.page_end - page.header_len - page.body_len;
        if (part.span.end == 0) {
            part = (Part){.span = {start, start}, .serial = (uint32_t)ogg_page_serialno(&page)};
            ogg_stream_init(&stream, ogg_page_serialno(&page));
        }
        if (comments && stream.packetno <= 1 && start - part.span.start < MAX_TAG_BYTES) {
            take_comments(&stream, &page, comments);
        }
        part.damaged |= start != part.span.end;
        part.span.end = pages.page_end;
        past_bos |= !ogg_page_bos(&page);
        ended = ogg_page_eos(&page);
    }
    part.damaged |= !ended;
    ogg_stream_clear(&stream);
    ogg_sync_clear(&pages.sync);
    return part;
}
