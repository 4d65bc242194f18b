// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/read/tag_reader.h"

#include <libavutil/intreadwrite.h>

static Blob read_blob(Source* source, Span span)
{
    const int64_t size = span.end - span.start;
    if (size > MAX_TAG_BYTES || span.end > source->size) {
        return (Blob){0};
    }
    uint8_t* const bytes = checked(av_mallocz((size_t)size));
    source_peek(source, span.start, bytes, (size_t)size);
    return (Blob){bytes, (int)size};
}

static void add_container(Tags* tags, const AVFormatContext* context)
{
    tags_add_text(tags, context->metadata);
    for (unsigned i = 0; i < context->nb_streams; ++i) {
        tags_add_cover(tags, context->streams[i]);
    }
}

/// A video's track has a title and a language of its own, which are not the work's.
static void add_demuxer(Tags* tags, const Demuxer* demuxer)
{
    if (demuxer->context) {
        add_container(tags, demuxer->context);
    }
    if (demuxer->stream && isinf(demuxer->video_start)) {
        tags_add_text(tags, demuxer->stream->metadata);
    }
}

/// Adds the text that another demuxer finds, or only its well-known tags.
static void add_reopened(Tags* tags, AVIOContext* io, const char* format, bool only_known)
{
    AVFormatContext* context = NULL;
    io_open_demuxer(&context, io, av_find_input_format(format), "export_all=1");
    if (!context) {
        return;
    }
    AVDictionary* found = NULL;
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(context->metadata, entry));) {
        if (!only_known || tag_name(entry->key)) {
            av_dict_set(&found, entry->key, entry->value, 0);
        }
    }
    tags_add_text(tags, found);
    av_dict_free(&found);
    io_close_demuxer(context);
}

/// Lyrics3 is a run of fields, each a name of 3 letters and a size of 5 digits.
static void add_lyrics3(Tags* tags, Source* source, Span span)
{
    for (int64_t at = span.start + 11; at < span.end;) {
        char header[9] = "";
        source_peek(source, at, header, 8);
        const long size = FFMAX(strtol(header + 3, NULL, 10), 0);
        if (strncmp(header, "LYR", 3) == 0) {
            char* const text = checked(av_mallocz((size_t)size + 1));
            source_peek(source, at + 8, text, (size_t)size);
            AVDictionary* found = NULL;
            av_dict_set(&found, "lyrics", text, AV_DICT_DONT_STRDUP_VAL);
            tags_add_text(tags, found);
            av_dict_free(&found);
        }
        at += 8 + size;
    }
}

/// libavformat reads ID3 and APE tags only round sound, and of several only one. So each is shown
/// to it alone, beside what passes for the start of an AAC frame.
static void add_external(Tags* tags, Source* source, Span span)
{
    enum { DUMMY_BYTES = 32 };
    if (source_has(source, span.start, "LYRICSBEGIN")) {
        add_lyrics3(tags, source, span);
        return;
    }
    const int before = source_has(source, span.start, "ID3") ? 0 : DUMMY_BYTES;
    AVFormatContext* context = NULL;
    av_max_alloc(MAX_TAG_BYTES + MAX_TAG_BYTES / 8);
    io_open_demuxer(&context, io_padded_reader(source, span, before, DUMMY_BYTES - before),
                    av_find_input_format("aac"), "");
    demuxer_prepare(source);
    if (context) {
        add_container(tags, context);
    }
    io_close_demuxer(context);
    tags->external = true;
    tags->dropped |= span.end - span.start > MAX_TAG_BYTES;
}

/// ID3v2.4 has a zero between the values of a frame, and libavformat reads only the first.
static void add_id3_lists(Tags* tags)
{
    enum { HEADER_BYTES = 10, UTF_8 = 3 };
    const Blob id3 = tags->id3;
    if (id3.size < HEADER_BYTES || id3.bytes[3] != 4 || id3.bytes[5] != 0) {
        return;
    }
    AVDictionary* found = NULL;
    for (int at = HEADER_BYTES, size = 0; at + HEADER_BYTES < id3.size; at += HEADER_BYTES + size) {
        const uint8_t* const frame = id3.bytes + at;
        const char id[5] = {(char)frame[0], (char)frame[1], (char)frame[2], (char)frame[3]};
        const char* const text = (const char*)frame + HEADER_BYTES + 1;
        size = FFMIN(id3_size(frame + 4), id3.size - at - HEADER_BYTES);
        const bool narrow = frame[HEADER_BYTES] == 0 || frame[HEADER_BYTES] == UTF_8;
        if (id[0] != 'T' || !tag_name(id) || frame[9] != 0 || size < 3 || !narrow ||
            !memchr(text, 0, (size_t)size - 2)) {
            continue;
        }
        char* const list = checked(av_mallocz((size_t)size));
        for (int i = 0; i < size - 1; ++i) {
            list[i] = (char)(text[i] == 0 && i < size - 2 && text[i + 1] != 0 ? ';' : text[i]);
        }
        av_dict_set(&found, id, list, AV_DICT_DONT_STRDUP_VAL);
    }
    tags_add_text(tags, found);
    av_dict_free(&found);
}

static Blob read_flac_comments(Source* source, int64_t start)
{
    enum { COMMENTS = 4, LAST = 0x80 };
    uint8_t header[4] = {0};
    for (int64_t at = start + 4; header[0] < LAST;) {
        if (!source_peek(source, at, header, sizeof header)) {
            break;
        }
        const Span body = {at + 4, at + 4 + AV_RB24(header + 1)};
        if (header[0] % LAST == COMMENTS) {
            return read_blob(source, body);
        }
        at = body.end;
    }
    return (Blob){0};
}

static void strip_ogg_lead(Blob* packet)
{
    const bool opus = packet->size > 8 && memcmp(packet->bytes, "OpusTags", 8) == 0;
    const bool vorbis = packet->size > 7 && memcmp(packet->bytes, "\3vorbis", 7) == 0;
    packet->size = opus || vorbis ? packet->size - 7 - opus : 0;
    if (packet->size > 0) {
        memmove(packet->bytes, packet->bytes + 7 + opus, (size_t)packet->size);
    }
}

void tags_read(Tags* tags, Source* source, const Probe* probe, const Demuxer* demuxer)
{
    strip_ogg_lead(&tags->xiph);
    if (probe_is(probe, "flac")) {
        tags->xiph = read_flac_comments(source, probe->span.start);
    }
    // MPEG audio has no tags of its own, so its first ID3v2 tag stands for them.
    const bool bare = probe->framed && probe->chunks.id3.end == 0;
    const Span id3 = bare && probe->tag_count > 0 ? probe->tags[0] : probe->chunks.id3;
    const bool own_id3 = id3.end - id3.start > 10 && source_has(source, id3.start, "ID3");
    if (own_id3) {
        tags->id3 = read_blob(source, id3);
        add_id3_lists(tags);
        add_external(tags, source, id3);
    } else {
        add_demuxer(tags, demuxer);
    }
    tags->stored_text = av_dict_count(tags->text);
    tags->stored_covers = tags->cover_count;

    add_demuxer(tags, demuxer);
    if (probe_is(probe, "mov")) { // Its tempo comes only along with all the boxes that have no name
        add_reopened(tags, io_reader(source, probe->span), "mov", true);
    } else if (probe->wrapper.end > 0) {
        add_reopened(tags, io_reader(source, probe->wrapper), "wav", false);
    }
    for (size_t i = 0; i < probe->tag_count; ++i) {
        if (!own_id3 || probe->tags[i].start != id3.start) {
            add_external(tags, source, probe->tags[i]);
        }
    }
    for (size_t i = 0; i < probe->chunks.kept_count; ++i) {
        tags->dropped |= probe->chunks.kept[i].end - probe->chunks.kept[i].start > MAX_TAG_BYTES;
    }
}
