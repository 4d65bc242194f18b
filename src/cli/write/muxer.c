// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/write/muxer.h"

#include "cli/media/formats.h"
#include "cli/media/versions.h"
#include "cli/tags/render.h"
#include "cli/write/mp4_file.h"

#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/opt.h>

enum { INDEX_BYTES = 256 }; ///< More than any muxer keeps for each packet

static bool has_boxes(Type type)
{
    return type == TYPE_M4A || type == TYPE_MP4 || type == TYPE_MOV;
}

/// The start of the sound, where the output's clock is 0, in the ticks of `time_base`.
static int64_t origin_in(const Muxer* muxer, AVRational time_base)
{
    return llround(muxer->output->input->origin / av_q2d(time_base));
}

static int copy_stream(Muxer* muxer, AVStream* from)
{
    const Type type = muxer->output->audio.type;
    const AVCodecParameters* const codec = from->codecpar;
    const bool video = stream_is_video(from);
    const bool font = codec->codec_type == AVMEDIA_TYPE_ATTACHMENT && type == TYPE_MKV;
    if (!video && !font && codec->codec_type != AVMEDIA_TYPE_SUBTITLE) {
        return 0;
    }
    const Input* const input = muxer->output->input;
    const bool own = type == input->video && type == TYPE_MOV && probe_is(&input->probe, "mov");
    if (!type_holds(type, codec) && !font && !(own && video)) {
        muxer->omitted = true;
        const int refusal = type_holds(input->video, codec) ? MUXER_BAD_VIDEO : MUXER_ODD_VIDEO;
        return video ? refusal : 0;
    }
    muxer->unturned |= !has_boxes(type) && matroska_loses_turn(from);
    AVStream* const to = checked(avformat_new_stream(muxer->context, NULL));
    stream_copy_parameters(to, from);
    // Apple's players tell by the tag whether they can play HEVC.
    const bool tag_suits = has_boxes(type) && probe_is(&input->probe, "mov") &&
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

static int copy_original(Muxer* muxer)
{
    Input* const input = muxer->output->input;
    const bool video = type_is_video(muxer->output->audio.type) && input->video;
    const bool chapters =
        muxer->output->audio.type != TYPE_MP3 && probe_is(&input->probe, "mov,matroska,ogg,flac");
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

static void add_audio(Muxer* muxer, const AVCodecContext* codec)
{
    muxer->audio = checked(avformat_new_stream(muxer->context, NULL));
    muxer->audio->time_base = codec->time_base;
    muxer->audio->disposition = AV_DISPOSITION_DEFAULT;
    if (muxer->copy_count > 0) {
        const char* const language = tag_value(muxer->original.stream->metadata, "language");
        av_dict_set(&muxer->audio->metadata, "language", language, 0);
    }
    memory_check(avcodec_parameters_from_context(muxer->audio->codecpar, codec));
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
    const Type type = muxer->output->audio.type;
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
    const Tags* const tags = &muxer->output->input->tags;
    context->flags |= AVFMT_FLAG_BITEXACT;
    context->strict_std_compliance = FF_COMPLIANCE_UNOFFICIAL; // For 3D and Dolby Vision
    if (muxer->output->audio.type == TYPE_MP3) {
        const Blob id3 = render_id3(tags);
        avio_write(context->pb, id3.bytes, id3.size);
        av_free(id3.bytes);
        av_opt_set_int(context->priv_data, "id3v2_version", 0, 0);
    }
    // MP4 states the length of its sound in these ticks, which are otherwise milliseconds.
    av_opt_set_int(context->priv_data, "movie_timescale", muxer->output->audio.rate, 0);
    av_opt_set(context->priv_data, "movflags", "faststart", 0); // So that it can be streamed
    av_dict_copy(&context->metadata, tags->text, 0);
    if (muxer->output->audio.type != TYPE_MKV) {
        av_dict_set(&context->metadata, "tmpo", tag_value(tags->text, "bpm"), 0);
    }
    if (muxer->output->audio.type == TYPE_M4A || muxer->output->audio.type == TYPE_MP4) {
        muxer->items = render_mp4_items(tags);
        mp4_reserve_items(&context->metadata, muxer->items);
    }
    int result = avformat_write_header(context, NULL);
    for (unsigned i = 0; result >= 0 && i < context->nb_streams; ++i) {
        AVPacket* const cover = &context->streams[i]->attached_pic;
        cover->stream_index = (int)i;
        result = cover->size > 0 ? av_write_frame(context, cover) : 0;
    }
    return result;
}

int muxer_open(Muxer* muxer, const Output* output, const AVCodecContext* codec)
{
    *muxer = (Muxer){.output = output, .copied_time = -HUGE_VAL};
    muxer->context = io_new_muxer(output->file, FILE_TYPES[output->audio.type].muxer);
    const int result = copy_original(muxer);
    if (result < 0) {
        return result;
    }
    add_audio(muxer, codec);
    for (int i = 0; i < output->input->tags.cover_count; ++i) {
        add_cover(muxer, &output->input->tags.covers[i], i + 1);
    }
    return write_header(muxer);
}

void muxer_close(Muxer* muxer)
{
    if (muxer->context) {
        io_close(muxer->context->pb);
    }
    avformat_free_context(muxer->context);
    demuxer_close(&muxer->original);
    for (unsigned i = 0; i < muxer->copy_count; ++i) {
        av_free(muxer->copies[i].times.frames);
    }
    av_free(muxer->copies);
    av_free(muxer->items.bytes);
}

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
    } else if (packet->pts >= 0 || !has_boxes(type)) {
        copy->hidden_start = FFMIN(copy->hidden_start, packet->pts);
    }
}

static int copy_packet(Muxer* muxer, Copy* copy, AVPacket* packet)
{
    AVStream* const from = muxer->original.context->streams[packet->stream_index];
    const int number = copy->packets++;
    if (packet->pts == AV_NOPTS_VALUE || copy->times.frames) {
        const int result = copy->times.frames
                               ? 0
                               : frame_times_read(&copy->times, muxer->output->input, from->index);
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
    note_times(copy, packet, muxer->output->audio.type);
    packet->stream_index = copy->to->index;
    av_packet_rescale_ts(packet, from->time_base, copy->to->time_base);
    memory_allow(INDEX_BYTES);
    const int result = av_interleaved_write_frame(muxer->context, packet);
    return result == AVERROR(EINVAL) ? MUXER_BAD_TIMESTAMPS : result;
}

static int copy_until(Muxer* muxer, double seconds)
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

/// libavformat takes MP3's padding from the last packet alone, though it may start earlier.
static void total_padding(Muxer* muxer, const AVPacket* packet)
{
    uint8_t* const skip = av_packet_get_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, NULL);
    if (skip && muxer->output->audio.type == TYPE_MP3) {
        muxer->padding += AV_RL32(skip + 4);
        AV_WL32(skip + 4, muxer->padding);
    }
}

static int write_trailer(Muxer* muxer)
{
    const Output* const output = muxer->output;
    const int result = av_write_trailer(muxer->context);
    if (result < 0) {
        return result;
    }
    mp4_put_items(output->file, muxer->items);
    for (unsigned i = 0; i < muxer->copy_count; ++i) {
        const Copy* const copy = &muxer->copies[i];
        if (!copy->to || copy->hidden_start == INT64_MAX) {
            continue;
        }
        if (has_boxes(output->audio.type) && copy->hidden_start >= copy->shown_end) {
            const double tick = av_q2d(muxer->original.context->streams[i]->time_base);
            const double excess = (double)(copy->end - copy->shown_end) * tick * output->audio.rate;
            // The muxer has rounded the edit up.
            mp4_shorten_edit(output->file, copy->to->index, llround(excess) + 2);
        } else {
            muxer->untrimmed = true;
        }
    }
    return 0;
}

int muxer_write(Muxer* muxer, AVPacket* packet)
{
    const int rate = muxer->output->audio.rate;
    const int result = copy_until(muxer, packet ? (double)packet->pts / rate : HUGE_VAL);
    if (result < 0) {
        return result;
    }
    if (!packet) {
        return write_trailer(muxer);
    }
    memory_allow(INDEX_BYTES);
    total_padding(muxer, packet);
    // WebM's time stamps include the delay that players remove.
    if (muxer->output->audio.type == TYPE_WEBM && !MATROSKA_ADDS_DELAY) {
        packet->dts = packet->pts += muxer->audio->codecpar->initial_padding;
    }
    packet->stream_index = muxer->audio->index;
    av_packet_rescale_ts(packet, (AVRational){1, rate}, muxer->audio->time_base);
    return muxer->copy_count > 0 ? av_interleaved_write_frame(muxer->context, packet)
                                 : av_write_frame(muxer->context, packet);
}
