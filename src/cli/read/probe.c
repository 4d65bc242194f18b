// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/read/probe.h"

#include "cli/read/parts.h"

#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>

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
    const Part part = part_of_frames(source, probe->span, false);
    probe->framed = part.span.end > 0;
    if (probe->framed) {
        probe->format = av_find_input_format(part.aac ? "aac" : "mp3");
    }
    return probe->framed ? part.span.start : -1;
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
