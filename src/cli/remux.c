// SPDX-License-Identifier: GPL-3.0-or-later

// Copies the input's picture, subtitles, fonts and chapters as they are.

#include "cli/mux.h"

#include "cli/versions.h"

// Frame times. AVI does not say when a frame is shown, and MPEG program streams say it only of
// some. With B-frames that is not the order in which they are stored, so it is found from their
// headers.

typedef struct StoredFrame {
    int64_t dts;   ///< When it is decoded, in the stream's ticks, or AV_NOPTS_VALUE
    int64_t place; ///< Rises in the order in which frames are shown
} StoredFrame;

// In frames.
enum {
    MAX_REORDERING = 64,
    MAX_UNSTATED_DELAY = 4, ///< A longer one comes of damage
};

typedef struct {
    AVCodecContext* codec;
    AVCodecParserContext* parser; ///< NULL if the codec has none
    int64_t groups;
    bool packed; ///< A B-frame has come early, and an empty frame will stand in for it
} Order;

/// DivX packs a B-frame into the packet of the frame that it rests on.
static bool holds_two_frames(const AVPacket* packet)
{
    static const uint8_t start[] = {0, 0, 1, 0xB6};
    const uint8_t* const end = packet->data + packet->size;
    const uint8_t* const first = memmem(packet->data, (size_t)packet->size, start, sizeof start);
    return first && memmem(first + 1, (size_t)(end - first - 1), start, sizeof start);
}

/// Frames are shown group by group. H.264 and HEVC number those from one key frame to the next.
/// In older codecs a group is any other frame, shown after the B-frames that follow it.
static int64_t place_of(Order* order, const AVPacket* packet)
{
    AVCodecParserContext* const parser = order->parser;
    uint8_t* parsed = NULL;
    int size = 0;
    parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;
    av_parser_parse2(parser, order->codec, &parsed, &size, packet->data, packet->size, 0, 0, 0);
    const enum AVCodecID id = order->codec->codec_id;
    const bool numbered = id == AV_CODEC_ID_H264 || id == AV_CODEC_ID_HEVC;
    bool leads = numbered ? parser->key_frame == 1 : parser->pict_type != AV_PICTURE_TYPE_B;
    if (leads && id == AV_CODEC_ID_MPEG4) {
        const bool stands_in = order->packed;
        order->packed = holds_two_frames(packet);
        leads = order->packed || !stands_in;
    }
    order->groups += leads;
    return order->groups * UINT32_MAX + (numbered ? parser->output_picture_number : leads);
}

/// libavformat may give a small frame the time of the next, which is then `dts` a second time.
static void make_room(FrameTimes* times, int64_t dts, int64_t duration)
{
    for (int i = times->count - 1; i >= 0 && times->frames[i].dts == dts; --i) {
        times->frames[i].dts = dts -= duration;
    }
}

static void read_frames(FrameTimes* times, Demuxer* demuxer, int stream_index)
{
    const AVCodecParameters* const codec = demuxer->context->streams[stream_index]->codecpar;
    Order order = {.codec = checked(avcodec_alloc_context3(NULL)),
                   .parser = av_parser_init((int)codec->codec_id)};
    memory_check(avcodec_parameters_to_context(order.codec, codec));
    times->delay = codec->video_delay;
    AVPacket* packet = checked(av_packet_alloc());
    for (StoredFrame frame = {.dts = AV_NOPTS_VALUE}; demuxer_read(demuxer, packet);
         av_packet_unref(packet)) {
        if (packet->stream_index != stream_index) {
            continue;
        }
        if (packet->dts != AV_NOPTS_VALUE) {
            frame.dts = packet->dts;
            make_room(times, frame.dts, packet->duration);
        } else if (frame.dts != AV_NOPTS_VALUE) {
            frame.dts += FFMAX(packet->duration, 1);
        }
        if (order.parser && packet->size > 0) {
            frame.place = place_of(&order, packet);
        }
        checked(av_dynarray2_add((void**)&times->frames, &times->count, sizeof frame,
                                 (const uint8_t*)&frame));
    }
    av_packet_free(&packet);
    av_parser_close(order.parser);
    avcodec_free_context(&order.codec);
}

/// How many frames are shown before this one.
static int rank_of(const FrameTimes* times, int number)
{
    const int first = FFMAX(number - MAX_REORDERING, 0);
    int rank = first;
    for (int i = first; i < FFMIN(number + MAX_REORDERING, times->count); ++i) {
        rank += times->frames[i].place < times->frames[number].place + (i < number);
    }
    return rank;
}

/// Reads all of one stream of the input. Returns an AVERROR code.
static int frame_times_read(FrameTimes* times, Input* input, int stream_index)
{
    Demuxer demuxer;
    const int result = demuxer_open(&demuxer, &input->source, &input->probe, input->probe.span);
    if (result >= 0) {
        read_frames(times, &demuxer, stream_index);
    }
    for (int i = 0; i < times->count; ++i) {
        const int delay = i - rank_of(times, i);
        times->delay = FFMAX(times->delay, delay <= MAX_UNSTATED_DELAY ? delay : 0);
    }
    demuxer_close(&demuxer);
    return result;
}

/// Stamps the stream's packet `number`, which counts from 0, unless no earlier one has a time.
static void frame_times_stamp(const FrameTimes* times, int number, AVPacket* packet)
{
    if (number >= times->count || times->frames[number].dts == AV_NOPTS_VALUE) {
        return;
    }
    // A frame is shown when the decoder takes the one that pushes it out.
    const int pusher = FFMAX(rank_of(times, number) + times->delay, number);
    const int stored = FFMIN(pusher, times->count - 1);
    packet->dts = times->frames[number].dts;
    packet->pts = times->frames[stored].dts + (pusher - stored) * FFMAX(packet->duration, 1);
}

// Streams

/// The start of the sound, where the output's clock is 0, in the ticks of `time_base`.
static int64_t origin_in(const Muxer* muxer, AVRational time_base)
{
    return llround(muxer->input->origin / av_q2d(time_base));
}

static int copy_stream(Muxer* muxer, AVStream* from)
{
    const Type type = muxer->type;
    const AVCodecParameters* const codec = from->codecpar;
    const bool video = stream_is_video(from);
    const bool font = codec->codec_type == AVMEDIA_TYPE_ATTACHMENT && type == TYPE_MKV;
    if (!video && !font && codec->codec_type != AVMEDIA_TYPE_SUBTITLE) {
        return 0;
    }
    const Input* const input = muxer->input;
    const bool own = type == input->video && type == TYPE_MOV && probe_is(&input->probe, "mov");
    if (!type_holds(type, codec) && !font && !(own && video)) {
        muxer->omitted = true;
        const int refusal = type_holds(input->video, codec) ? MUXER_BAD_VIDEO : MUXER_ODD_VIDEO;
        return video ? refusal : 0;
    }
    muxer->unturned |= !type_has_boxes(type) && matroska_loses_turn(from);
    AVStream* const to = checked(avformat_new_stream(muxer->context, NULL));
    stream_copy_parameters(to, from);
    // Apple's players tell by the tag whether they can play HEVC.
    const bool tag_suits = type_has_boxes(type) && probe_is(&input->probe, "mov") &&
                           (own || av_codec_get_id(muxer->context->oformat->codec_tag,
                                                   codec->codec_tag) == codec->codec_id);
    to->codecpar->codec_tag = tag_suits ? codec->codec_tag : 0;
    to->time_base = from->time_base;
    to->avg_frame_rate = from->avg_frame_rate;
    // Matroska's muxer takes the pixels' shape from the one, and MP4's from the other.
    to->sample_aspect_ratio = to->codecpar->sample_aspect_ratio =
        av_guess_sample_aspect_ratio(NULL, from, NULL);
    to->disposition = from->disposition;
    tags_copy_for_stem(&to->metadata, from->metadata);
    muxer->copies[from->index] = (Copy){.to = to, .hidden_start = INT64_MAX};
    return 0;
}

static void copy_chapter(Muxer* muxer, const AVChapter* from)
{
    AVFormatContext* const context = muxer->context;
    AVChapter* const to = checked(av_memdup(from, sizeof *from));
    memory_check(av_dynarray_add_nofree(&context->chapters, (int*)&context->nb_chapters, to));
    const int64_t origin = origin_in(muxer, from->time_base);
    to->start = FFMAX(av_sat_sub64(from->start, origin), 0);
    to->end = FFMAX(av_sat_sub64(from->end, origin), to->start);
    to->metadata = NULL;
    tags_copy_for_stem(&to->metadata, from->metadata);
}

int remux_open(Muxer* muxer)
{
    Input* const input = muxer->input;
    const bool video = type_is_video(muxer->type) && input->video;
    const bool chapters =
        muxer->type != TYPE_MP3 && probe_is(&input->probe, "mov,matroska,ogg,flac");
    if (!video && !chapters) {
        return 0;
    }
    int result = demuxer_open(&muxer->original, &input->source, &input->probe, input->probe.span);
    if (result < 0) {
        return video ? result : 0;
    }
    const AVFormatContext* const from = muxer->original.context;
    muxer->copies = checked(av_calloc(from->nb_streams, sizeof(Copy)));
    muxer->copy_count = video ? from->nb_streams : 0;
    for (unsigned i = 0; i < muxer->copy_count; ++i) {
        result = copy_stream(muxer, from->streams[i]);
        if (result < 0) {
            return result;
        }
    }
    for (unsigned i = 0; i < from->nb_chapters; ++i) {
        copy_chapter(muxer, from->chapters[i]);
    }
    return 0;
}

void remux_close(Muxer* muxer)
{
    demuxer_close(&muxer->original);
    for (unsigned i = 0; i < muxer->copy_count; ++i) {
        av_free(muxer->copies[i].times.frames);
    }
    av_free(muxer->copies);
}

// Packets

/// Whether a frame that is shown may rest on the hidden frame `number`, by MP4's index.
static bool is_needed(AVStream* from, int number)
{
    const AVIndexEntry* next = avformat_index_get_entry(from, ++number);
    while (next && next->flags & AVINDEX_DISCARD_FRAME && !(next->flags & AVINDEX_KEYFRAME)) {
        next = avformat_index_get_entry(from, ++number);
    }
    return next && !(next->flags & AVINDEX_KEYFRAME);
}

/// An edit list hides frames that others rest on. MP4's muxer hides those before time 0 itself.
static void note_times(Copy* copy, const AVPacket* packet, Type type)
{
    const int64_t end = av_sat_add64(packet->pts, packet->duration);
    copy->end = FFMAX(copy->end, end);
    if (!(packet->flags & AV_PKT_FLAG_DISCARD)) {
        copy->shown_end = FFMAX(copy->shown_end, end);
    } else if (packet->pts >= 0 || !type_has_boxes(type)) {
        copy->hidden_start = FFMIN(copy->hidden_start, packet->pts);
    }
}

static int copy_packet(Muxer* muxer, Copy* copy, AVPacket* packet)
{
    AVStream* const from = muxer->original.context->streams[packet->stream_index];
    const int number = copy->packets++;
    if (packet->pts == AV_NOPTS_VALUE || copy->times.frames) {
        const int result =
            copy->times.frames ? 0 : frame_times_read(&copy->times, muxer->input, from->index);
        frame_times_stamp(&copy->times, number, packet);
        if (packet->pts == AV_NOPTS_VALUE) {
            return result;
        }
    }
    const int64_t origin = origin_in(muxer, from->time_base);
    packet->pts -= origin;
    if (packet->flags & AV_PKT_FLAG_DISCARD && packet->pts >= 0 && !is_needed(from, number)) {
        return 0;
    }
    if (packet->dts != AV_NOPTS_VALUE) {
        packet->dts -= origin;
        const double time = (double)packet->dts * av_q2d(from->time_base);
        const bool broadcast = muxer->original.context->iformat->flags & AVFMT_TS_DISCONT;
        if (broadcast && time > fmax(muxer->copied_time, 0) + MAX_BROADCAST_GAP) {
            return MUXER_BAD_TIMESTAMPS;
        }
        muxer->copied_time = time;
    }
    note_times(copy, packet, muxer->type);
    packet->stream_index = copy->to->index;
    av_packet_rescale_ts(packet, from->time_base, copy->to->time_base);
    memory_allow(INDEX_BYTES);
    const int result = av_interleaved_write_frame(muxer->context, packet);
    return result == AVERROR(EINVAL) ? MUXER_BAD_TIMESTAMPS : result;
}

int remux_until(Muxer* muxer, double seconds)
{
    AVPacket* packet = checked(av_packet_alloc());
    int result = 0;
    while (result >= 0 && muxer->copy_count > 0 && muxer->copied_time < seconds) {
        if (!demuxer_read(&muxer->original, packet)) {
            muxer->copied_time = HUGE_VAL;
            break;
        }
        const unsigned index = (unsigned)packet->stream_index;
        if (index < muxer->copy_count && muxer->copies[index].to) {
            result = copy_packet(muxer, &muxer->copies[index], packet);
        }
        av_packet_unref(packet);
    }
    av_packet_free(&packet);
    return result;
}
