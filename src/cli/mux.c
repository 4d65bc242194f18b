// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/mux.h"

#include "cli/versions.h"

#include <libavutil/avstring.h>
#include <libavutil/crc.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/opt.h>

// Ogg

static void put_ogg_packet(Muxer* muxer, ogg_packet packet, bool ends_page)
{
    memory_check(ogg_stream_packetin(&muxer->ogg, &packet));
    ogg_page page;
    int (*const next_page)(ogg_stream_state*, ogg_page*) =
        ends_page ? ogg_stream_flush : ogg_stream_pageout;
    while (next_page(&muxer->ogg, &page)) {
        outfile_write(muxer->file, muxer->file->size, page.header, (size_t)page.header_len);
        outfile_write(muxer->file, muxer->file->size, page.body, (size_t)page.body_len);
    }
}

/// libavcodec gives Opus's one header, or Vorbis's three behind a count and two sizes of a byte.
static void put_ogg_headers(Muxer* muxer, Blob comments)
{
    uint8_t* const data = muxer->codec->extradata;
    const int size = muxer->codec->extradata_size;
    const bool opus = muxer->codec->codec_id == AV_CODEC_ID_OPUS;
    const int setup = opus ? size : 3 + data[1] + data[2];
    const ogg_packet headers[] = {
        {.packet = opus ? data : data + 3, .bytes = opus ? size : data[1]},
        {.packet = comments.bytes, .bytes = comments.size},
        {.packet = data + setup, .bytes = size - setup}};
    for (int i = 0; i < (opus ? 2 : 3); ++i) {
        put_ogg_packet(muxer, headers[i], opus || i != 1);
    }
}

/// libavformat's Ogg muxer would not take comments of our own.
static void ogg_open(Muxer* muxer)
{
    // Files that are joined need different serial numbers, and a second run the same.
    const char* const name = basename(muxer->file->target->name);
    const uint32_t serial =
        av_crc(av_crc_get_table(AV_CRC_32_IEEE), 0, (const uint8_t*)name, strlen(name));
    muxer->pending = checked(av_packet_alloc());
    memory_check(ogg_stream_init(&muxer->ogg, (int)(serial >> 1U)));
    const Blob comments = render_ogg_comments(&muxer->input->tags, muxer->type);
    put_ogg_headers(muxer, comments);
    av_free(comments.bytes);
}

static void ogg_write(Muxer* muxer, AVPacket* packet)
{
    const AVCodecContext* const codec = muxer->codec;
    AVPacket* const pending = muxer->pending;
    int64_t end = pending->data ? pending->pts + pending->duration : 0;
    if (codec->codec_id == AV_CODEC_ID_OPUS) { // It counts at 48 kHz, from before its delay
        end = av_rescale(end + codec->initial_padding, 48000, codec->sample_rate);
    }
    const ogg_packet ready = {pending->data, pending->size, .e_o_s = !packet, .granulepos = end};
    if (pending->data) {
        put_ogg_packet(muxer, ready, !packet);
    }
    av_packet_unref(pending);
    if (packet) {
        av_packet_move_ref(pending, packet);
    }
}

// What libavformat cannot write to MP4 or MOV is put into the completed file. No box changes size.

#define ITUNES "com.apple.iTunes"

enum {
    HEADER_BYTES = 8,
    VERSION_BYTES = 4,
    DATA_HEADER_BYTES = 16,
    ITEM_HEADER_BYTES = HEADER_BYTES + DATA_HEADER_BYTES,
    EDIT_RATE_BYTES = 4,
    UTF_8 = 1,
};

static const char written_by_libavformat[] =
    "title,artist,album_artist,composer,album,date,comment,genre,copyright,grouping,lyrics,"
    "description,synopsis,show,episode_id,network,keywords,episode_sort,season_number,media_type,"
    "hd_video,gapless_playback,compilation,track,disc,bpm,creation_time,location,location-eng";

static void put_label(AVIOContext* out, const char* type, const char* text)
{
    avio_wb32(out, (unsigned)(HEADER_BYTES + VERSION_BYTES + strlen(text)));
    avio_print(out, type);
    avio_wb32(out, 0);
    avio_print(out, text);
}

static void put_item(AVIOContext* out, const AVDictionaryEntry* entry)
{
    const TagName* const name = tag_name(entry->key);
    const bool free_form = !name || !name->mp4;
    char label[256];
    av_strlcpy(label, name && name->xiph ? name->xiph : entry->key, sizeof label);
    for (char* letter = label; name && *letter; ++letter) { // Taggers expect ISRC, and not isrc
        *letter = (char)av_toupper(*letter);
    }
    const size_t labels =
        free_form ? 2 * (HEADER_BYTES + VERSION_BYTES) + strlen(ITUNES) + strlen(label) : 0;
    const size_t data = DATA_HEADER_BYTES + strlen(entry->value);
    avio_wb32(out, (unsigned)(HEADER_BYTES + labels + data));
    avio_print(out, free_form ? "----" : name->mp4);
    if (free_form) {
        put_label(out, "mean", ITUNES);
        put_label(out, "name", label);
    }
    avio_wb32(out, (unsigned)data);
    avio_print(out, "data");
    avio_wb32(out, UTF_8);
    avio_wb32(out, 0);
    avio_print(out, entry->value);
}

/// Renders the tags that libavformat leaves out, and gives it one that takes as much room.
static void mp4_reserve_items(Muxer* muxer)
{
    AVIOContext* const out = io_buffer();
    const AVDictionary* const text = muxer->input->tags.text;
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(text, entry));) {
        if (!av_match_name(entry->key, written_by_libavformat)) {
            put_item(out, entry);
        }
    }
    muxer->items = io_take(out);
    if (muxer->items.size > ITEM_HEADER_BYTES) {
        const size_t length = (size_t)muxer->items.size - ITEM_HEADER_BYTES;
        char* const filler = memset(checked(av_mallocz(length + 1)), ' ', length);
        memory_check(av_dict_set(&muxer->context->metadata, "encoding_tool", filler,
                                 AV_DICT_DONT_STRDUP_VAL));
    }
}

/// The first box of `type` from `offset` on.
static Span find_box(OutFile* file, int64_t offset, const char* type)
{
    while (!file->error) {
        uint8_t header[2 * HEADER_BYTES] = {0};
        outfile_read(file, offset, header, sizeof header);
        const int64_t size = AV_RB32(header) == 1 ? (int64_t)AV_RB64(header + 8) : AV_RB32(header);
        if (size < HEADER_BYTES) {
            file->error = EIO;
        } else if (memcmp(header + 4, type, 4) == 0) {
            return (Span){offset, offset + size};
        }
        offset += size;
    }
    return (Span){0};
}

static Span find_child(OutFile* file, Span parent, const char* type)
{
    return find_box(file, parent.start + HEADER_BYTES, type);
}

/// Puts `items` in the place of that tag.
static void mp4_put_items(OutFile* file, Blob items)
{
    if (items.size > ITEM_HEADER_BYTES) {
        Span meta = find_child(file, find_child(file, find_box(file, 0, "moov"), "udta"), "meta");
        meta.start += VERSION_BYTES;
        const Span room = find_child(file, find_child(file, meta, "ilst"), "\251too");
        outfile_write(file, room.start, items.bytes, (size_t)items.size);
    }
}

/// Hides the last `ticks` of a track, in the movie's time scale. Tracks count from 0.
static void mp4_shorten_edit(OutFile* file, int track, int64_t ticks)
{
    Span box = find_child(file, find_box(file, 0, "moov"), "trak");
    for (int i = 0; i < track; ++i) {
        box = find_box(file, box.end, "trak");
    }
    box = find_child(file, find_child(file, box, "edts"), "elst");
    uint8_t version = 0;
    outfile_read(file, box.start + HEADER_BYTES, &version, 1);

    // The last edit is a duration, a start of the same width, and a rate.
    uint8_t duration[8] = {0};
    const size_t width = version ? 8 : 4;
    uint8_t* const stored = duration + sizeof duration - width;
    const int64_t offset = box.end - EDIT_RATE_BYTES - 2 * (int64_t)width;
    outfile_read(file, offset, stored, width);
    const int64_t shorter = (int64_t)AV_RB64(duration) - ticks;
    AV_WB64(duration, (uint64_t)FFMAX(shorter, 0));
    outfile_write(file, offset, stored, width);
}

// libavformat

static void add_audio(Muxer* muxer)
{
    muxer->audio = checked(avformat_new_stream(muxer->context, NULL));
    muxer->audio->time_base = muxer->codec->time_base;
    muxer->audio->disposition = AV_DISPOSITION_DEFAULT;
    if (muxer->copy_count > 0) {
        const char* const language = tag_value(muxer->original.stream->metadata, "language");
        av_dict_set(&muxer->audio->metadata, "language", language, 0);
    }
    memory_check(avcodec_parameters_from_context(muxer->audio->codecpar, muxer->codec));
}

/// Players show the picture called "cover", and tools extract each under its name.
static void name_attachment(AVStream* stream, const Cover* cover, int number)
{
    if (cover->file_name) {
        av_dict_set(&stream->metadata, "filename", cover->file_name, 0);
        return;
    }
    const char* const extension =
        cover->codec == AV_CODEC_ID_MJPEG ? "jpg" : avcodec_get_name(cover->codec);
    char* const name = number == 1 ? av_asprintf("cover.%s", extension)
                                   : av_asprintf("picture-%d.%s", number, extension);
    av_dict_set(&stream->metadata, "filename", checked(name), AV_DICT_DONT_STRDUP_VAL);
}

/// In MP4 a cover is a stream of one packet, and in Matroska an attachment.
static void add_cover(Muxer* muxer, const Cover* cover, int number)
{
    const Type type = muxer->type;
    const bool supported = av_match_name(cover->mime_type, "image/jpeg,image/png,image/x-ms-bmp");
    if (type != TYPE_MKV && !(supported && (type == TYPE_M4A || type == TYPE_MP4))) {
        return;
    }
    AVStream* const stream = checked(avformat_new_stream(muxer->context, NULL));
    AVCodecParameters* const codec = stream->codecpar;
    codec->codec_id = cover->codec;
    if (type == TYPE_MKV) {
        codec->codec_type = AVMEDIA_TYPE_ATTACHMENT;
        codec->extradata =
            checked(av_mallocz((size_t)cover->image->size + AV_INPUT_BUFFER_PADDING_SIZE));
        memcpy(codec->extradata, cover->image->data, (size_t)cover->image->size);
        codec->extradata_size = cover->image->size;
        av_dict_set(&stream->metadata, "mimetype", cover->mime_type, 0);
        name_attachment(stream, cover, number);
        return;
    }
    codec->codec_type = AVMEDIA_TYPE_VIDEO;
    codec->width = FFMAX(cover->width, 1); // Required, though not stored
    codec->height = FFMAX(cover->height, 1);
    stream->disposition = AV_DISPOSITION_ATTACHED_PIC;
    memory_check(av_packet_ref(&stream->attached_pic, cover->image));
}

static int write_header(Muxer* muxer)
{
    AVFormatContext* const context = muxer->context;
    const Tags* const tags = &muxer->input->tags;
    context->flags |= AVFMT_FLAG_BITEXACT;
    context->strict_std_compliance = FF_COMPLIANCE_UNOFFICIAL; // For 3D and Dolby Vision
    if (muxer->type == TYPE_MP3) {
        const Blob id3 = render_id3(tags);
        avio_write(context->pb, id3.bytes, id3.size);
        av_free(id3.bytes);
        av_opt_set_int(context->priv_data, "id3v2_version", 0, 0);
    }
    // MP4 states the length of its sound in these ticks, which are otherwise milliseconds.
    av_opt_set_int(context->priv_data, "movie_timescale", muxer->codec->sample_rate, 0);
    av_opt_set(context->priv_data, "movflags", "faststart", 0); // So that it can be streamed
    av_dict_copy(&context->metadata, tags->text, 0);
    if (muxer->type != TYPE_MKV) {
        av_dict_set(&context->metadata, "tmpo", tag_value(tags->text, "bpm"), 0);
    }
    if (muxer->type == TYPE_M4A || muxer->type == TYPE_MP4) {
        mp4_reserve_items(muxer);
    }
    int result = avformat_write_header(context, NULL);
    for (unsigned i = 0; result >= 0 && i < context->nb_streams; ++i) {
        AVPacket* const cover = &context->streams[i]->attached_pic;
        cover->stream_index = (int)i;
        result = cover->size > 0 ? av_write_frame(context, cover) : 0;
    }
    return result;
}

int muxer_open(Muxer* muxer, OutFile* file, Input* input, Type type, const AVCodecContext* codec)
{
    *muxer = (Muxer){
        .file = file, .input = input, .type = type, .codec = codec, .copied_time = -HUGE_VAL};
    if (!FILE_TYPES[type].muxer) {
        ogg_open(muxer);
        return 0;
    }
    muxer->context = io_new_muxer(file, FILE_TYPES[type].muxer);
    const int result = remux_open(muxer);
    if (result < 0) {
        return result;
    }
    add_audio(muxer);
    for (int i = 0; i < input->tags.cover_count; ++i) {
        add_cover(muxer, &input->tags.covers[i], i + 1);
    }
    return write_header(muxer);
}

void muxer_close(Muxer* muxer)
{
    if (muxer->context) {
        io_close(muxer->context->pb);
    }
    avformat_free_context(muxer->context);
    remux_close(muxer);
    ogg_stream_clear(&muxer->ogg);
    av_packet_free(&muxer->pending);
    av_free(muxer->items.bytes);
}

/// libavformat takes MP3's padding from the last packet alone, though it may start earlier.
static void total_padding(Muxer* muxer, const AVPacket* packet)
{
    uint8_t* const skip = av_packet_get_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, NULL);
    if (skip && muxer->type == TYPE_MP3) {
        muxer->padding += AV_RL32(skip + 4);
        AV_WL32(skip + 4, muxer->padding);
    }
}

static int write_trailer(Muxer* muxer)
{
    const int result = av_write_trailer(muxer->context);
    if (result < 0) {
        return result;
    }
    mp4_put_items(muxer->file, muxer->items);
    for (unsigned i = 0; i < muxer->copy_count; ++i) {
        const Copy* const copy = &muxer->copies[i];
        if (!copy->to || copy->hidden_start == INT64_MAX) {
            continue;
        }
        if (type_has_boxes(muxer->type) && copy->hidden_start >= copy->shown_end) {
            const double tick = av_q2d(muxer->original.context->streams[i]->time_base);
            const double excess =
                (double)(copy->end - copy->shown_end) * tick * muxer->codec->sample_rate;
            // The muxer has rounded the edit up.
            mp4_shorten_edit(muxer->file, copy->to->index, llround(excess) + 2);
        } else {
            muxer->untrimmed = true;
        }
    }
    return 0;
}

int muxer_write(Muxer* muxer, AVPacket* packet)
{
    if (!muxer->context) {
        ogg_write(muxer, packet);
        return 0;
    }
    const int rate = muxer->codec->sample_rate;
    const int result = remux_until(muxer, packet ? (double)packet->pts / rate : HUGE_VAL);
    if (result < 0) {
        return result;
    }
    if (!packet) {
        return write_trailer(muxer);
    }
    memory_allow(INDEX_BYTES);
    total_padding(muxer, packet);
    // WebM's time stamps include the delay that players remove.
    if (muxer->type == TYPE_WEBM && !MATROSKA_ADDS_DELAY) {
        packet->dts = packet->pts += muxer->audio->codecpar->initial_padding;
    }
    packet->stream_index = muxer->audio->index;
    av_packet_rescale_ts(packet, (AVRational){1, rate}, muxer->audio->time_base);
    return muxer->copy_count > 0 ? av_interleaved_write_frame(muxer->context, packet)
                                 : av_write_frame(muxer->context, packet);
}
