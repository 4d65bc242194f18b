// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/headers.h"

#include "cli/formats.h"
#include "cli/probe.h"

#include <stdlib.h>
#include <string.h>

enum { FORMAT_BYTES = 16, EXTENSIBLE_FORMAT_BYTES = 40, MASK_AT = 20 }; ///< Of WAV's "fmt " chunk
enum { FLAC_DESCRIPTION_BYTES = 42, CAF_DESCRIPTION_BYTES = 52 };       ///< What must come first

/// `body` may be NULL for a chunk whose body is yet to come.
static bool add_chunk(Blob* blob, const char* id, const void* body, size_t size)
{
    uint8_t* const chunk = blob_grow(blob, CHUNK_HEADER_BYTES + (body ? size + size % 2 : 0));
    if (chunk) {
        memcpy(chunk, id, 4);
        bytes_put(chunk + 4, 4, LITTLE_END, size);
    }
    if (chunk && body) {
        memcpy(chunk + CHUNK_HEADER_BYTES, body, size);
    }
    return chunk != NULL;
}

static uint64_t wav_code(int format)
{
    switch (format_encoding(format)) {
    case SF_FORMAT_ALAW:
        return WAV_ALAW;
    case SF_FORMAT_ULAW:
        return WAV_ULAW;
    default:
        return format_integer_bits(format) ? WAV_PCM : WAV_FLOAT;
    }
}

static bool add_format(Blob* blob, const AudioInfo* info, int format)
{
    static const uint8_t guid_end[] = {0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71};
    const uint64_t channels = info->channels.count;
    const uint64_t sample = format_sample_bytes(format);
    const bool extensible = channels > 2;
    uint8_t body[EXTENSIBLE_FORMAT_BYTES] = {0};
    bytes_put(body, 2, LITTLE_END, extensible ? WAV_EXTENSIBLE : wav_code(format));
    bytes_put(body + 2, 2, LITTLE_END, channels);
    bytes_put(body + 4, 4, LITTLE_END, (uint64_t)info->rate);
    bytes_put(body + 8, 4, LITTLE_END, (uint64_t)info->rate * channels * sample);
    bytes_put(body + 12, 2, LITTLE_END, channels * sample);
    bytes_put(body + 14, 2, LITTLE_END, 8 * sample);
    bytes_put(body + 16, 2, LITTLE_END, EXTENSIBLE_FORMAT_BYTES - 18);
    bytes_put(body + 18, 2, LITTLE_END, 8 * sample);
    bytes_put(body + MASK_AT, 4, LITTLE_END, channels_mask(&info->channels));
    bytes_put(body + 24, 2, LITTLE_END, wav_code(format));
    memcpy(body + 30, guid_end, sizeof guid_end);
    return add_chunk(blob, "fmt ", body, extensible ? EXTENSIBLE_FORMAT_BYTES : FORMAT_BYTES);
}

static bool add_text(Blob* blob, const Tags* tags)
{
    static const char* const ids[SF_STR_LAST + 1] = {
        [SF_STR_TITLE] = "INAM",       [SF_STR_COPYRIGHT] = "ICOP", [SF_STR_ARTIST] = "IART",
        [SF_STR_COMMENT] = "ICMT",     [SF_STR_DATE] = "ICRD",      [SF_STR_ALBUM] = "IPRD",
        [SF_STR_TRACKNUMBER] = "ITRK", [SF_STR_GENRE] = "IGNR",
    };
    Blob list = {0};
    bool whole = blob_grow(&list, 4) && memcpy(list.bytes, "INFO", 4);
    for (int kind = SF_STR_FIRST; whole && kind <= SF_STR_LAST; ++kind) {
        const char* const text = ids[kind] ? tags->text[kind] : NULL;
        whole = !text || add_chunk(&list, ids[kind], text, strlen(text) + 1);
    }
    whole = whole && (list.size == 4 || add_chunk(blob, "LIST", list.bytes, list.size));
    free(list.bytes);
    return whole;
}

Blob headers_stream(const AudioInfo* info, int format, int64_t frames)
{
    Blob header = {0};
    if (add_chunk(&header, "RIFF", "WAVE", 4) && add_format(&header, info, format) &&
        add_text(&header, &info->tags) && add_chunk(&header, "data", NULL, 0)) {
        const uint64_t data = (uint64_t)frames * info->channels.count * format_sample_bytes(format);
        const uint64_t rest = header.size - CHUNK_HEADER_BYTES + data;
        const bool fits = frames >= 0 && rest < UINT32_MAX;
        bytes_put(header.bytes + 4, 4, LITTLE_END, fits ? rest : UINT32_MAX);
        bytes_put(header.bytes + header.size - 4, 4, LITTLE_END, fits ? data : UINT32_MAX);
        return header;
    }
    free(header.bytes);
    return (Blob){0};
}

bool headers_keep_native(const Tags* tags, int format)
{
    const int container = format_container(format);
    return tags->native.size > 0 && container == format_container(tags->format) &&
           (container != SF_FORMAT_OGG || format == tags->format);
}

int64_t headers_begin(OutFile* file, const Tags* tags, int format)
{
    const bool native = headers_keep_native(tags, format);
    const int container = format_container(format);
    if (container == SF_FORMAT_MPEG) {
        const Blob made = native ? (Blob){0} : tags_as_id3(tags);
        const Blob* const id3 = native ? &tags->native : &made;
        outfile_write(file, 0, id3->bytes, id3->size);
        free(made.bytes);
        return file->size;
    }
    const bool at_front = container == SF_FORMAT_FLAC || container == SF_FORMAT_CAF;
    return native && at_front ? (int64_t)tags->native.size : 0;
}

/// Moves the file's description to the room left at the front, and puts `blocks` after it.
static void insert_blocks(OutFile* file, const Blob* blocks, size_t description_size)
{
    uint8_t description[CAF_DESCRIPTION_BYTES] = {0};
    outfile_read(file, (int64_t)blocks->size, description, description_size);
    outfile_write(file, 0, description, description_size);
    outfile_write(file, (int64_t)description_size, blocks->bytes, blocks->size);
}

/// Turns the encoder's own comments into padding, since FLAC allows only one such block.
static void blank_flac_block(OutFile* file, int64_t offset)
{
    enum { HEADER_BYTES = 4, PADDING = 1, LAST = 0x80 };
    uint8_t block[256] = {0};
    outfile_read(file, offset, block, HEADER_BYTES);
    block[0] = (uint8_t)((block[0] & LAST) | PADDING);
    const size_t size = HEADER_BYTES + bytes_get(block + 1, 3, BIG_END);
    outfile_write(file, offset, block, size < sizeof block ? size : sizeof block);
}

static void append_chunks(OutFile* file, const Blob* chunks, ByteOrder order)
{
    outfile_write(file, file->size + file->size % 2, chunks->bytes, chunks->size);
    uint8_t bytes[8] = {0};
    const bool rf64 = outfile_read(file, 0, bytes, 4) == 4 && memcmp(bytes, "RF64", 4) == 0;
    const size_t width = rf64 ? 8 : 4;
    bytes_put(bytes, width, order, (uint64_t)file->size - CHUNK_HEADER_BYTES);
    outfile_write(file, rf64 ? 20 : 4, bytes, width);
}

/// libsndfile makes up a mask where there is none, which would turn a microphone into a subwoofer.
static void set_mask(OutFile* file, const ChannelMap* map)
{
    uint8_t front[128] = {0};
    outfile_read(file, 0, front, sizeof front);
    const uint8_t* const chunk = memmem(front, sizeof front - 10, "fmt ", 4);
    if (chunk && bytes_get(chunk + CHUNK_HEADER_BYTES, 2, LITTLE_END) == WAV_EXTENSIBLE) {
        uint8_t mask[4];
        bytes_put(mask, sizeof mask, LITTLE_END, channels_mask(map));
        outfile_write(file, chunk - front + CHUNK_HEADER_BYTES + MASK_AT, mask, sizeof mask);
    }
}

void headers_end(OutFile* file, const AudioInfo* info, int format)
{
    const int container = format_container(format);
    if (container == SF_FORMAT_WAV && (info->channels.known || info->channels.count > 2)) {
        set_mask(file, &info->channels);
    }
    if (!headers_keep_native(&info->tags, format)) {
        return;
    }
    if (container == SF_FORMAT_FLAC) {
        insert_blocks(file, &info->tags.native, FLAC_DESCRIPTION_BYTES);
        blank_flac_block(file, FLAC_DESCRIPTION_BYTES + (int64_t)info->tags.native.size);
    } else if (container == SF_FORMAT_CAF) {
        insert_blocks(file, &info->tags.native, CAF_DESCRIPTION_BYTES);
    } else if (container == SF_FORMAT_WAV || container == SF_FORMAT_AIFF) {
        append_chunks(file, &info->tags.native, container == SF_FORMAT_AIFF ? BIG_END : LITTLE_END);
    }
}
