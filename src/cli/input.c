// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/input.h"

#include "cli/versions.h"

#include <libavutil/intreadwrite.h>

// The type, depth and channels, from the very stream that is decoded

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
        (uint32_t)layout->nb_channels, channel_mask(layout), chunk->ambisonic, false, {0}};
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

static /// ADPCM and its like are not kept, since they would pad the length to whole blocks.
    AudioFormat
    format_of_sndfile(const SF_INFO* header)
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

/// The type of video that can hold the input's picture, or TYPE_OTHER if it has none.
static Type video_type_of(const Decoder* decoder, Source* source, const Probe* probe)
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

static bool is_32_bit_flac(const AVCodecParameters* codec)
{
    return codec->codec_id == AV_CODEC_ID_FLAC && codec->extradata_size >= 14 &&
           (AV_RB16(codec->extradata + 12) >> 4U & 31U) + 1 > 24;
}

// Opening

enum { SNDFILE_FRAMES = 4096 }; ///< Read at a time

struct Reader {
    Input input;
    Section section;
    Decoder decoder;
    AVIOContext* io; ///< These two are set if libsndfile decodes
    SNDFILE* sndfile;
    Converter converter;

    /// Of lossless samples, but of lossy packets: a tagger may rewrite how those are trimmed, and
    /// their samples depend on the decoder's version.
    struct AVHashContext* hash;

    bool damaged;
    bool ended;
    int64_t frames_read;
};

/// Moves on to the next section. False if there is none.
static bool find_section(Reader* reader)
{
    Input* const input = &reader->input;
    const Section last = reader->section;
    const bool follows = last.span.end > 0;
    const Span rest = {follows ? last.span.end : input->probe.span.start, input->probe.span.end};
    Section section = {.span = follows ? (Span){0} : rest};
    if (input->probe.framed) {
        section = section_of_frames(&input->source, rest, follows);
        // A recording of a broadcast starts and ends inside a frame, and has lost nothing.
        reader->damaged |= section.truncated && section.span.start == rest.start;
    } else if (probe_is(&input->probe, "ogg")) {
        section = section_of_ogg(&input->source, rest, follows ? NULL : &input->tags.xiph);
        reader->damaged |= follows && section.span.end > 0 && section.serial == last.serial;
    }
    reader->damaged |= section.damaged;
    reader->section = section;
    return section.span.end > 0;
}

/// Opens the next section that holds sound. If there is none, returns why the last one failed.
static int open_section(Reader* reader)
{
    // A hole starts inside the last frame before it, which may then have given no samples.
    const double dropped = reader->decoder.demuxer.had_error ? reader->section.frame_seconds : 0;
    int result = AVERROR_EOF;
    while (result < 0) {
        if (!find_section(reader)) {
            return result;
        }
        reader->damaged |= result != AVERROR_EOF;
        decoder_close(&reader->decoder);
        result = decoder_open(&reader->decoder, &reader->input.source, &reader->input.probe,
                              reader->section.span, reader->hash);
    }
    if (reader->section.damaged) {
        reader->decoder.silence += reader->section.lost + dropped;
    }
    return result;
}

/// libsndfile knows old formats that libavformat lacks or misreads, and decodes ADPCM exactly.
static bool suits_sndfile(const Reader* reader, int opened)
{
    const Probe* const probe = &reader->input.probe;
    const char* const not_its_own = "flac,ogg,mov,matroska,mpegts,mpeg,avi,asf,flv,ac3,eac3,wv,ape";
    if (!reader->input.source.seekable || probe->framed || probe_is(probe, not_its_own)) {
        return false;
    }
    if (opened < 0 || !probe_is(probe, "wav,w64,aiff,caf,au,voc")) {
        return true;
    }
    const char* const codec = reader->decoder.codec->codec->name;
    const bool swapped = probe_is(probe, "wav") && probe->chunks.big_endian;
    const bool modern =
        strncmp(codec, "pcm", 3) == 0 || strncmp(codec, "mp", 2) == 0 || strcmp(codec, "alac") == 0;
    return swapped || !(modern || probe->chunks.pcm);
}

static void open_sndfile(Reader* reader)
{
    Input* const input = &reader->input;
    SF_INFO header = {0};
    reader->io = io_reader(&input->source, input->probe.span);
    reader->sndfile = io_open_sndfile(reader->io, SFM_READ, &header);
    if (reader->sndfile) {
        input->audio = format_of_sndfile(&header);
        input->frames = header.frames;
    }
}

static bool explain_failure(const Reader* reader, int error)
{
    const Input* const input = &reader->input;
    const char* const name = input->source.name;
    const AVStream* const stream = reader->decoder.demuxer.stream;
    const bool truncated = input->probe.chunks.truncated || input->probe.overrun;
    if (input->source.error) {
        return FAIL(name, "%s", strerror(input->source.error));
    }
    if (!DECODES_32_BIT_FLAC && stream && is_32_bit_flac(stream->codecpar)) {
        return FAIL(name, "32-bit FLAC cannot be decoded; convert it to WAV with 'flac -d'");
    }
    if (stream && error == AVERROR_DECODER_NOT_FOUND) {
        return FAIL(name, "its sound is in a codec that cannot be decoded (%s, '%s')",
                    avcodec_get_name(stream->codecpar->codec_id),
                    av_fourcc2str(stream->codecpar->codec_tag));
    }
    if (!input->probe.format && !truncated) {
        return FAIL(name, "is not an audio file, or is damaged");
    }
    const bool whole = !truncated && !reader->damaged && !reader->decoder.damaged;
    if (error == AVERROR_STREAM_NOT_FOUND || (stream && error == AVERROR_EOF)) {
        return FAIL(name, "%sholds no audio", whole ? "" : "is truncated, and ");
    }
    return FAIL(name, "is truncated or damaged, and cannot be decoded");
}

static void describe(Reader* reader)
{
    Input* const input = &reader->input;
    const Decoder* const decoder = &reader->decoder;
    const Span span = reader->section.span;
    const Type type = type_of(decoder, &input->probe);
    input->audio = (AudioFormat){type, rate_of(decoder, type), encoding_of(decoder, type),
                                 channels_of(decoder, &input->probe)};
    input->video = video_type_of(decoder, &input->source, &input->probe);
    input->origin = decoder->origin;
    input->exact = decoder->demuxer.frames > 0;
    const double seconds = demuxer_duration(&decoder->demuxer) *
                           (double)(input->probe.span.end - span.start) /
                           (double)(span.end - span.start);
    input->frames =
        input->exact ? decoder->demuxer.frames : llround(fmin(seconds, 1e9) * input->audio.rate);

    // A chain may change its codec, so none is its own.
    if (probe_is(&input->probe, "ogg")) {
        const Span rest = {span.end, input->probe.span.end};
        const Section next = section_of_ogg(&input->source, rest, NULL);
        input->audio.type = next.span.end > 0 ? TYPE_OTHER : input->audio.type;
    }
}

static bool check_limits(const Input* input)
{
    const AudioFormat* const audio = &input->audio;
    if (audio->rate < UNSING_MIN_RATE || audio->rate > UNSING_MAX_RATE) {
        return FAIL(input->source.name, "the sample rate is %d Hz; it must be from %d to %d Hz",
                    audio->rate, UNSING_MIN_RATE, UNSING_MAX_RATE);
    }
    if (audio->channels.count > UNSING_MAX_CHANNELS) {
        return FAIL(input->source.name, "has %u channels; the most is %d", audio->channels.count,
                    UNSING_MAX_CHANNELS);
    }
    return true;
}

/// Only PCM WAV can be decoded as it comes through a pipe.
static bool open_source(Source* source, const char* path)
{
    if (!source_open(source, path)) {
        return false;
    }
    const bool readable = source->seekable || chunks_read(source, (Span){0, source->size}).pcm;
    return readable || source_spool(source);
}

static bool start(Reader* reader, const char* path)
{
    Input* const input = &reader->input;
    Source* const source = &input->source;
    if (!open_source(source, path)) {
        return false;
    }
    demuxer_prepare(source);
    input->probe = probe_source(source);
    if (probe_is(&input->probe, "hls,dash,concat,imf,sdp") || source_has(source, 0, "#EXTM3U")) {
        return FAIL(source->name, "is a playlist; name the files that it lists");
    }
    const int opened = input->probe.format ? open_section(reader) : AVERROR_INVALIDDATA;
    if (suits_sndfile(reader, opened)) {
        open_sndfile(reader);
    }
    if (!reader->sndfile && opened < 0) {
        return explain_failure(reader, opened);
    }
    if (!reader->sndfile) {
        describe(reader);
    }
    reader->damaged |= input->probe.chunks.truncated || input->probe.overrun;
    tags_read(&input->tags, source, &input->probe, &reader->decoder.demuxer);
    if (!check_limits(input)) {
        return false;
    }
    reader->converter = converter_new(&input->audio, AV_SAMPLE_FMT_FLTP);
    return true;
}

Reader* reader_open(const char* path)
{
    Reader* const reader = checked(calloc(1, sizeof *reader));
    reader->hash = digest_start();
    if (!start(reader, path)) {
        reader_free(reader);
        return NULL;
    }
    return reader;
}

void reader_free(Reader* reader)
{
    if (!reader) {
        return;
    }
    if (reader->sndfile) {
        sf_close(reader->sndfile);
    }
    io_close(reader->io);
    decoder_close(&reader->decoder);
    converter_destroy(&reader->converter);
    source_close(&reader->input.source);
    tags_free(&reader->input.tags);
    av_hash_freep(&reader->hash);
    free(reader);
}

Input* reader_input(Reader* reader)
{
    return &reader->input;
}

// Reading

static int read_sndfile(Reader* reader, AVFrame** frame)
{
    const Converter* const converter = &reader->converter;
    *frame = frame_new(AV_SAMPLE_FMT_FLT, converter->rate, converter->layout, SNDFILE_FRAMES);
    (*frame)->nb_samples =
        (int)sf_readf_float(reader->sndfile, (void*)(*frame)->data[0], SNDFILE_FRAMES);
    reader->damaged |= sf_error(reader->sndfile) != SF_ERR_NO_ERROR;
    return (*frame)->nb_samples > 0 ? 0 : AVERROR_EOF;
}

static int read_sections(Reader* reader, AVFrame** frame)
{
    const int result = decoder_read(&reader->decoder, frame);
    if (result != AVERROR_EOF) {
        return result;
    }
    reader->damaged |= reader->decoder.damaged;
    const int opened = open_section(reader);
    reader->damaged |= opened < 0 && opened != AVERROR_EOF;
    if (opened < 0) {
        return AVERROR_EOF;
    }
    return decoder_read(&reader->decoder, frame);
}

static void hash_samples(struct AVHashContext* hash, const AVFrame* frame)
{
    const int channels = frame->ch_layout.nb_channels;
    const int planes = av_sample_fmt_is_planar(frame->format) ? channels : 1;
    const int bytes =
        frame->nb_samples * (channels / planes) * av_get_bytes_per_sample(frame->format);
    for (int plane = 0; plane < planes; ++plane) {
        av_hash_update(hash, frame->extended_data[plane], (size_t)bytes);
    }
}

static bool queue_frame(Reader* reader)
{
    AVFrame* frame = NULL;
    int result = reader->sndfile ? read_sndfile(reader, &frame) : read_sections(reader, &frame);
    reader->ended = result == AVERROR_EOF;
    if (result >= 0 && (reader->sndfile || !reader->decoder.packets)) {
        hash_samples(reader->hash, frame);
    }
    if (result >= 0 || reader->ended) {
        result = converter_add(&reader->converter, reader->ended ? NULL : frame);
    }
    av_frame_free(&frame);
    if (result == AVERROR_PATCHWELCOME) {
        return FAIL(reader->input.source.name,
                    "has %d-bit samples in 32-bit words, packed in an unknown way",
                    reader->decoder.demuxer.low_bits);
    }
    if (result < 0) {
        return FAIL(reader->input.source.name, "cannot be decoded: %s", av_err2str(result));
    }
    return true;
}

/// Decides whether what was read will do, once there is no more.
static bool check_end(const Reader* reader)
{
    const Input* const input = &reader->input;
    if (input->source.error) {
        return FAIL(input->source.name, "%s", strerror(input->source.error));
    }
    if (reader->frames_read == 0) {
        return FAIL(input->source.name, "%sholds no audio",
                    reader->damaged ? "is truncated, and " : "");
    }
    if (reader->damaged) {
        report(input->source.name,
               "warning: is truncated or damaged; using the %.1f s that it holds",
               (double)reader->frames_read / input->audio.rate);
    }
    return true;
}

int reader_read(Reader* reader, float** planes, uint32_t frames)
{
    while (!reader->ended && av_audio_fifo_size(reader->converter.queue) < (int)frames) {
        if (!queue_frame(reader)) {
            return -1;
        }
    }
    const int count = av_audio_fifo_read(reader->converter.queue, (void**)planes, (int)frames);
    reader->frames_read += count;
    if (count > 0) {
        return count;
    }
    return check_end(reader) ? 0 : -1;
}

Digest reader_finish(Reader* reader)
{
    while (!reader->ended) {
        if (!queue_frame(reader)) {
            return (Digest){""};
        }
        av_audio_fifo_reset(reader->converter.queue);
    }
    const Input* const input = &reader->input;
    if (input->source.error) {
        report(input->source.name, "%s", strerror(input->source.error));
        return (Digest){""};
    }
    uint8_t shape[8];
    AV_WL32(shape, (uint32_t)input->audio.rate);
    AV_WL32(shape + 4, input->audio.channels.count);
    av_hash_update(reader->hash, shape, sizeof shape);
    return digest_finish(&reader->hash);
}
