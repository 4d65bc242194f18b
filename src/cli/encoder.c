// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/encoder.h"

#include "cli/headers.h"
#include "cli/ogg_tags.h"
#include "cli/quantise.h"
#include "cli/report.h"
#include "cli/window.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/// Bytes of samples that a 32-bit header can count, with room left for tags.
#define MOST_SMALL_FILE_BYTES 4.2e9

/// How many times too short the estimate of a length may be.
#define ESTIMATE_MARGIN 16.0

// libsndfile's compression levels, from 0 (best) to 1. Stems are often mixed and encoded again.
#define MP3_LEVEL 0.0    ///< LAME's V0
#define VORBIS_LEVEL 0.2 ///< Quality 8
#define OPUS_LEVEL 0.64  ///< 96 kbit/s per channel

struct Encoder {
    OutFile* file;
    const AudioInfo* info;
    int format;
    SNDFILE* sndfile;
    Blob header;       ///< Of a stream
    OggFilter* filter; ///< NULL unless Ogg comments are carried over
    int64_t origin;    ///< Where libsndfile's part of the file starts, in bytes
    int64_t position;
    int64_t frames;
    ChannelOrder order;
    Clipping clipping;
    float* floats;
    int32_t* integers;
};

static sf_count_t on_length(void* context)
{
    const Encoder* const encoder = context;
    return encoder->file->size > encoder->origin ? encoder->file->size - encoder->origin : 0;
}

static sf_count_t on_seek(sf_count_t offset, int whence, void* context)
{
    Encoder* const encoder = context;
    const int64_t target = seek_target(encoder->position, on_length(context), offset, whence);
    encoder->position = target < 0 ? encoder->position : target;
    return target;
}

/// A stream's header goes out with its first samples, as sox does not recognise it on its own.
static void write_first(Encoder* encoder, const void* bytes, size_t size)
{
    uint8_t* const room = blob_grow(&encoder->header, size);
    if (room) {
        memcpy(room, bytes, size);
        outfile_write(encoder->file, 0, encoder->header.bytes, encoder->header.size);
    } else {
        encoder->file->error = ENOMEM;
    }
}

/// Always claims success, since not every codec passes a failure on. The file remembers it.
static sf_count_t on_write(const void* bytes, sf_count_t size, void* context)
{
    Encoder* const encoder = context;
    if (encoder->filter) {
        ogg_filter_write(encoder->filter, bytes, (size_t)size);
    } else if (encoder->header.size > 0 && encoder->position == 0) {
        write_first(encoder, bytes, (size_t)size);
    } else {
        outfile_write(encoder->file, encoder->origin + encoder->position, bytes, (size_t)size);
    }
    encoder->position += size;
    return size;
}

static sf_count_t on_tell(void* context)
{
    return ((const Encoder*)context)->position;
}

static double bytes_of(const Encoder* encoder, int64_t frames)
{
    return (double)frames * encoder->info->channels.count * format_sample_bytes(encoder->format);
}

/// RF64 if the file might outgrow WAV, and the extensible kind where there is a layout to keep.
static int wav_kind(const Encoder* encoder)
{
    const AudioInfo* const info = encoder->info;
    const double bytes = bytes_of(encoder, info->frames) * (info->exact ? 1 : ESTIMATE_MARGIN);
    if (info->frames == 0 || bytes > MOST_SMALL_FILE_BYTES) {
        return SF_FORMAT_RF64;
    }
    const bool extensible = (info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_WAVEX ||
                            (info->channels.known && info->channels.count > 2);
    return extensible ? SF_FORMAT_WAVEX : SF_FORMAT_WAV;
}

static void set_quality(SNDFILE* sndfile, int encoding)
{
    double level = MP3_LEVEL;
    if (encoding == SF_FORMAT_MPEG_LAYER_III) {
        int mode = SF_BITRATE_MODE_VARIABLE;
        sf_command(sndfile, SFC_SET_BITRATE_MODE, &mode, sizeof mode);
    } else if (encoding == SF_FORMAT_VORBIS || encoding == SF_FORMAT_OPUS) {
        level = encoding == SF_FORMAT_VORBIS ? VORBIS_LEVEL : OPUS_LEVEL;
    } else {
        return;
    }
    sf_command(sndfile, SFC_SET_COMPRESSION_LEVEL, &level, sizeof level);
}

static void set_layout(const Encoder* encoder)
{
    const ChannelMap* const map = &encoder->info->channels;
    int positions[UNSING_MAX_CHANNELS];
    for (uint32_t c = 0; c < map->count; ++c) {
        positions[c] = map->positions[encoder->order.from[c]];
    }
    const int container = format_container(encoder->format);
    const bool native = headers_keep_native(&encoder->info->tags, encoder->format);
    if (map->known && !native && (container == SF_FORMAT_CAF || container == SF_FORMAT_AIFF)) {
        sf_command(encoder->sndfile, SFC_SET_CHANNEL_MAP_INFO, positions,
                   (int)(map->count * sizeof *positions));
    }
    if (map->ambisonic && container == SF_FORMAT_WAV) {
        sf_command(encoder->sndfile, SFC_WAVEX_SET_AMBISONIC, NULL, SF_AMBISONIC_B_FORMAT);
    }
}

static void set_tags(const Encoder* encoder)
{
    const Tags* const tags = &encoder->info->tags;
    const int container = format_container(encoder->format);
    if (container != SF_FORMAT_MPEG && !headers_keep_native(tags, encoder->format)) {
        tags_write_text(tags, encoder->sndfile);
    }
    if (container == SF_FORMAT_WAV && tags->has_broadcast) {
        SF_BROADCAST_INFO broadcast = tags->broadcast;
        sf_command(encoder->sndfile, SFC_SET_BROADCAST_INFO, &broadcast, sizeof broadcast);
    }
}

static bool open_sndfile(Encoder* encoder, int format)
{
    SF_VIRTUAL_IO io = {on_length, on_seek, NULL, on_write, on_tell};
    SF_INFO header = {.samplerate = encoder->info->rate,
                      .channels = (int)encoder->info->channels.count,
                      .format = format};
    encoder->sndfile = sf_open_virtual(&io, SFM_WRITE, &header, encoder);
    return encoder->sndfile || FAIL(target_name(encoder->file->target), "%s", sf_strerror(NULL));
}

static bool begin_stream(Encoder* encoder)
{
    const AudioInfo* const info = encoder->info;
    // MP3 files that were joined end to end state the length of the first.
    const bool sure = info->exact && format_container(info->format) != SF_FORMAT_MPEG;
    encoder->header = headers_stream(info, encoder->format, sure ? info->frames : -1);
    encoder->origin = (int64_t)encoder->header.size;
    if (encoder->header.size == 0) {
        return FAIL(target_name(encoder->file->target), "%s", strerror(ENOMEM));
    }
    return open_sndfile(encoder,
                        SF_FORMAT_RAW | SF_ENDIAN_LITTLE | format_encoding(encoder->format));
}

static bool start_filter(Encoder* encoder)
{
    const Tags* const tags = &encoder->info->tags;
    if (format_container(encoder->format) != SF_FORMAT_OGG ||
        !headers_keep_native(tags, encoder->format)) {
        return true;
    }
    encoder->filter = ogg_filter_new(encoder->file, &tags->native);
    return encoder->filter || FAIL(target_name(encoder->file->target), "%s", strerror(ENOMEM));
}

static bool begin_file(Encoder* encoder)
{
    const int encoding = format_encoding(encoder->format);
    const bool wav = encoder->format == (SF_FORMAT_WAV | encoding);
    encoder->format = wav ? wav_kind(encoder) | encoding : encoder->format;
    encoder->origin = headers_begin(encoder->file, &encoder->info->tags, encoder->format);
    if (!start_filter(encoder) || !open_sndfile(encoder, encoder->format)) {
        return false;
    }
    if (wav && encoder->format == (SF_FORMAT_RF64 | encoding)) {
        sf_command(encoder->sndfile, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
    }
    // A PEAK chunk costs a pass over the samples, and its time stamp makes equal renders differ.
    if ((encoder->format & SF_FORMAT_TYPEMASK) != SF_FORMAT_RF64) { // Where this would add one
        sf_command(encoder->sndfile, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    }
    set_quality(encoder->sndfile, encoding);
    set_layout(encoder);
    set_tags(encoder);
    return true;
}

Encoder* encoder_new(OutFile* file, int format, const AudioInfo* info, uint32_t most_frames)
{
    const size_t samples = (size_t)most_frames * info->channels.count;
    Encoder* const encoder = calloc(1, sizeof *encoder);
    if (encoder) {
        ChannelMap map = info->channels;
        map.known &= format_container(format) != format_container(info->format);
        *encoder = (Encoder){.file = file,
                             .info = info,
                             .format = format,
                             .order = channels_order(&map, format_container(format)),
                             .floats = malloc(samples * sizeof(float)),
                             .integers = malloc(samples * sizeof(int32_t))};
    }
    if (!encoder || !encoder->floats || !encoder->integers) {
        report(target_name(file->target), "%s", strerror(ENOMEM));
    } else if (file->target->stream ? begin_stream(encoder) : begin_file(encoder)) {
        return encoder;
    }
    encoder_free(encoder);
    return NULL;
}

void encoder_free(Encoder* encoder)
{
    if (!encoder) {
        return;
    }
    if (encoder->sndfile) {
        sf_close(encoder->sndfile);
    }
    ogg_filter_free(encoder->filter);
    free(encoder->header.bytes);
    free(encoder->floats);
    free(encoder->integers);
    free(encoder);
}

static bool check_size(const Encoder* encoder)
{
    const int container = encoder->format & SF_FORMAT_TYPEMASK;
    const bool small =
        container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX || container == SF_FORMAT_AIFF;
    return !small || encoder->file->target->stream ||
           bytes_of(encoder, encoder->frames) <= MOST_SMALL_FILE_BYTES ||
           FAIL(target_name(encoder->file->target),
                "would pass the 4 GiB that its format holds; use rf64, w64, caf or flac");
}

bool encoder_write(Encoder* encoder, const float* const* planes, uint32_t frames)
{
    const uint32_t channels = encoder->info->channels.count;
    const float* ordered[UNSING_MAX_CHANNELS];
    for (uint32_t c = 0; c < channels; ++c) {
        ordered[c] = planes[encoder->order.from[c]];
    }
    channels_join(ordered, encoder->floats, channels, frames);

    const uint32_t bits = format_integer_bits(encoder->format);
    if (bits) {
        quantise(encoder->floats, encoder->integers, (size_t)frames * channels, bits,
                 &encoder->clipping);
    }
    const sf_count_t written = bits ? sf_writef_int(encoder->sndfile, encoder->integers, frames)
                                    : sf_writef_float(encoder->sndfile, encoder->floats, frames);
    encoder->frames += written;
    return outfile_check(encoder->file) && check_size(encoder) &&
           (written == frames ||
            FAIL(target_name(encoder->file->target), "%s", sf_strerror(encoder->sndfile)));
}

bool encoder_finish(Encoder* encoder)
{
    const int error = sf_close(encoder->sndfile);
    encoder->sndfile = NULL;
    if (error) {
        return FAIL(target_name(encoder->file->target), "%s", sf_error_number(error));
    }
    if (encoder->file->target->stream) {
        const Blob header = headers_stream(encoder->info, encoder->format, encoder->frames);
        outfile_write(encoder->file, 0, header.bytes, header.size);
        free(header.bytes);
    } else {
        headers_end(encoder->file, encoder->info, encoder->format);
    }
    return outfile_check(encoder->file);
}

void encoder_report_clipping(const Encoder* encoder)
{
    const Clipping* const clipping = &encoder->clipping;
    if (clipping->count > 0) {
        report(target_name(encoder->file->target),
               "warning: %" PRIu64 " sample%s clipped, by up to %.2f dB; --depth float avoids that",
               clipping->count, clipping->count == 1 ? "" : "s",
               20 * log10((double)clipping->peak));
    }
}
