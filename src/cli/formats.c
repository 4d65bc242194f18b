// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/formats.h"

#include "cli/versions.h"

#include <libavutil/avstring.h>
#include <libavutil/opt.h>
#include <sndfile.h>

// Types of file

enum { MAX_VORBIS_RATE = 192000, MAX_FLAC_CHANNELS = 8 };

const FileType FILE_TYPES[TYPE_COUNT] = {
    [TYPE_WAV] = {"wav", "wav,wave,bwf,amb", SF_FORMAT_WAV, NULL, NULL},
    [TYPE_RF64] = {"rf64", "rf64,wav,bwf", SF_FORMAT_RF64, NULL, NULL},
    [TYPE_W64] = {"w64", "w64", SF_FORMAT_W64, NULL, NULL},
    [TYPE_AIFF] = {"aiff", "aiff,aif,aifc", SF_FORMAT_AIFF, NULL, NULL},
    [TYPE_CAF] = {"caf", "caf", SF_FORMAT_CAF, NULL, NULL},
    [TYPE_AU] = {"au", "au,snd", SF_FORMAT_AU, NULL, NULL},
    [TYPE_FLAC] = {"flac", "flac", SF_FORMAT_FLAC, NULL, NULL},
    [TYPE_VORBIS] = {"ogg", "ogg,oga", 0, "libvorbis", NULL},
    [TYPE_OPUS] = {"opus", "opus,ogg,oga", 0, "libopus", NULL},
    [TYPE_MP3] = {"mp3", "mp3", 0, "libmp3lame", "mp3"},
    [TYPE_M4A] = {"m4a", "m4a,m4b", 0, "aac", "ipod"},
    [TYPE_MP4] = {"mp4", "mp4,m4v", 0, "aac", "mp4"},
    [TYPE_MOV] = {"mov", "mov", 0, "aac", "mov"},
    [TYPE_MKV] = {"mkv", "mkv", 0, "flac", "matroska"},
    [TYPE_WEBM] = {"webm", "webm", 0, "libopus", "webm"},
};

bool type_suits(Type type, const char* extension)
{
    return av_match_name(extension, FILE_TYPES[type].extensions);
}

Type type_named(const char* name)
{
    for (Type type = TYPE_WAV; type < TYPE_COUNT; ++type) {
        if (type_suits(type, name)) {
            return type;
        }
    }
    return TYPE_OTHER;
}

bool extension_is_media(const char* extension)
{
    static const char read_only[] =
        "3gp,aac,ac3,alac,amr,ape,asf,avi,dff,dsf,dts,eac3,flv,m2ts,mka,"
        "mp2,mpc,mpeg,mpg,mts,mxf,ogv,shn,sph,spx,tak,ts,tta,vob,voc,"
        "weba,wma,wmv,wv";
    return type_named(extension) != TYPE_OTHER || av_match_name(extension, read_only);
}

bool type_holds(Type type, const AVCodecParameters* codec)
{
    const char* const name = avcodec_get_name(codec->codec_id);
    if (type == TYPE_WEBM) {
        return av_match_name(name, "vp8,vp9,av1,webvtt");
    }
    // The muxers list these, but refuse them or lose the format of their pixels.
    static const char* const refused[TYPE_COUNT] = {[TYPE_MP4] = "vp8",
                                                    [TYPE_MOV] = "vp8,vp9,av1,rawvideo",
                                                    [TYPE_MKV] = "rv10,rv20,qtrle,rawvideo"};
    if (av_match_name(name, refused[type])) {
        return false;
    }
    const AVOutputFormat* const muxer = av_guess_format(FILE_TYPES[type].muxer, NULL, NULL);
    return avformat_query_codec(muxer, codec->codec_id, FF_COMPLIANCE_UNOFFICIAL) > 0;
}

uint32_t encoding_bytes(int encoding)
{
    static const uint8_t bytes[] = {
        [SF_FORMAT_PCM_S8] = 1, [SF_FORMAT_PCM_U8] = 1, [SF_FORMAT_ULAW] = 1,
        [SF_FORMAT_ALAW] = 1,   [SF_FORMAT_PCM_16] = 2, [SF_FORMAT_PCM_24] = 3,
        [SF_FORMAT_PCM_32] = 4, [SF_FORMAT_FLOAT] = 4,  [SF_FORMAT_DOUBLE] = 8};
    return (size_t)encoding < sizeof bytes ? bytes[encoding] : 0;
}

uint32_t encoding_bits(int encoding)
{
    if (encoding == SF_FORMAT_ULAW || encoding == SF_FORMAT_ALAW) {
        return 16;
    }
    const bool floating = encoding == SF_FORMAT_FLOAT || encoding == SF_FORMAT_DOUBLE;
    return floating ? 0 : 8 * encoding_bytes(encoding);
}

static bool fit_encoding(AudioFormat* audio, int container)
{
    const int own = audio->encoding;
    const bool eight_bits = encoding_bits(own) == 8;
    const int choices[] = {own, eight_bits ? SF_FORMAT_PCM_S8 : own,
                           eight_bits ? SF_FORMAT_PCM_U8 : own,
                           encoding_bytes(own) <= 2 ? SF_FORMAT_PCM_16 : SF_FORMAT_PCM_24};
    for (size_t i = 0; i < FF_ARRAY_ELEMS(choices); ++i) {
        audio->encoding = choices[i];
        const SF_INFO header = {.samplerate = audio->rate,
                                .channels = (int)audio->channels.count,
                                .format = container | choices[i]};
        if (sf_format_check(&header)) {
            return true;
        }
    }
    return false;
}

/// The lowest rate that loses no treble, or else the highest.
static int nearest_rate(const AVCodec* codec, int rate)
{
    const int* const rates = codec ? encoder_rates(codec) : NULL;
    if (!rates) {
        return codec && codec->id == AV_CODEC_ID_VORBIS ? FFMIN(rate, MAX_VORBIS_RATE) : rate;
    }
    int best = 0;
    for (const int* each = rates; *each; ++each) {
        if (best < rate ? *each > best : *each >= rate && *each < best) {
            best = *each;
        }
    }
    return best;
}

/// The layout that a lossy format gives these channels, or 0 if it would misplace any. A single
/// pair of surrounds is the same whether it is called side or back.
static uint64_t lossy_mask(const Channels* channels, bool aac)
{
    static const uint64_t xiph_masks[] = {0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F};
    static const uint64_t aac_masks[] = {0, 0x4, 0x3, 0x7, 0x107, 0x37, 0x3F, 0, 0x63F};
    const uint64_t mask =
        channels->count <= 8 ? (aac ? aac_masks : xiph_masks)[channels->count] : 0;
    const uint64_t own = channels->mask >> 4U == 0x60 ? channels->mask ^ 0x630U : channels->mask;
    return channels->count <= 2 || own == mask ? mask : 0;
}

bool type_fit(Type type, const AudioFormat* audio, AudioFormat* fitted)
{
    const Channels* const channels = &audio->channels;
    *fitted = *audio;
    fitted->type = type;
    if (type == TYPE_FLAC && audio->rate > UINT16_MAX) { // Its frames then count in tens of hertz
        fitted->rate = (audio->rate + 9) / 10 * 10;
    }
    if (FILE_TYPES[type].container) {
        return fit_encoding(fitted, FILE_TYPES[type].container);
    }
    if (type == TYPE_MKV) {
        fitted->channels.mask = channels->count <= MAX_FLAC_CHANNELS ? channels->mask : 0;
        fitted->encoding =
            encoding_bytes(audio->encoding) <= 2 ? SF_FORMAT_PCM_16 : SF_FORMAT_PCM_24;
        return true;
    }
    const AVCodec* const codec = avcodec_find_encoder_by_name(FILE_TYPES[type].encoder);
    const bool xiph = type == TYPE_VORBIS || type == TYPE_OPUS || type == TYPE_WEBM;
    fitted->encoding = 0;
    fitted->rate = type == TYPE_WEBM ? 48000 : nearest_rate(codec, audio->rate);
    fitted->channels.mask = lossy_mask(channels, !xiph);
    if (type == TYPE_MP3) {
        return channels->count <= 2;
    }
    return fitted->channels.mask || xiph;
}

// Conversion

AVFrame* frame_new(enum AVSampleFormat format, int rate, AVChannelLayout layout, int frames)
{
    AVFrame* frame = checked(av_frame_alloc());
    frame->format = format;
    frame->sample_rate = rate;
    frame->ch_layout = layout;
    frame->nb_samples = frames;
    memory_check(av_frame_get_buffer(frame, 0));
    return frame;
}

Converter converter_new(const AudioFormat* audio, enum AVSampleFormat format)
{
    return (Converter){.queue = checked(av_audio_fifo_alloc(format, (int)audio->channels.count, 1)),
                       .rate = audio->rate,
                       .format = format,
                       .layout = channel_layout(audio->channels.count, audio->channels.mask)};
}

void converter_destroy(Converter* converter)
{
    av_audio_fifo_free(converter->queue);
    swr_free(&converter->resampler);
}

static int resample(Converter* converter, uint8_t** planes, int frames)
{
    const int room = swr_get_out_samples(converter->resampler, frames) + 1;
    AVFrame* out = frame_new(converter->format, converter->rate, converter->layout, room);
    int result = swr_convert(converter->resampler, out->extended_data, room, (void*)planes, frames);
    if (result > 0) {
        result = av_audio_fifo_write(converter->queue, (void**)out->extended_data, result);
    }
    av_frame_free(&out);
    return result;
}

static int flush(Converter* converter)
{
    if (!converter->resampler) {
        return 0;
    }
    const int result = resample(converter, NULL, 0);
    swr_free(&converter->resampler);
    return result;
}

/// Channels are mixed only if their count differs, and then a mono sound keeps its level.
static int restart(Converter* converter, const AVFrame* frame)
{
    const int flushed = flush(converter);
    if (flushed < 0) {
        return flushed;
    }
    const int count = frame->ch_layout.nb_channels;
    AVChannelLayout layout = count == converter->layout.nb_channels
                                 ? converter->layout
                                 : channel_layout((uint32_t)count, channel_mask(&frame->ch_layout));
    converter->in_rate = frame->sample_rate;
    converter->in_format = frame->format;
    converter->in_channels = count;
    const int result =
        swr_alloc_set_opts2(&converter->resampler, &converter->layout, converter->format,
                            converter->rate, &layout, frame->format, frame->sample_rate, 0, NULL);
    if (result < 0) {
        return result;
    }
    av_opt_set_double(converter->resampler, "rematrix_maxval", 1, 0);
    if (count == 1 && converter->layout.nb_channels == 2) {
        av_opt_set_double(converter->resampler, "rematrix_volume", M_SQRT2, 0);
    }
    return swr_init(converter->resampler);
}

int converter_add(Converter* converter, const AVFrame* frame)
{
    if (!frame) {
        return flush(converter);
    }
    if (!converter->resampler || frame->format != converter->in_format ||
        frame->sample_rate != converter->in_rate ||
        frame->ch_layout.nb_channels != converter->in_channels) {
        const int result = restart(converter, frame);
        if (result < 0) {
            return result;
        }
    }
    return resample(converter, frame->extended_data, frame->nb_samples);
}
