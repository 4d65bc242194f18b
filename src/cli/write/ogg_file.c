// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/write/ogg_file.h"

#include "cli/tags/render.h"

#include <libavutil/crc.h>

static void put_packet(OggFile* ogg, ogg_packet packet, bool ends_page)
{
    memory_check(ogg_stream_packetin(&ogg->stream, &packet));
    ogg_page page;
    int (*const next_page)(ogg_stream_state*, ogg_page*) =
        ends_page ? ogg_stream_flush : ogg_stream_pageout;
    while (next_page(&ogg->stream, &page)) {
        outfile_write(ogg->file, ogg->file->size, page.header, (size_t)page.header_len);
        outfile_write(ogg->file, ogg->file->size, page.body, (size_t)page.body_len);
    }
}

/// libavcodec gives Opus's one header, or Vorbis's three behind a count and two sizes of a byte.
static void put_headers(OggFile* ogg, Blob comments)
{
    uint8_t* const data = ogg->codec->extradata;
    const int size = ogg->codec->extradata_size;
    const bool opus = ogg->codec->codec_id == AV_CODEC_ID_OPUS;
    const int setup = opus ? size : 3 + data[1] + data[2];
    const ogg_packet headers[] = {
        {.packet = opus ? data : data + 3, .bytes = opus ? size : data[1]},
        {.packet = comments.bytes, .bytes = comments.size},
        {.packet = data + setup, .bytes = size - setup}};
    for (int i = 0; i < (opus ? 2 : 3); ++i) {
        put_packet(ogg, headers[i], opus || i != 1);
    }
}

void ogg_file_open(OggFile* ogg, const Output* output, const AVCodecContext* codec)
{
    // Files that are joined need different serial numbers, and a second run the same.
    const char* const name = basename(output->file->target->name);
    const uint32_t serial =
        av_crc(av_crc_get_table(AV_CRC_32_IEEE), 0, (const uint8_t*)name, strlen(name));
    *ogg = (OggFile){.file = output->file, .codec = codec, .pending = checked(av_packet_alloc())};
    memory_check(ogg_stream_init(&ogg->stream, (int)(serial >> 1U)));
    const Blob comments = render_ogg_comments(&output->input->tags, output->audio.type);
    put_headers(ogg, comments);
    av_free(comments.bytes);
}

void ogg_file_close(OggFile* ogg)
{
    ogg_stream_clear(&ogg->stream);
    av_packet_free(&ogg->pending);
}

void ogg_file_write(OggFile* ogg, AVPacket* packet)
{
    const AVCodecContext* const codec = ogg->codec;
    AVPacket* const pending = ogg->pending;
    int64_t end = pending->data ? pending->pts + pending->duration : 0;
    if (codec->codec_id == AV_CODEC_ID_OPUS) { // It counts at 48 kHz, from before its delay
        end = av_rescale(end + codec->initial_padding, 48000, codec->sample_rate);
    }
    const ogg_packet ready = {pending->data, pending->size, .e_o_s = !packet, .granulepos = end};
    if (pending->data) {
        put_packet(ogg, ready, !packet);
    }
    av_packet_unref(pending);
    if (packet) {
        av_packet_move_ref(pending, packet);
    }
}
