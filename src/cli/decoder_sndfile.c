// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/decoder_sndfile.h"

#include "cli/formats.h"

#include <string.h>

static sf_count_t on_length(void* window)
{
    return ((const SourceWindow*)window)->length;
}

static sf_count_t on_seek(sf_count_t offset, int whence, void* window)
{
    return window_seek(window, offset, whence);
}

static sf_count_t on_read(void* bytes, sf_count_t size, void* window)
{
    return window_read(window, bytes, size);
}

static sf_count_t on_tell(void* window)
{
    return ((const SourceWindow*)window)->position;
}

/// libsndfile 1.2 takes every extensible W64 file for integers, and so reads ffmpeg's floats as
/// noise. This shows it the true encoding, in our copy of the header.
static void mend_w64(Source* source, ChannelMap* map)
{
    enum { CHUNK_AT = 40, CODE_AT = 64, COUNT_AT = 66, MASK_AT = 84, TRUE_CODE_AT = 88, END = 104 };
    uint8_t* const head = source->head;
    if (source_has(source, 0, "riff") && source_has(source, CHUNK_AT, "fmt ") &&
        source->head_size >= END && bytes_get(head + CODE_AT, 2, LITTLE_END) == WAV_EXTENSIBLE) {
        memcpy(head + CODE_AT, head + TRUE_CODE_AT, 2);
        map->count = (uint32_t)bytes_get(head + COUNT_AT, 2, LITTLE_END);
        channels_from_mask(map, (uint32_t)bytes_get(head + MASK_AT, 4, LITTLE_END));
    }
}

static SNDFILE* open_window(SourceWindow* window, SF_INFO* header)
{
    SF_VIRTUAL_IO io = {on_length, on_seek, on_read, NULL, on_tell};
    return sf_open_virtual(&io, SFM_READ, header, window);
}

/// libsndfile 1.2 reads past its own memory if it is asked for a layout that came before the
/// channel count, as in ffmpeg's AIFF files.
static bool layout_precedes_count(Source* source)
{
    Chunk chunk = {.next = FIRST_CHUNK};
    while (probe_chunk(source, chunk.next, BIG_END, &chunk) && strcmp(chunk.id, "COMM") != 0) {
        if (strcmp(chunk.id, "CHAN") == 0) {
            return true;
        }
    }
    return false;
}

static void read_positions(SNDFILE* file, Source* source, AudioInfo* info)
{
    ChannelMap* const map = &info->channels;
    const int container = format_container(info->format);
    uint32_t mask = 0;
    if (container == SF_FORMAT_FLAC && tags_channel_mask(&info->tags, &mask)) {
        channels_from_mask(map, mask);
    } else if (container == SF_FORMAT_FLAC || container == SF_FORMAT_OGG) {
        channels_from_convention(map, container);
    } else if (container != SF_FORMAT_AIFF || !layout_precedes_count(source)) {
        map->known = sf_command(file, SFC_GET_CHANNEL_MAP_INFO, map->positions,
                                (int)(map->count * sizeof *map->positions));
        map->ambisonic = container == SF_FORMAT_WAV && sf_command(file, SFC_WAVEX_GET_AMBISONIC,
                                                                  NULL, 0) == SF_AMBISONIC_B_FORMAT;
    }
}

SNDFILE* sndfile_open(SourceWindow* window, AudioInfo* info)
{
    mend_w64(window->source, &info->channels);
    SF_INFO header = {0};
    SNDFILE* const file = open_window(window, &header);
    if (!file) {
        return NULL;
    }
    info->rate = header.samplerate;
    info->format = header.format;
    info->exact = header.frames < WINDOW_ENDLESS;
    info->frames = info->exact ? header.frames : 0;
    info->channels.count = (uint32_t)header.channels;
    tags_read(&info->tags, file);
    if (window->source->seekable) {
        tags_read_native(&info->tags, window->source, info->format);
    }
    if (header.channels <= UNSING_MAX_CHANNELS && !info->channels.known) {
        read_positions(file, window->source, info);
    }
    return file;
}

SNDFILE* sndfile_open_stream(SourceWindow* window, const WavData* wav, AudioInfo* info)
{
    *window = (SourceWindow){.source = window->source, .length = wav->offset};
    SNDFILE* const header_only = sndfile_open(window, info);
    if (!header_only) {
        return NULL;
    }
    sf_close(header_only);
    info->exact = wav->size >= 0;
    info->frames = info->exact ? wav->size / wav->frame_bytes : 0;

    *window = (SourceWindow){.source = window->source,
                             .origin = wav->offset,
                             .length = info->exact ? wav->size : WINDOW_ENDLESS};
    SF_INFO raw = {.samplerate = info->rate,
                   .channels = (int)info->channels.count,
                   .format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | format_encoding(info->format)};
    return open_window(window, &raw);
}
