// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/decode.h"

#include <libavutil/intreadwrite.h>

// Packets, and what the container says of their time

#define EDIT_ROUNDING 0.002 ///< Seconds: a tick of the coarsest usual clock of an MP4 file

enum {
    SPARE_BYTES = 32 << 20, ///< For a decoded picture, or the index of a short file
    MAX_PADDING = 8192,     ///< Frames that an encoder adds at either end
};

/// Some demuxers skip damage, and tell of it only by logging an error.
static void on_log(void* object, int level, const char* format, va_list arguments)
{
    (void)format;
    (void)arguments;
    if (level <= AV_LOG_ERROR && object && *(const AVClass**)object == avformat_get_class()) {
        Demuxer* const demuxer = ((const AVFormatContext*)object)->opaque;
        if (demuxer) {
            demuxer->had_error = true;
        }
    }
}

void demuxer_prepare(const Source* source)
{
    av_log_set_callback(on_log);
    memory_allow(SPARE_BYTES + source->size);
}

static int rank(const AVStream* stream)
{
    const AVCodecParameters* const codec = stream->codecpar;
    return (codec->sample_rate > 0 ? 2048 : 0) +
           (stream->disposition & AV_DISPOSITION_DEFAULT ? 1024 : 0) +
           FFMIN(codec->ch_layout.nb_channels, 1023);
}

static void choose_streams(Demuxer* demuxer)
{
    for (unsigned i = 0; i < demuxer->context->nb_streams; ++i) {
        AVStream* const stream = demuxer->context->streams[i];
        if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO &&
            (!demuxer->stream || rank(stream) > rank(demuxer->stream))) {
            demuxer->stream = stream;
        } else if (stream_is_video(stream)) {
            demuxer->picture = stream;
            const int64_t start = stream->start_time == AV_NOPTS_VALUE ? 0 : stream->start_time;
            demuxer->video_start =
                fmin(demuxer->video_start, (double)start * av_q2d(stream->time_base));
        }
    }
}

/// libavformat goes by a WAV file's depth alone, where the samples may lie in wider words: at the
/// top if the header is extensible, and else at the bottom, as arecord writes them.
static void fix_packing(Demuxer* demuxer, const Chunks* chunks)
{
    AVCodecParameters* const codec = demuxer->stream->codecpar;
    const int depth = codec->bits_per_coded_sample;
    const int word = 8 * codec->block_align / FFMAX(codec->ch_layout.nb_channels, 1);
    const bool low = !chunks->extensible && word == 32 && depth > 16;
    if (codec->codec_tag == 1 && word - depth >= 8 && word <= 32 && (chunks->extensible || low)) {
        codec->codec_id = word == 32 ? AV_CODEC_ID_PCM_S32LE : AV_CODEC_ID_PCM_S24LE;
        codec->bits_per_raw_sample = depth;
        demuxer->low_bits = low ? depth : 0;
    }
}

/// An edit list may be rounded to milliseconds, where the track's own length is exact.
static int64_t unedited_duration(Source* source, const Probe* probe, int index)
{
    AVFormatContext* context = NULL;
    io_open_demuxer(&context, io_reader(source, probe->span), probe->format, "ignore_editlist=1");
    const int64_t duration = context ? context->streams[index]->duration : 0;
    io_close_demuxer(context);
    return duration;
}

/// The end of an MP4 track's sound in its own ticks, by iTunes's tag or else by its edit list.
static int64_t mp4_end(const Demuxer* demuxer, Source* source, const Probe* probe)
{
    AVStream* const stream = demuxer->stream;
    const int64_t first = avformat_index_get_entry(stream, 0)->timestamp;
    const int64_t unedited = av_sat_add64(first, unedited_duration(source, probe, stream->index));
    const AVDictionaryEntry* const gapless =
        av_dict_get(demuxer->context->metadata, "iTunSMPB", NULL, 0);
    int64_t fields[4] = {0}; // Nothing, the delay, the padding and the length
    char* rest = gapless ? gapless->value : NULL;
    for (size_t i = 0; rest && i < FF_ARRAY_ELEMS(fields); ++i) {
        fields[i] = strtoll(rest, &rest, 16);
    }
    if (fields[3] > 0) {
        return av_sat_add64(first, av_sat_add64(fields[1], fields[3]));
    }
    const bool edited =
        first <= 0 &&
        (double)stream->duration < (double)unedited - EDIT_ROUNDING / av_q2d(stream->time_base);
    return edited ? stream->duration : unedited;
}

static void trim_mp4(Demuxer* demuxer, Source* source, const Probe* probe)
{
    AVStream* const stream = demuxer->stream;
    const int entries = avformat_index_get_entries_count(stream);
    if (entries == 0) {
        return;
    }
    const double tick = av_q2d(stream->time_base);
    const double last = (double)avformat_index_get_entry(stream, entries - 1)->timestamp * tick;
    const double end = (double)mp4_end(demuxer, source, probe) * tick;
    if (fabs(end - last) * stream->codecpar->sample_rate < MAX_PADDING) { // Else it is stale
        demuxer->end = end;
    }
}

/// `duration` is the header's, in the stream's ticks. libavformat later guesses where there is
/// none.
static void read_length(Demuxer* demuxer, const Probe* probe, int64_t duration)
{
    const AVStream* const stream = demuxer->stream;
    const AVCodecParameters* const codec = stream->codecpar;
    const double rate = FFMAX(codec->sample_rate, 1);
    const double seconds = (double)FFMAX(duration, 0) * av_q2d(stream->time_base);
    const bool pcm = av_get_exact_bits_per_sample(codec->codec_id) >= 8;
    if (pcm && probe_is(probe, "wav,w64") && probe->chunks.data_bytes >= 0) {
        const int word = av_get_bits_per_sample(codec->codec_id) / 8;
        demuxer->frames = probe->chunks.data_bytes / word / FFMAX(codec->ch_layout.nb_channels, 1);
        demuxer->end = (double)demuxer->frames / rate;
    } else if (probe_is(probe, pcm ? "aiff,caf,au" : "flac") && probe->chunks.data_bytes >= 0) {
        demuxer->frames = FFMAX(duration, 0);
        if (probe_is(probe, "au") && duration > 0) { // libavformat reads on into what follows
            demuxer->end = seconds;
        }
    } else if (probe_is(probe, "ogg") && codec->codec_id == AV_CODEC_ID_VORBIS && duration > 0) {
        demuxer->end =
            (double)FFMAX(stream->start_time, 0) / rate + (double)stream->duration / rate;
    } else if (probe_is(probe, "mp3,mov,wv,ape,tta,tak")) {
        demuxer->stated_end = fmax(seconds - MAX_PADDING / rate, 0);
    }
    if (demuxer->frames > 0) {
        demuxer->stated_end = ((double)demuxer->frames - 0.5) / rate;
    }
}

int demuxer_open(Demuxer* demuxer, Source* source, const Probe* probe, Span span)
{
    *demuxer = (Demuxer){.video_start = HUGE_VAL, .end = HUGE_VAL};
    const bool endless = probe->chunks.data_bytes < 0;
    // A WAV file's packets are of 4 KiB unless we ask, and then cost more than its samples.
    const char* const options = endless ? "ignore_length=1" : "max_size=65536";
    const int result =
        io_open_demuxer(&demuxer->context, io_reader(source, span), probe->format, options);
    if (result < 0) {
        return result;
    }
    choose_streams(demuxer);
    const AVStream* const listed = demuxer->stream;
    const int64_t duration = listed ? listed->duration : 0;
    if (listed && probe_is(probe, "wav,w64")) {
        fix_packing(demuxer, &probe->chunks);
    }
    if (probe->chunks.pcm) { // Or megabytes of 16-bit samples are searched for another codec
        demuxer->context->probesize = 0;
    } else {
        demuxer->stream = NULL;
        demuxer->video_start = HUGE_VAL;
        avformat_find_stream_info(demuxer->context, NULL);
        choose_streams(demuxer);
    }
    if (!demuxer->stream) {
        return AVERROR_STREAM_NOT_FOUND;
    }
    read_length(demuxer, probe, demuxer->stream == listed ? duration : 0);
    if (probe_is(probe, "mov")) {
        trim_mp4(demuxer, source, probe);
    }
    demuxer->context->opaque = demuxer;
    return 0;
}

void demuxer_close(Demuxer* demuxer)
{
    io_close_demuxer(demuxer->context);
    *demuxer = (Demuxer){0};
}

bool demuxer_read(Demuxer* demuxer, AVPacket* packet)
{
    AVIOContext* const io = demuxer->context->pb;
    for (int64_t stuck_at = -1; stuck_at != avio_tell(io);) {
        stuck_at = avio_tell(io);
        const int result = av_read_frame(demuxer->context, packet);
        if (result >= 0 || result == AVERROR_EOF) {
            return result >= 0;
        }
        demuxer->had_error |= result != AVERROR(EAGAIN);
    }
    return false;
}

// Frames

// Seconds.
#define TIMESTAMP_JITTER 0.015 ///< Less than a lost packet, and more than rounding
#define COARSE_JITTER 0.1      ///< Of DVDs, and of codecs whose blocks vary in size
#define MAX_OVERLAP 1.0 ///< A longer step back starts a new clock, as does any in a broadcast

enum { SILENT_FRAMES = 8192 }; ///< Given out at a time

/// libopus is the reference, but libavcodec reorders its channels even where they have no layout.
static const AVCodec* find_codec(const AVCodecParameters* parameters)
{
    const enum AVCodecID id = parameters->codec_id;
    const AVCodec* better = NULL;
    if (id == AV_CODEC_ID_MP2) {
        better = avcodec_find_decoder_by_name("mp2float");
    } else if (id == AV_CODEC_ID_OPUS && parameters->ch_layout.nb_channels <= 2) {
        better = avcodec_find_decoder_by_name("libopus");
    }
    return better ? better : avcodec_find_decoder(id);
}

/// Moves samples to the top of their words. False if the bits above them are in use.
static bool raise_samples(AVFrame* frame, int depth)
{
    uint32_t* const words = (void*)frame->data[0];
    for (int i = 0; i < frame->nb_samples * frame->ch_layout.nb_channels; ++i) {
        const uint32_t above = words[i] >> depth;
        if (above != 0 && above != UINT32_MAX >> depth) {
            return false;
        }
        words[i] <<= 32 - depth;
    }
    return true;
}

static void send_packet(Decoder* decoder)
{
    Demuxer* const demuxer = &decoder->demuxer;
    AVPacket* const packet = decoder->packet;
    if (!demuxer_read(demuxer, packet)) {
        avcodec_send_packet(decoder->codec, NULL);
        return;
    }
    // PCM samples of unknown length always end in a short packet, which is called corrupt.
    const bool pcm = av_get_exact_bits_per_sample(decoder->codec->codec_id) > 0;
    demuxer->had_error |= (packet->flags & AV_PKT_FLAG_CORRUPT) && (decoder->timed || !pcm);
    if (decoder->codec->codec_id == AV_CODEC_ID_VORBIS && isfinite(demuxer->end)) {
        av_packet_free_side_data(packet); // Its trimming is wrong for a stream of one page
    }
    // Newer demuxers mark padding by a rounded edit list, or in ALAC, which has none.
    uint8_t* const skip = av_packet_get_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, NULL);
    if (skip && (isfinite(demuxer->end) || decoder->codec->codec_id == AV_CODEC_ID_ALAC)) {
        AV_WL32(skip + 4, 0);
    }
    if (packet->stream_index == demuxer->stream->index && packet->size > 0) {
        if (decoder->packets) {
            av_hash_update(decoder->packets, packet->data, (size_t)packet->size);
        }
        demuxer->had_error |= avcodec_send_packet(decoder->codec, packet) < 0;
    }
    av_packet_unref(packet);
}

static bool decode(Decoder* decoder)
{
    for (;;) {
        const int result = avcodec_receive_frame(decoder->codec, decoder->next_frame);
        if (result == AVERROR_EOF || (result >= 0 && decoder->next_frame->sample_rate > 0)) {
            decoder->demuxer.had_error |= result >= 0 && decoder->next_frame->decode_error_flags;
            return result >= 0;
        }
        if (result == AVERROR(EAGAIN)) {
            send_packet(decoder);
        } else {
            decoder->demuxer.had_error = true;
        }
    }
}

static double timestamp(const Decoder* decoder)
{
    const int64_t ticks = decoder->next_frame->pts;
    return ticks == AV_NOPTS_VALUE
               ? decoder->clock
               : (double)ticks * av_q2d(decoder->demuxer.stream->time_base) + decoder->shift;
}

/// How many seconds after the clock the frame ahead belongs.
static double measure_gap(Decoder* decoder)
{
    const AVFormatContext* const context = decoder->demuxer.context;
    const enum AVCodecID id = decoder->codec->codec_id;
    const bool coarse = id == AV_CODEC_ID_VORBIS || strncmp(avcodec_get_name(id), "wma", 3) == 0 ||
                        strcmp(context->iformat->name, "mpeg") == 0;
    const double gap = timestamp(decoder) - decoder->clock;
    const double longest = demuxer_duration(&decoder->demuxer) + MAX_BROADCAST_GAP;
    const bool broadcast =
        context->iformat->flags & AVFMT_TS_DISCONT && !decoder->demuxer.had_error;
    const double jitter = coarse ? COARSE_JITTER : TIMESTAMP_JITTER;
    // Sound is dropped less readily than silence is added, so unsteady stamps cause only one gap.
    if (gap <= jitter && gap >= -3 * jitter) {
        return 0;
    }
    if (broadcast ? gap < 0 || gap > MAX_BROADCAST_GAP : gap < -MAX_OVERLAP || gap > longest) {
        decoder->shift -= gap;
        return 0;
    }
    return gap;
}

/// Puts the frame ahead `gap` seconds after the clock, and cuts off what is early or padding.
static void place(Decoder* decoder, double gap)
{
    AVFrame* const frame = decoder->next_frame;
    const double rate = frame->sample_rate;
    const double room = (decoder->demuxer.end - decoder->clock - gap) * rate;
    const int end = (int)lround(fmin(fmax(room, 0), frame->nb_samples));
    const int start = (int)lround(fmin(fmax(-gap * rate, 0), end));
    frame->nb_samples = end - start;
    decoder->silence = fmax(gap, 0);
    if (start > 0) {
        av_samples_copy(frame->extended_data, frame->extended_data, 0, start, frame->nb_samples,
                        frame->ch_layout.nb_channels, frame->format);
    }
}

/// A fault is damage if sound follows it. At the end it may be only junk.
static void advance(Decoder* decoder)
{
    Demuxer* const demuxer = &decoder->demuxer;
    while (decoder->next_frame->nb_samples == 0) {
        if (!decode(decoder)) {
            const bool may_be_junk = demuxer->stated_end > 0 && !demuxer->picture;
            decoder->damaged |= (demuxer->stated_end > 0 && decoder->clock < demuxer->stated_end) ||
                                (demuxer->had_error && !may_be_junk);
            return;
        }
        place(decoder, decoder->timed || demuxer->had_error ? measure_gap(decoder) : 0);
        decoder->damaged |= demuxer->had_error && decoder->next_frame->nb_samples > 0;
        demuxer->had_error = false;
    }
}

/// Sound starts with the picture if that is earlier, and never before time 0.
static void start_clock(Decoder* decoder)
{
    Demuxer* const demuxer = &decoder->demuxer;
    const double first = timestamp(decoder);
    if (decoder->codec->codec_id == AV_CODEC_ID_VORBIS && demuxer->stream->start_time == 0) {
        demuxer->end += fmax(first, 0); // A stream of one page is stamped a block too late
    }
    const double earliest = demuxer->context->iformat->flags & AVFMT_TS_DISCONT &&
                                    decoder->codec->codec_id != AV_CODEC_ID_VORBIS
                                ? -HUGE_VAL
                                : 0;
    const double origin = fmax(fmin(first, demuxer->video_start), earliest);
    const double tick = av_q2d(demuxer->stream->time_base);
    const bool rounded =
        fabs(first - origin) <= tick && tick * decoder->next_frame->sample_rate > 1.5;
    decoder->clock = decoder->origin = rounded ? first : origin;
    if (first - decoder->clock > demuxer_duration(demuxer) + MAX_BROADCAST_GAP) {
        decoder->clock = decoder->origin = first;
    }
    place(decoder, first - decoder->clock);
}

int decoder_open(Decoder* decoder, Source* source, const Probe* probe, Span span,
                 struct AVHashContext* hash)
{
    *decoder =
        (Decoder){.packet = checked(av_packet_alloc()),
                  .next_frame = checked(av_frame_alloc()),
                  .timed = probe_is(probe, "mov,matroska,mpegts,mpeg,flv,avi,asf,nut,ogg,flac")};
    int result = demuxer_open(&decoder->demuxer, source, probe, span);
    if (result < 0) {
        return result;
    }
    const AVStream* const stream = decoder->demuxer.stream;
    const AVCodec* const codec = find_codec(stream->codecpar);
    if (!codec) {
        return AVERROR_DECODER_NOT_FOUND;
    }
    decoder->codec = checked(avcodec_alloc_context3(codec));
    memory_check(avcodec_parameters_to_context(decoder->codec, stream->codecpar));
    decoder->codec->pkt_timebase = stream->time_base;
    decoder->packets =
        avcodec_descriptor_get(codec->id)->props & AV_CODEC_PROP_LOSSLESS ? NULL : hash;
    if (codec->id == AV_CODEC_ID_OPUS) {
        decoder->codec->request_sample_fmt = AV_SAMPLE_FMT_FLT;
    } else if (probe_is(probe, "flac,wv,ape,tta,tak,ac3,eac3") || codec->id == AV_CODEC_ID_FLAC) {
        decoder->codec->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
    }
    result = avcodec_open2(decoder->codec, codec, NULL);
    if (result < 0) {
        return result;
    }
    if (decode(decoder)) {
        start_clock(decoder);
        decoder->damaged = decoder->demuxer.had_error && probe_is(probe, "flac,mov");
        decoder->demuxer.had_error = false;
    }
    advance(decoder);
    return decoder->next_frame->nb_samples > 0 ? 0 : AVERROR_EOF;
}

void decoder_close(Decoder* decoder)
{
    demuxer_close(&decoder->demuxer);
    avcodec_free_context(&decoder->codec);
    av_packet_free(&decoder->packet);
    av_frame_free(&decoder->next_frame);
}

static AVFrame* make_silence(const AVFrame* like, int frames)
{
    const int channels = like->ch_layout.nb_channels;
    AVFrame* const frame =
        frame_new(like->format, like->sample_rate,
                  channel_layout((uint32_t)channels, channel_mask(&like->ch_layout)), frames);
    av_samples_set_silence(frame->extended_data, 0, frames, channels, like->format);
    return frame;
}

int decoder_read(Decoder* decoder, AVFrame** frame)
{
    advance(decoder);
    AVFrame* const next_frame = decoder->next_frame;
    if (next_frame->nb_samples == 0) {
        return AVERROR_EOF;
    }
    const double rate = next_frame->sample_rate;
    const int silent = (int)lround(fmin(decoder->silence * rate, SILENT_FRAMES));
    if (silent > 0) {
        *frame = make_silence(next_frame, silent);
    } else {
        *frame = checked(av_frame_alloc());
        av_frame_move_ref(*frame, next_frame);
    }
    decoder->silence -= silent / rate;
    decoder->clock += (*frame)->nb_samples / rate;
    const int depth = decoder->demuxer.low_bits;
    return !depth || raise_samples(*frame, depth) ? 0 : AVERROR_PATCHWELCOME;
}
