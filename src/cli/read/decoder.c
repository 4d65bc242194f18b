// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/read/decoder.h"

#include "cli/media/converter.h"

#include <libavutil/intreadwrite.h>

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

int decoder_open(Decoder* decoder, Source* source, const Probe* probe, Span span)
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
                  layout_of((uint32_t)channels, layout_mask(&like->ch_layout)), frames);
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
