// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/read/stream_info.h"

#include "cli/media/formats.h"

#include <libavutil/intreadwrite.h>

enum { WAV_SPEAKER_BITS = 0x3FFFF };

static Type type_of(const Decoder* decoder, const Probe* probe)
{
    const enum AVCodecID id = decoder->codec->codec_id;
    if (probe_is(probe, "ogg") && isinf(decoder->demuxer.video_start)) {
        if (id == AV_CODEC_ID_OPUS) {
            return TYPE_OPUS;
        }
        return id == AV_CODEC_ID_VORBIS ? TYPE_VORBIS : TYPE_OTHER;
    }
    const bool mp3 = probe_is(probe, "mp3") && id == AV_CODEC_ID_MP3 && !probe->chunks.type;
    if (mp3 || probe_is(probe, "flac,au")) {
        return type_named(probe->format->name);
    }
    return probe->chunks.type;
}

/// Other formats than our own get 16 bits, 24 bits or floats.
static int encoding_of(const Decoder* decoder, Type type)
{
    const enum AVCodecID id = decoder->codec->codec_id;
    const enum AVSampleFormat format = av_get_packed_sample_fmt(decoder->next_frame->format);
    if (format == AV_SAMPLE_FMT_FLT || format == AV_SAMPLE_FMT_DBL) {
        return format == AV_SAMPLE_FMT_DBL && type ? SF_FORMAT_DOUBLE : SF_FORMAT_FLOAT;
    }
    if (type && (id == AV_CODEC_ID_PCM_MULAW || id == AV_CODEC_ID_PCM_ALAW)) {
        return id == AV_CODEC_ID_PCM_MULAW ? SF_FORMAT_ULAW : SF_FORMAT_ALAW;
    }
    const int stated = decoder->demuxer.stream->codecpar->bits_per_raw_sample;
    const int decoded = decoder->codec->bits_per_raw_sample;
    const int word = 8 * av_get_bytes_per_sample(format);
    const int bits = FFMIN(stated ? stated : word, decoded ? decoded : word);
    if (bits <= 8 && type) {
        return id == AV_CODEC_ID_PCM_U8 ? SF_FORMAT_PCM_U8 : SF_FORMAT_PCM_S8;
    }
    if (bits > 24) {
        return type ? SF_FORMAT_PCM_32 : SF_FORMAT_FLOAT;
    }
    return bits <= 16 ? SF_FORMAT_PCM_16 : SF_FORMAT_PCM_24;
}

static Channels channels_of(const Decoder* decoder, const Probe* probe)
{
    const AVChannelLayout* const layout = &decoder->next_frame->ch_layout;
    const Channels* const chunk = &probe->chunks.channels;
    const bool pcm = av_get_exact_bits_per_sample(decoder->codec->codec_id) > 0;
    if (pcm && chunk->count == (uint32_t)layout->nb_channels) {
        return *chunk;
    }
    Channels channels = {
        (uint32_t)layout->nb_channels, layout_mask(layout), chunk->ambisonic, false, {0}};
    if (layout->order == AV_CHANNEL_ORDER_AMBISONIC) {
        channels.ambisonic = AMBISONIC_AMBIX;
    }
    // libavformat leaves FLAC's mask among the tags if it names no loudspeakers.
    const Demuxer* const demuxer = &decoder->demuxer;
    const bool unnamed =
        probe_is(probe, "flac") &&
        av_dict_get(demuxer->context->metadata, "WAVEFORMATEXTENSIBLE_CHANNEL_MASK", NULL, 0);
    if (unnamed || channels.ambisonic || channels.mask > WAV_SPEAKER_BITS) {
        channels.mask = 0;
    }
    return channels;
}

/// Opus is decoded at 48 kHz, but goes back to the rate that it was made at if it has that too.
static int rate_of(const Decoder* decoder, Type type)
{
    const AVCodecContext* const codec = decoder->codec;
    const uint32_t made =
        type == TYPE_OPUS && codec->extradata_size >= 16 ? AV_RL32(codec->extradata + 12) : 0;
    const bool native = made == 8000 || made == 12000 || made == 16000 || made == 24000;
    return native ? (int)made : decoder->next_frame->sample_rate;
}

AudioFormat format_of_decoder(const Decoder* decoder, const Probe* probe)
{
    const Type type = type_of(decoder, probe);
    return (AudioFormat){type, rate_of(decoder, type), encoding_of(decoder, type),
                         channels_of(decoder, probe)};
}

/// ADPCM and its like are not kept, since they would pad the length to whole blocks.
AudioFormat format_of_sndfile(const SF_INFO* header)
{
    const int container = header->format & SF_FORMAT_TYPEMASK;
    AudioFormat audio = {.rate = header->samplerate,
                         .encoding = header->format & SF_FORMAT_SUBMASK,
                         .channels.count = (uint32_t)header->channels};
    for (Type type = TYPE_WAV; type < TYPE_COUNT; ++type) {
        audio.type = FILE_TYPES[type].container == container ? type : audio.type;
    }
    if (container == SF_FORMAT_MPEG) { // At a free bit rate, which libavformat cannot follow
        audio.type = audio.encoding == SF_FORMAT_MPEG_LAYER_III ? TYPE_MP3 : TYPE_OTHER;
        audio.encoding = SF_FORMAT_FLOAT;
    } else if (!encoding_bytes(audio.encoding)) {
        audio.encoding = audio.encoding == SF_FORMAT_DWVW_24 ? SF_FORMAT_PCM_24 : SF_FORMAT_PCM_16;
    }
    return audio;
}

Type video_type_of(const Decoder* decoder, Source* source, const Probe* probe)
{
    if (isinf(decoder->demuxer.video_start)) {
        return TYPE_OTHER;
    }
    const bool iso = probe_is(probe, "mov");
    if (iso && source_has(source, probe->span.start + 8, "qt  ")) {
        return TYPE_MOV;
    }
    char header[64] = "";
    source_peek(source, probe->span.start, header, sizeof header);
    const bool webm = probe_is(probe, "webm") && memmem(header, sizeof header, "webm", 4);
    const Type choices[] = {iso ? TYPE_MP4 : TYPE_MKV, TYPE_MOV, TYPE_MKV};
    for (size_t i = 0; i < FF_ARRAY_ELEMS(choices) && !webm; ++i) {
        if (type_holds(choices[i], decoder->demuxer.picture->codecpar)) {
            return choices[i];
        }
    }
    return webm ? TYPE_WEBM : choices[0];
}

bool is_32_bit_flac(const AVCodecParameters* codec)
{
    return codec->codec_id == AV_CODEC_ID_FLAC && codec->extradata_size >= 14 &&
           (AV_RB16(codec->extradata + 12) >> 4U & 31U) + 1 > 24;
}
