// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/probe.h"

#include <string.h>

/// 0 past the end.
static uint64_t number_at(Source* source, int64_t offset, size_t size, ByteOrder order)
{
    uint8_t bytes[8];
    return source_peek(source, offset, bytes, size) ? bytes_get(bytes, size, order) : 0;
}

bool probe_chunk(Source* source, int64_t offset, ByteOrder order, Chunk* chunk)
{
    uint8_t header[CHUNK_HEADER_BYTES];
    if (!source_peek(source, offset, header, sizeof header) || header[0] == 0) {
        return false;
    }
    *chunk = (Chunk){.offset = offset, .size = (int64_t)bytes_get(header + 4, 4, order)};
    memcpy(chunk->id, header, 4);
    chunk->next = offset + CHUNK_HEADER_BYTES + chunk->size + chunk->size % 2;
    return true;
}

/// Programs that write to a pipe state a size of about 2 or 4 GiB.
static bool is_placeholder(uint64_t size)
{
    const uint64_t margin = 0x1000000;
    return (size + margin) % (UINT64_C(1) << 31U) <= margin + 0x100 && size > margin;
}

static int64_t data_size(Source* source, const Chunk* data)
{
    if (source_has(source, 0, "RF64")) {
        const uint64_t size = number_at(source, 28, 8, LITTLE_END);
        return size > 0 && size < INT64_MAX / 2 ? (int64_t)size : -1;
    }
    if (data->size == 0) {
        const bool only_tags =
            source_has(source, data->next, "LIST") || source_has(source, data->next, "id3 ");
        return only_tags ? 0 : -1;
    }
    const bool whole = (int64_t)number_at(source, 4, 4, LITTLE_END) + 8 == source->size;
    const bool wrapped = source->size - 8 > UINT32_MAX;
    return !whole && (wrapped || is_placeholder((uint64_t)data->size)) ? -1 : data->size;
}

static void read_format(Source* source, const Chunk* format, WavData* wav)
{
    const int64_t body = format->offset + CHUNK_HEADER_BYTES;
    uint64_t code = number_at(source, body, 2, LITTLE_END);
    if (code == WAV_EXTENSIBLE) {
        code = number_at(source, body + 24, 2, LITTLE_END);
    }
    wav->frame_bytes = (uint32_t)number_at(source, body + 12, 2, LITTLE_END);
    wav->plain = wav->frame_bytes > 0 &&
                 (code == WAV_PCM || code == WAV_FLOAT || code == WAV_ALAW || code == WAV_ULAW);
    wav->mpeg = code == WAV_MP2 || code == WAV_MP3;
}

WavData probe_wav(Source* source)
{
    if (!(source_has(source, 0, "RIFF") || source_has(source, 0, "RF64")) ||
        !source_has(source, 8, "WAVE")) {
        return (WavData){0};
    }
    WavData wav = {0};
    for (Chunk chunk = {.next = FIRST_CHUNK};
         probe_chunk(source, chunk.next, LITTLE_END, &chunk);) {
        if (strcmp(chunk.id, "fmt ") == 0) {
            read_format(source, &chunk, &wav);
        } else if (strcmp(chunk.id, "data") == 0) {
            wav.offset = chunk.offset + CHUNK_HEADER_BYTES;
            wav.size = data_size(source, &chunk);
            return wav;
        }
    }
    return (WavData){0};
}

int64_t probe_past_id3(Source* source)
{
    int64_t offset = 0;
    uint8_t header[10];
    while (source_has(source, offset, "ID3") && source_peek(source, offset, header, 10)) {
        int64_t size = 0;
        for (size_t i = 6; i < 10; ++i) {
            size = size * 128 + header[i] % 128;
        }
        const bool has_footer = (header[5] & 0x10U) != 0;
        offset += size + (has_footer ? 20 : 10);
    }
    return offset;
}

bool probe_mpeg(Source* source, int64_t offset)
{
    uint8_t bytes[4096];
    const size_t size = source_read(source, offset, bytes, sizeof bytes);
    size_t at = 0;
    while (at < size && bytes[at] == 0) {
        ++at;
    }
    if (at + 2 > size || bytes[at] != 0xFF) {
        return false;
    }
    const unsigned sync_and_layer = bytes[at + 1] & 0xE6U;
    return sync_and_layer == 0xE2 || sync_and_layer == 0xE4;
}

bool probe_chained_ogg(Source* source)
{
    enum { FLAGS_AT = 5, STARTS_STREAM = 2, SEGMENTS_AT = 26, HEADER_BYTES = 27 };
    uint8_t page[HEADER_BYTES + UINT8_MAX] = {0};
    int64_t offset = 0;
    while (source_read(source, offset, page, sizeof page) >= HEADER_BYTES &&
           memcmp(page, "OggS", 4) == 0) {
        if (offset > 0 && (page[FLAGS_AT] & STARTS_STREAM)) {
            return true;
        }
        offset += HEADER_BYTES + page[SEGMENTS_AT];
        for (size_t i = 0; i < page[SEGMENTS_AT]; ++i) {
            offset += page[HEADER_BYTES + i];
        }
    }
    return false;
}

/// The least size that the header allows, or 0 if it does not say.
static uint64_t promised_size(Source* source)
{
    const WavData wav = probe_wav(source);
    if (wav.offset > 0) {
        return wav.size < 0 ? 0 : (uint64_t)(wav.offset + wav.size);
    }
    uint64_t size = 0;
    if (source_has(source, 0, "riff")) {
        size = number_at(source, 16, 8, LITTLE_END);
    } else if (source_has(source, 0, "FORM") || source_has(source, 0, "RIFX")) {
        size = number_at(source, 4, 4, BIG_END);
    } else if (source_has(source, 0, ".snd")) {
        size = number_at(source, 8, 4, BIG_END);
    }
    return is_placeholder(size) || size > INT64_MAX / 2 ? 0 : size;
}

bool probe_cut_short(Source* source)
{
    return source->seekable && promised_size(source) > (uint64_t)source->size;
}
