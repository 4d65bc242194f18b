// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/tags.h"

#include "cli/formats.h"
#include "cli/ogg_tags.h"
#include "cli/probe.h"

#include <stdlib.h>
#include <string.h>

/// Adds a part of the file, if all of it but a last byte of padding is there.
static uint8_t* blob_copy(Blob* blob, Source* source, int64_t start, int64_t end)
{
    uint8_t* const bytes = end <= source->size + 1 ? blob_grow(blob, (size_t)(end - start)) : NULL;
    if (bytes) {
        source_read(source, start, bytes, (size_t)(end - start));
    }
    return bytes;
}

void tags_free(Tags* tags)
{
    for (int kind = SF_STR_FIRST; kind <= SF_STR_LAST; ++kind) {
        free(tags->text[kind]);
    }
    free(tags->native.bytes);
    *tags = (Tags){0};
}

void tags_set(Tags* tags, int kind, const char* text)
{
    if (text && *text && !tags->text[kind]) {
        tags->text[kind] = strdup(text);
    }
}

void tags_read(Tags* tags, SNDFILE* file)
{
    for (int kind = SF_STR_FIRST; kind <= SF_STR_LAST; ++kind) {
        tags_set(tags, kind, kind == SF_STR_SOFTWARE ? NULL : sf_get_string(file, kind));
    }
    tags->has_broadcast =
        sf_command(file, SFC_GET_BROADCAST_INFO, &tags->broadcast, sizeof tags->broadcast);
    const uint32_t room = sizeof tags->broadcast.coding_history;
    if (tags->broadcast.coding_history_size >= room) {
        tags->broadcast.coding_history_size = room - 1;
    }
}

/// Takes the chunks that still hold for a stem.
static void read_chunks(Tags* tags, Source* source, ByteOrder order)
{
    static const char kept[][5] = {"LIST", "id3 ", "ID3 ", "iXML", "cue ", "smpl", "acid", "NAME",
                                   "AUTH", "(c) ", "ANNO", "COMT", "MARK", "INST", "CHAN"};
    const WavData wav = probe_wav(source);
    for (Chunk chunk = {.next = FIRST_CHUNK}; probe_chunk(source, chunk.next, order, &chunk);) {
        for (size_t i = 0; i < sizeof kept / sizeof *kept; ++i) {
            if (strcmp(chunk.id, kept[i]) == 0) {
                blob_copy(&tags->native, source, chunk.offset, chunk.next);
            }
        }
        if (strcmp(chunk.id, "data") == 0) {
            chunk.next = wav.size < 0 ? source->size : wav.offset + wav.size + wav.size % 2;
        }
    }
}

static void read_caf_chunks(Tags* tags, Source* source)
{
    uint8_t header[12];
    for (int64_t offset = 8; source_peek(source, offset, header, sizeof header);) {
        const uint64_t size = bytes_get(header + 4, 8, BIG_END);
        if (size > (uint64_t)source->size) {
            return;
        }
        const int64_t end = offset + (int64_t)(sizeof header + size);
        if (memcmp(header, "chan", 4) == 0 || memcmp(header, "info", 4) == 0) {
            blob_copy(&tags->native, source, offset, end);
        }
        offset = end;
    }
}

static void read_flac_blocks(Tags* tags, Source* source)
{
    enum { COMMENTS = 4, PICTURE = 6, LAST = 0x80 };
    uint8_t header[4] = {0};
    int64_t offset = probe_past_id3(source) + 4;
    while (header[0] < LAST && source_peek(source, offset, header, sizeof header)) {
        const int64_t end = offset + 4 + (int64_t)bytes_get(header + 1, 3, BIG_END);
        const uint8_t type = header[0] % LAST;
        uint8_t* const copy = type == COMMENTS || type == PICTURE
                                  ? blob_copy(&tags->native, source, offset, end)
                                  : NULL;
        if (copy) {
            *copy = type;
        }
        offset = end;
    }
}

void tags_read_native(Tags* tags, Source* source, int format)
{
    const int container = format_container(format);
    tags->format = format;
    if (container == SF_FORMAT_WAV && !source_has(source, 0, "RIFX")) {
        read_chunks(tags, source, LITTLE_END);
    } else if (container == SF_FORMAT_AIFF) {
        read_chunks(tags, source, BIG_END);
    } else if (container == SF_FORMAT_CAF) {
        read_caf_chunks(tags, source);
    } else if (container == SF_FORMAT_FLAC) {
        read_flac_blocks(tags, source);
    } else if (container == SF_FORMAT_OGG) {
        tags->native = ogg_read_comments(source);
    } else if (container == SF_FORMAT_MPEG) {
        blob_copy(&tags->native, source, 0, probe_past_id3(source));
    }
}

void tags_write_text(const Tags* tags, SNDFILE* file)
{
    for (int kind = SF_STR_FIRST; kind <= SF_STR_LAST; ++kind) {
        if (tags->text[kind]) {
            sf_set_string(file, kind, tags->text[kind]);
        }
    }
}

/// ID3v2.4 keeps 7 bits of a size in each of 4 bytes.
static void put_id3_size(uint8_t* bytes, size_t size)
{
    for (size_t i = 4; i-- > 0; size /= 128) {
        bytes[i] = size % 128;
    }
}

static void add_id3_frame(Blob* blob, const char* id, const char* text)
{
    static const uint8_t utf8_and_language[] = {3, 'X', 'X', 'X', 0};
    const size_t lead = strcmp(id, "COMM") == 0 ? sizeof utf8_and_language : 1;
    const size_t length = strlen(text) + 1;
    uint8_t* const frame = blob_grow(blob, 10 + lead + length);
    if (frame) {
        memcpy(frame, id, 4);
        put_id3_size(frame + 4, lead + length);
        memcpy(frame + 10, utf8_and_language, lead);
        memcpy(frame + 10 + lead, text, length);
    }
}

Blob tags_as_id3(const Tags* tags)
{
    static const uint8_t signature[] = {'I', 'D', '3', 4};
    static const char* const ids[SF_STR_LAST + 1] = {
        [SF_STR_TITLE] = "TIT2",       [SF_STR_COPYRIGHT] = "TCOP", [SF_STR_ARTIST] = "TPE1",
        [SF_STR_COMMENT] = "COMM",     [SF_STR_DATE] = "TDRC",      [SF_STR_ALBUM] = "TALB",
        [SF_STR_TRACKNUMBER] = "TRCK", [SF_STR_GENRE] = "TCON",
    };
    Blob blob = {0};
    for (int kind = SF_STR_FIRST; kind <= SF_STR_LAST; ++kind) {
        if (ids[kind] && tags->text[kind] && (blob.bytes || blob_grow(&blob, 10))) {
            add_id3_frame(&blob, ids[kind], tags->text[kind]);
        }
    }
    if (blob.bytes) {
        memcpy(blob.bytes, signature, sizeof signature);
        put_id3_size(blob.bytes + 6, blob.size - 10);
    }
    return blob;
}

bool tags_channel_mask(const Tags* tags, uint32_t* mask)
{
    static const char key[] = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=";
    const Blob* const blob = &tags->native;
    const size_t key_size = sizeof key - 1;
    const uint8_t* const found =
        blob->size > 8 ? memmem(blob->bytes + 4, blob->size - 4, key, key_size) : NULL;
    if (!found) {
        return false;
    }
    char value[16] = {0};
    const size_t size = bytes_get(found - 4, 4, LITTLE_END) - key_size;
    if (size >= sizeof value || size > blob->size - (size_t)(found - blob->bytes) - key_size) {
        return false;
    }
    memcpy(value, found + key_size, size);
    *mask = (uint32_t)strtoul(value, NULL, 16);
    return true;
}
