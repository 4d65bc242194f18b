// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/write/frame_times.h"

#include "cli/read/demuxer.h"

#include <libavcodec/avcodec.h>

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

int frame_times_read(FrameTimes* times, Input* input, int stream_index)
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

void frame_times_stamp(const FrameTimes* times, int number, AVPacket* packet)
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
