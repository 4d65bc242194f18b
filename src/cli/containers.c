// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/containers.h"

#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>
#include <ogg/ogg.h>

// Sections of MPEG audio and AAC

/// Frames in a row that other bytes do not form by chance. Two do at an edge of what is searched.
enum { SYNC_FRAMES = 6 };

typedef struct {
    int bytes;     ///< 0 if this is no frame
    uint32_t kind; ///< The bits that all frames of a run share
    double seconds;
    bool aac;
    bool xing; ///< It holds a Xing or VBRI header in place of sound
} FrameHeader;

static FrameHeader aac_frame(const uint8_t* header)
{
    static const int rates[16] = {96000, 88200, 64000, 48000, 44100, 32000,
                                  24000, 22050, 16000, 12000, 11025, 8000};
    const int rate = rates[header[2] >> 2U & 15U];
    const int bytes = AV_RB24(header + 3) >> 5U & 0x1FFF;
    if (!rate || bytes < 7) {
        return (FrameHeader){0};
    }
    return (FrameHeader){bytes, AV_RB32(header) & 0xFFFFFDC0U, 1024.0 / rate, true, false};
}

/// Layer II or III, as in ISO/IEC 11172-3 and 13818-3.
static FrameHeader mpeg_frame(const uint8_t* header)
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
        return (FrameHeader){0};
    }
    const int samples = version != 3 && layer == 1 ? 576 : 1152;
    const int bits = 1000 * kilobits[version == 3 ? layer : 0][header[2] >> 4U];
    const bool mono = header[3] >> 6U == 3;
    const uint8_t* const body = header + (version == 3 ? 36 - 15 * mono : 21 - 8 * mono);
    return (FrameHeader){bits ? samples / 8 * bits / rate + (int)(header[2] >> 1U & 1U) : 0,
                         AV_RB32(header) & 0xFFFE0C00U, (double)samples / rate, false,
                         memcmp(body, "Xing", 4) == 0 || memcmp(body, "Info", 4) == 0 ||
                             memcmp(header + 36, "VBRI", 4) == 0};
}

static FrameHeader frame_at(AVIOContext* io, int64_t offset)
{
    uint8_t header[40] = {0};
    avio_seek(io, offset, SEEK_SET);
    avio_read(io, header, sizeof header);
    if (AV_RB16(header) >> 5U != 0x7FF) {
        return (FrameHeader){0};
    }
    return (header[1] & 0xF6U) == 0xF0 ? aac_frame(header) : mpeg_frame(header);
}

/// Extends an empty section over the whole frames of one kind that start there, and counts them.
static int64_t extend_run(AVIOContext* io, Section* section, int64_t end)
{
    const uint32_t kind = frame_at(io, section->span.start).kind;
    for (int64_t count = 0;; ++count) {
        const FrameHeader frame = frame_at(io, section->span.end);
        if (!frame.bytes || frame.kind != kind || (frame.xing && count > 0)) {
            return count;
        }
        section->truncated = frame.bytes > end - section->span.end;
        if (section->truncated) {
            return count;
        }
        section->span.end += frame.bytes;
    }
}

/// Damage mostly overwrites, so a hole is taken to have held frames like those after it.
static void measure_hole(Source* source, Section* section, int64_t hole, int64_t count,
                         FrameHeader first)
{
    section->damaged = hole < section->span.start && !first.xing &&
                       !source_has(source, hole, "TAG") && !source_has(source, hole, "ID3") &&
                       !source_has(source, hole, "APETAGEX");
    const double frame_bytes = (double)(section->span.end - section->span.start) / (double)count;
    const double frames = round((double)(section->span.start - hole) / frame_bytes);
    section->lost = section->damaged ? frames * first.seconds : 0;
}

Section section_of_frames(Source* source, Span rest, bool follows)
{
    AVIOContext* const io = io_reader(source, (Span){0, rest.end});
    Section found = {0};
    for (int64_t at = rest.start; at < rest.end && found.span.end == 0; ++at) {
        avio_seek(io, at, SEEK_SET);
        while (at < rest.end && avio_r8(io) != 0xFF) {
            ++at;
        }
        Section section = {.span = {at, at}};
        const int64_t count = extend_run(io, &section, rest.end);
        if (count >= (at == rest.start || section.span.end == rest.end ? 2 : SYNC_FRAMES)) {
            const FrameHeader first = frame_at(io, at);
            found = section;
            found.aac = first.aac;
            found.frame_seconds = first.seconds;
            measure_hole(source, &found, follows ? rest.start : at, count, first);
        }
    }
    io_close(io);
    return found;
}

// Sections of Ogg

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

Section section_of_ogg(Source* source, Span rest, Blob* comments)
{
    Pages pages = {source, rest, rest.start, {0}};
    ogg_stream_state stream = {0};
    Section section = {0};
    bool past_bos = false;
    bool ended = true;
    for (ogg_page page; next_page(&pages, &page);) {
        if (past_bos && ogg_page_bos(&page)) {
            break;
        }
        const int64_t start = pages.page_end - page.header_len - page.body_len;
        if (section.span.end == 0) {
            section =
                (Section){.span = {start, start}, .serial = (uint32_t)ogg_page_serialno(&page)};
            ogg_stream_init(&stream, ogg_page_serialno(&page));
        }
        if (comments && stream.packetno <= 1 && start - section.span.start < MAX_TAG_BYTES) {
            take_comments(&stream, &page, comments);
        }
        section.damaged |= start != section.span.end;
        section.span.end = pages.page_end;
        past_bos |= !ogg_page_bos(&page);
        ended = ogg_page_eos(&page);
    }
    section.damaged |= !ended;
    ogg_stream_clear(&stream);
    ogg_sync_clear(&pages.sync);
    return section;
}

// Probing

enum { ID3_HEADER_BYTES = 10, APE_HEADER_BYTES = 32, MAX_JUNK_BYTES = 4 << 20 };
enum { SURE_SCORE = AVPROBE_SCORE_MAX * 3 / 4 }; ///< Above it, a header is no accident

bool probe_is(const Probe* probe, const char* names)
{
    return probe->format && av_match_list(probe->format->name, names, ',') > 0;
}

/// The size of the ID3v2 tag whose header or footer is at `offset`, or 0.
static int64_t id3_bytes(Source* source, int64_t offset, const char* mark)
{
    uint8_t header[ID3_HEADER_BYTES] = {0};
    source_peek(source, offset, header, sizeof header);
    if (memcmp(header, mark, 3) != 0) {
        return 0;
    }
    const bool has_footer = header[3] == 4 && (header[5] & 0x10U);
    return id3_size(header + 6) + (has_footer ? 2 : 1) * ID3_HEADER_BYTES;
}

/// The same for an APE tag.
static int64_t ape_bytes(Source* source, int64_t offset)
{
    uint8_t header[APE_HEADER_BYTES] = {0};
    source_peek(source, offset, header, sizeof header);
    if (memcmp(header, "APETAGEX", 8) != 0) {
        return 0;
    }
    const bool has_header = header[23] >= 0x80;
    return (int64_t)AV_RL32(header + 12) + (has_header ? APE_HEADER_BYTES : 0);
}

static int64_t leading_tag_bytes(Source* source, int64_t start)
{
    const int64_t id3 = id3_bytes(source, start, "ID3");
    return id3 ? id3 : ape_bytes(source, start);
}

static int64_t trailing_tag_bytes(Source* source, int64_t end)
{
    enum { ID3V1_BYTES = 128, LYRICS3_END_BYTES = 15 };
    char digits[7] = "";
    if (source_has(source, end - 9, "LYRICS200")) {
        source_peek(source, end - LYRICS3_END_BYTES, digits, 6);
        return strtol(digits, NULL, 10) + LYRICS3_END_BYTES;
    }
    const int64_t ape = ape_bytes(source, end - APE_HEADER_BYTES);
    const int64_t id3 = id3_bytes(source, end - ID3_HEADER_BYTES, "3DI");
    if (ape || id3) {
        return FFMAX(ape, id3);
    }
    return source_has(source, end - ID3V1_BYTES, "TAG") ? ID3V1_BYTES : 0;
}

/// Of the tags at the end, the inner ones are newer kinds than the ID3v1 tag that comes last.
static void strip_tags(Source* source, Probe* probe)
{
    Span* const span = &probe->span;
    while (probe->tag_count < MAX_EXTERNAL_TAGS / 2) {
        const int64_t bytes = leading_tag_bytes(source, span->start);
        probe->overrun = bytes > span->end - span->start;
        if (bytes == 0 || probe->overrun) {
            break;
        }
        probe->tags[probe->tag_count++] = (Span){span->start, span->start + bytes};
        span->start += bytes;
    }
    Span* const trailing = probe->tags + probe->tag_count;
    for (size_t found = 0; probe->tag_count < MAX_EXTERNAL_TAGS; ++found, ++probe->tag_count) {
        const int64_t bytes = trailing_tag_bytes(source, span->end);
        if (bytes <= 0 || bytes > span->end - span->start) {
            break;
        }
        memmove(trailing + 1, trailing, found * sizeof *trailing);
        *trailing = (Span){span->end - bytes, span->end};
        span->end -= bytes;
    }
}

/// Returns libavformat's score for the format that it sets.
static int guess(Source* source, Span span, const AVInputFormat** format)
{
    AVIOContext* const io = io_reader(source, span);
    *format = NULL;
    const int score = av_probe_input_buffer2(io, format, "", NULL, 0, 0);
    io_close(io);
    return FFMAX(score, 0);
}

/// The offset of the first `mark` near the start of `span`, or -1.
static int64_t find_mark(Source* source, Span span, const char* mark)
{
    const size_t room = (size_t)FFMIN(span.end - span.start, MAX_JUNK_BYTES);
    uint8_t* const bytes = checked(av_malloc(room));
    const size_t size = source_read(source, span.start, bytes, room);
    const uint8_t* const found = memmem(bytes, size, mark, strlen(mark));
    const int64_t offset = found ? span.start + (found - bytes) : -1;
    av_free(bytes);
    return offset;
}

/// Looks for a well-known container behind junk, and returns its offset, or -1.
static int64_t find_container(Source* source, Probe* probe)
{
    static const struct {
        const char* mark;
        int offset;
    } marks[] = {
        {"fLaC", 0},
        {"OggS", 0},
        {"WAVE", 8},
        {"riff.", 0},
        {"AIFF", 8},
        {"AIFC", 8},
        {"caff", 0},
        {".snd", 0},
        {"ftyp", 4},
        {"wvpk", 0},
        {"MAC ", 0},
        {"TTA1", 0},
        {"AVI LIST", 8},
        {"\x1A\x45\xDF\xA3", 0}, // Matroska
        {"\x30\x26\xB2\x75", 0}, // WMA
    };
    int64_t first = -1;
    for (size_t i = 0; i < FF_ARRAY_ELEMS(marks); ++i) {
        const int64_t at = find_mark(source, probe->span, marks[i].mark) - marks[i].offset;
        if (at < probe->span.start || (first >= 0 && at > first)) {
            continue;
        }
        const AVInputFormat* format = NULL;
        const int score = guess(source, (Span){at, probe->span.end}, &format);
        if (score > SURE_SCORE) {
            first = at;
            probe->format = format;
        }
    }
    return first;
}

/// Returns the offset of the first frame, or -1.
static int64_t find_frames(Source* source, Probe* probe)
{
    const Section section = section_of_frames(source, probe->span, false);
    probe->framed = section.span.end > 0;
    if (probe->framed) {
        probe->format = av_find_input_format(section.aac ? "aac" : "mp3");
    }
    return probe->framed ? section.span.start : -1;
}

static void find_tag_in_junk(Source* source, Probe* probe, Span junk)
{
    const int64_t start = find_mark(source, junk, "ID3");
    const int64_t end = start + id3_bytes(source, start, "ID3");
    if (start >= 0 && end <= junk.end && probe->tag_count < MAX_EXTERNAL_TAGS) {
        probe->tags[probe->tag_count++] = (Span){start, end};
    }
}

/// Inside WAV, libavformat would play MP3's header frame and the encoder's delay.
static void unwrap_frames(Source* source, Probe* probe)
{
    Probe inner = *probe;
    inner.wrapper = probe->span;
    inner.span = probe->chunks.mpeg;
    if (find_frames(source, &inner) >= 0) {
        *probe = inner;
    }
}

Probe probe_source(Source* source)
{
    Probe probe = {.span = {0, source->size}};
    if (!source->seekable) {
        return (Probe){.format = av_find_input_format("wav"),
                       .span = {0, INT64_MAX / 2},
                       .chunks = chunks_read(source, probe.span)};
    }
    strip_tags(source, &probe);
    const int64_t past_tags = probe.span.start;
    const int score = guess(source, probe.span, &probe.format);
    if (score < AVPROBE_SCORE_RETRY && probe_is(&probe, "mp3")) { // Almost any bytes score a point
        probe.format = NULL;
    }
    const bool ambiguous = score <= AVPROBE_SCORE_EXTENSION && !probe_is(&probe, "mpeg,mpegts,swf");
    int64_t start = ambiguous ? find_container(source, &probe) : -1;
    probe.span.start = FFMAX(start, past_tags);
    probe.chunks = chunks_read(source, probe.span);
    if (probe.chunks.type == TYPE_W64 && probe.chunks.end > 0) { // Both libraries trip on junk
        probe.span.end = probe.chunks.end;
    }
    if (start < 0 && (ambiguous || probe_is(&probe, "mp3,aac"))) {
        start = find_frames(source, &probe);
    }
    if (probe.chunks.mpeg.end > 0) {
        unwrap_frames(source, &probe);
    }
    if (start > past_tags) {
        find_tag_in_junk(source, &probe, (Span){past_tags, start});
    }
    return probe;
}
