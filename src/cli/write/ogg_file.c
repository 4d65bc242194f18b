// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/write/ogg_file.h"

#include "cli/tags/render.h"

#include <libavutil/crc.h>

static int put_packet(OggFile* ogg, ogg_packet packet, bool ends_page)
{
    if (ogg_stream_packetin(&ogg->stream, &packet) != 0) {
        return AVERROR(ENOMEM);
    }
    ogg_page page;
    while ((ends_page ? ogg_stream_flush : ogg_stream_pageout)(&ogg->stream, &page)) {
        outfile_write(ogg->file, ogg->file->size, page.header, (size_t)page.header_len);
        outfile_write(ogg->file, ogg->file->size, page.body, (size_t)page.body_len);
    }
    return 0;
}

/// libavcodec gives Opus's one header, or Vorbis's three behind a count and two sizes of a byte.
static int put_headers(OggFile* ogg, Blob comments)
{
    uint8_t* const data = ogg->codec->extradata;
    const int size = ogg->codec->extradata_size;
    const bool opus = ogg->codec->codec_id == AV_CODEC_ID_OPUS;
    const int setup = opus ? size : 3 + data[1] + data[2];
    const ogg_packet headers[] = {
        {.packet = opus ? data : data + 3, .bytes = opus ? size : data[1]},
        {.packet = comments.bytes, .bytes = comments.size},
        {.packet = data + setup, .bytes = size - setup}};
    int result = comments.size > 0 ? 0 : AVERROR(ENOMEM);
    for (int i = 0; result >= 0 && i < (opus ? 2 : 3); ++i) {
        result = put_packet(ogg, headers[i], opus || i != 1);
    }
    return result;
}

int ogg_file_open(OggFile* ogg, const Output* output, const AVCodecContext* codec)
{
    // Files that are joined need different serial numbers, and a second run the same.
    const char* const name = path_base(output->file->target->name);
    const uint32_t serial =
        av_crc(av_crc_get_table(AV_CRC_32_IEEE), 0, (const uint8_t*)name, strlen(name));
    *ogg = (OggFile){.file = output->file, .codec = codec, .held = av_packet_alloc()};
    if (!ogg->held || ogg_stream_init(&ogg->stream, (int)(serial >> 1U)) != 0) {
        return AVERROR(ENOMEM);
    }
    const Blob comments = render_ogg_comments(&output->input->tags, output->sound.type);
    const int result = put_headers(ogg, comments);
    av_free(comments.bytes);
    return result;
}

void ogg_file_close(OggFile* ogg)
{
    ogg_stream_clear(&ogg->stream);
    av_packet_free(&ogg->held);
}

int ogg_file_write(OggFile* ogg, AVPacket* packet)
{
    const AVCodecContext* const codec = ogg->codec;
    AVPacket* const held = ogg->held;
    int64_t end = held->data ? held->pts + held->duration : 0;
    if (codec->codec_id == AV_CODEC_ID_OPUS) { // It counts at 48 kHz, from before its delay
        end = av_rescale(end + codec->initial_padding, 48000, codec->sample_rate);
    }
    const ogg_packet ready = {held->data, held->size, .e_o_s = !packet, .granulepos = end};
    const int result = held->data ? put_packet(ogg, ready, !packet) : 0;
    av_packet_unref(held);
    if (packet) {
        av_packet_move_ref(held, packet);
    }
    return result;
}
