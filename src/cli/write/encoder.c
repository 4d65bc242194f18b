// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/write/encoder.h"

#include "cli/media/formats.h"

#include <libavutil/opt.h>

// Stems are often mixed and encoded again, so these are generous.
enum {
    MP3_QUALITY = 0,
    MP3_EFFORT = 5, ///< LAME's -q. At V0 its default only packs the same samples a little tighter
    VORBIS_QUALITY = 8,
    OPUS_BITS_PER_CHANNEL = 96000,
    AAC_BITS_PER_CHANNEL = 128000
};

/// The mapping families of RFC 7845 and RFC 8486. libavcodec's own choice permutes 5.0 and 6.1.
static int opus_family(const Channels* channels)
{
    if (channels->ambisonic == AMBISONIC_AMBIX) {
        return 2;
    }
    if (!channels->mask) {
        return 255;
    }
    return channels->count > 2 ? 1 : 0;
}

static void configure(AVCodecContext* codec, const AudioFormat* audio)
{
    const int64_t channels = audio->channels.count;
    codec->sample_rate = audio->rate;
    codec->time_base = (AVRational){1, audio->rate};
    codec->ch_layout = layout_of(audio->channels.count, audio->channels.mask);
    codec->sample_fmt = AV_SAMPLE_FMT_FLTP;
    codec->flags |= AV_CODEC_FLAG_GLOBAL_HEADER | AV_CODEC_FLAG_BITEXACT;
    codec->bit_rate = 0;
    if (audio->encoding) {
        codec->sample_fmt = AV_SAMPLE_FMT_S32;
        codec->bits_per_raw_sample = 24;
    } else if (codec->codec_id == AV_CODEC_ID_OPUS) {
        codec->sample_fmt = AV_SAMPLE_FMT_FLT;
        codec->bit_rate = OPUS_BITS_PER_CHANNEL * channels;
        av_opt_set_int(codec->priv_data, "mapping_family", opus_family(&audio->channels), 0);
    } else if (codec->codec_id == AV_CODEC_ID_AAC) {
        codec->bit_rate = AAC_BITS_PER_CHANNEL * channels;
    } else if (codec->codec_id == AV_CODEC_ID_MP3) {
        codec->flags |= AV_CODEC_FLAG_QSCALE;
        codec->global_quality = FF_QP2LAMBDA * MP3_QUALITY;
        codec->compression_level = MP3_EFFORT;
    } else {
        codec->flags |= AV_CODEC_FLAG_QSCALE;
        codec->global_quality = FF_QP2LAMBDA * VORBIS_QUALITY;
    }
}

int encoder_open(Encoder* encoder, const Output* output)
{
    const AudioFormat* const audio = &output->audio;
    // FLAC inside Matroska would give an array a layout.
    const bool array =
        audio->type == TYPE_MKV && audio->channels.count > 2 && !audio->channels.mask;
    const AVCodec* const codec =
        avcodec_find_encoder_by_name(array ? "pcm_s24le" : FILE_TYPES[audio->type].encoder);
    if (!codec) {
        return AVERROR_ENCODER_NOT_FOUND;
    }
    encoder->codec = checked(avcodec_alloc_context3(codec));
    encoder->packet = checked(av_packet_alloc());
    encoder->keeps_order = vorbis_misplaces(audio);
    configure(encoder->codec, audio);
    const int result = avcodec_open2(encoder->codec, codec, NULL);
    if (result < 0) {
        return result;
    }
    if (FILE_TYPES[audio->type].muxer) {
        return muxer_open(&encoder->muxer, output, encoder->codec);
    }
    ogg_file_open(&encoder->ogg, output, encoder->codec);
    return 0;
}

void encoder_close(Encoder* encoder)
{
    ogg_file_close(&encoder->ogg);
    muxer_close(&encoder->muxer);
    avcodec_free_context(&encoder->codec);
    av_packet_free(&encoder->packet);
}

static int put_packet(Encoder* encoder, AVPacket* packet)
{
    if (encoder->muxer.context) {
        return muxer_write(&encoder->muxer, packet);
    }
    ogg_file_write(&encoder->ogg, packet);
    return 0;
}

/// libavcodec takes channels for loudspeakers, and sorts them into Vorbis's order. This undoes it.
static void keep_order(AVFrame* frame)
{
    static const char* const taken_from[] = {[3] = "021", "0123",    "02134",
                                             "021453",    "0215643", "02167453"};
    uint8_t* planes[AV_NUM_DATA_POINTERS];
    memcpy(planes, frame->data, sizeof planes);
    for (int c = 0; c < frame->ch_layout.nb_channels; ++c) {
        frame->data[taken_from[frame->ch_layout.nb_channels][c] - '0'] = planes[c];
    }
}

int encoder_write(Encoder* encoder, AVFrame* frame)
{
    if (frame && encoder->keeps_order) {
        keep_order(frame);
    }
    if (frame) {
        frame->pts = encoder->frames;
        encoder->frames += frame->nb_samples;
    }
    int result = avcodec_send_frame(encoder->codec, frame);
    while (result >= 0) {
        result = avcodec_receive_packet(encoder->codec, encoder->packet);
        if (result == AVERROR_EOF) {
            return put_packet(encoder, NULL);
        }
        if (result < 0) {
            return result == AVERROR(EAGAIN) ? 0 : result;
        }
        result = put_packet(encoder, encoder->packet);
    }
    return result;
}
