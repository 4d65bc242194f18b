// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/output.h"

#include "cli/lossless.h"
#include "cli/mux.h"

#include <libavutil/opt.h>
#include <libavutil/threadmessage.h>
#include <pthread.h>

enum { SHORT_QUEUE = 4, LONG_MONO_QUEUE = 128, LOSSLESS_FRAMES = 4096 };

struct Writer {
    Output output;
    AVThreadMessageQueue* queue; ///< Of AVFrame*, with NULL after the last
    pthread_t thread;
    bool running;

    // The thread's own, while it runs.
    Converter converter;
    LosslessFile lossless;
    AVCodecContext* codec; ///< NULL if `lossless` is open instead
    AVPacket* packet;
    Muxer muxer;
    int64_t frames;   ///< Encoded so far
    uint64_t clipped; ///< Samples past full scale
    float peak;       ///< The largest of them, where full scale is 1
    int result;
};

// Lossy files and video

// Stems are often mixed and encoded again, so these are generous.
enum {
    MP3_QUALITY = 0,
    MP3_EFFORT = 5, ///< LAME's -q. At V0 its default only packs the same samples a little tighter
    VORBIS_QUALITY = 8,
    OPUS_BITS_PER_CHANNEL = 96000,
    AAC_BITS_PER_CHANNEL = 128000
};

/// The mapping families of RFC 7845 and RFC 8486. libavcodec's own choice permutes 5.0 and 6.1.
static int opus_family(const Channels* channels)
{
    if (channels->ambisonic == AMBISONIC_AMBIX) {
        return 2;
    }
    if (!channels->mask) {
        return 255;
    }
    return channels->count > 2 ? 1 : 0;
}

static void configure(AVCodecContext* codec, const AudioFormat* audio)
{
    const int64_t channels = audio->channels.count;
    codec->sample_rate = audio->rate;
    codec->time_base = (AVRational){1, audio->rate};
    codec->ch_layout = channel_layout(audio->channels.count, audio->channels.mask);
    codec->sample_fmt = AV_SAMPLE_FMT_FLTP;
    codec->flags |= AV_CODEC_FLAG_GLOBAL_HEADER | AV_CODEC_FLAG_BITEXACT;
    codec->bit_rate = 0;
    if (audio->encoding) {
        codec->sample_fmt = AV_SAMPLE_FMT_S32;
        codec->bits_per_raw_sample = 24;
    } else if (codec->codec_id == AV_CODEC_ID_OPUS) {
        codec->sample_fmt = AV_SAMPLE_FMT_FLT;
        codec->bit_rate = OPUS_BITS_PER_CHANNEL * channels;
        av_opt_set_int(codec->priv_data, "mapping_family", opus_family(&audio->channels), 0);
    } else if (codec->codec_id == AV_CODEC_ID_AAC) {
        codec->bit_rate = AAC_BITS_PER_CHANNEL * channels;
    } else if (codec->codec_id == AV_CODEC_ID_MP3) {
        codec->flags |= AV_CODEC_FLAG_QSCALE;
        codec->global_quality = FF_QP2LAMBDA * MP3_QUALITY;
        codec->compression_level = MP3_EFFORT;
    } else {
        codec->flags |= AV_CODEC_FLAG_QSCALE;
        codec->global_quality = FF_QP2LAMBDA * VORBIS_QUALITY;
    }
}

static int open_encoder(Writer* writer)
{
    const Output* const output = &writer->output;
    const AudioFormat* const audio = &output->audio;
    // FLAC inside Matroska would give an array a layout.
    const bool array =
        audio->type == TYPE_MKV && audio->channels.count > 2 && !audio->channels.mask;
    const AVCodec* const codec =
        avcodec_find_encoder_by_name(array ? "pcm_s24le" : FILE_TYPES[audio->type].encoder);
    if (!codec) {
        return AVERROR_ENCODER_NOT_FOUND;
    }
    writer->codec = checked(avcodec_alloc_context3(codec));
    writer->packet = checked(av_packet_alloc());
    configure(writer->codec, audio);
    const int result = avcodec_open2(writer->codec, codec, NULL);
    if (result < 0) {
        return result;
    }
    return muxer_open(&writer->muxer, output->file, output->input, audio->type, writer->codec);
}

/// libavcodec takes channels for loudspeakers, and sorts them into Vorbis's order. This undoes it.
static void keep_order(AVFrame* frame)
{
    static const char* const taken_from[] = {[3] = "021", "0123",    "02134",
                                             "021453",    "0215643", "02167453"};
    uint8_t* planes[AV_NUM_DATA_POINTERS];
    memcpy(planes, frame->data, sizeof planes);
    for (int c = 0; c < frame->ch_layout.nb_channels; ++c) {
        frame->data[taken_from[frame->ch_layout.nb_channels][c] - '0'] = planes[c];
    }
}

/// Only the last frame may be short. NULL completes the file.
static int encode(Writer* writer, AVFrame* frame)
{
    if (frame && vorbis_misplaces(&writer->output.audio)) {
        keep_order(frame);
    }
    if (frame) {
        frame->pts = writer->frames;
        writer->frames += frame->nb_samples;
    }
    int result = avcodec_send_frame(writer->codec, frame);
    while (result >= 0) {
        result = avcodec_receive_packet(writer->codec, writer->packet);
        if (result == AVERROR_EOF) {
            return muxer_write(&writer->muxer, NULL);
        }
        if (result < 0) {
            return result == AVERROR(EAGAIN) ? 0 : result;
        }
        result = muxer_write(&writer->muxer, writer->packet);
    }
    return result;
}

// The writer's thread

/// Turns floats into the top bits of integers, on the scale that they are read on, so that a sample
/// comes back unchanged. There is no dither, so that the stems still sum to the input.
static void quantise(Writer* writer, AVFrame* frame)
{
    const int encoding = writer->output.audio.encoding;
    const uint32_t bits = encoding_bits(encoding);
    const int64_t full_scale = INT64_C(1) << (bits - 1);
    // libsndfile's tables for these two turn the lowest integer into the highest.
    const int64_t lowest = -full_scale + (encoding == SF_FORMAT_ULAW || encoding == SF_FORMAT_ALAW);
    union {
        float real;
        int32_t whole;
    }* const samples = (void*)frame->data[0];
    for (int i = 0; i < frame->nb_samples * frame->ch_layout.nb_channels; ++i) {
        const float real = samples[i].real;
        const int64_t value = llrintf(av_clipf(real, -2, 2) * (float)full_scale);
        if (value < -full_scale || value > full_scale) { // +1.0 is only a rounding step too high
            ++writer->clipped;
            writer->peak = fmaxf(writer->peak, fabsf(real));
        }
        samples[i].whole =
            (int32_t)(av_clip64(value, lowest, full_scale - 1) * (INT64_C(1) << (32 - bits)));
    }
    frame->format = AV_SAMPLE_FMT_S32;
}

static int write_frame(Writer* writer, int frames)
{
    const Converter* const converter = &writer->converter;
    AVFrame* frame = frame_new(converter->format, converter->rate, converter->layout, frames);
    av_audio_fifo_read(converter->queue, (void**)frame->extended_data, frames);
    if (encoding_bits(writer->output.audio.encoding)) {
        quantise(writer, frame);
    }
    const int result =
        writer->codec ? encode(writer, frame) : lossless_write(&writer->lossless, frame);
    av_frame_free(&frame);
    return result;
}

/// NULL completes the file.
static int write_block(Writer* writer, const AVFrame* block)
{
    const AVCodecContext* const codec = writer->codec;
    const int frame_size = codec && codec->frame_size ? codec->frame_size : LOSSLESS_FRAMES;
    int result = converter_add(&writer->converter, block);
    while (result >= 0) {
        const int held = av_audio_fifo_size(writer->converter.queue);
        if (held < (block ? frame_size : 1)) {
            break;
        }
        result = write_frame(writer, FFMIN(held, frame_size));
    }
    if (result < 0 || block) {
        return result;
    }
    return codec ? encode(writer, NULL) : lossless_finish(&writer->lossless);
}

static void* work(void* context)
{
    Writer* const writer = context;
    for (bool more = true; more && writer->result >= 0 && !writer->output.file->error;) {
        AVFrame* block = NULL;
        if (av_thread_message_queue_recv(writer->queue, &block, 0) < 0) {
            break;
        }
        more = block != NULL;
        writer->result = write_block(writer, block);
        av_frame_free(&block);
    }
    av_thread_message_queue_set_err_send(writer->queue, AVERROR_EXIT);
    return NULL;
}

// The caller's thread

static bool check(const Writer* writer)
{
    const Output* const output = &writer->output;
    const char* const name = target_name(output->file->target);
    const Source* const source = &output->input->source;
    if (source->error) { // Pictures and chunks are copied from it
        return FAIL(source->name, "%s", strerror(source->error));
    }
    if (output->file->error || writer->result >= 0) {
        return outfile_check(output->file);
    }
    if (writer->result == AVERROR(EFBIG)) {
        return FAIL(name, "would pass the 4 GiB that its format holds; use rf64, w64, caf or flac");
    }
    if (writer->result == AVERROR_BUG && output->audio.type == TYPE_VORBIS) {
        return FAIL(name, "the Vorbis encoder has no room for so many channels; use opus or wav");
    }
    if (writer->result == MUXER_BAD_TIMESTAMPS) {
        return FAIL(name, "the picture cannot be copied, since its time stamps jump");
    }
    const FileType* const type = &FILE_TYPES[output->audio.type];
    if (writer->result == MUXER_ODD_VIDEO) {
        return FAIL(name, "this kind of picture cannot be copied into %s", type->name);
    }
    if (writer->result == MUXER_BAD_VIDEO) {
        return FAIL(name, "%s cannot hold this picture as it is; %s can", type->name,
                    FILE_TYPES[output->input->video].name);
    }
    if (writer->result == AVERROR_ENCODER_NOT_FOUND) {
        return FAIL(name, "this FFmpeg was built without the encoder %s", type->encoder);
    }
    return FAIL(name, "cannot write: %s", av_err2str(writer->result));
}

static void free_block(void* message)
{
    av_frame_free(message);
}

/// In blocks. Lossy encoders are slower than the split, and on short queues the threads wait for
/// each other so often that cores stand idle. More channels get fewer blocks, to spare memory.
static uint32_t queue_length(const Writer* writer)
{
    const uint32_t channels = writer->output.input->audio.channels.count;
    return writer->codec ? FFMAX(LONG_MONO_QUEUE / channels, SHORT_QUEUE) : SHORT_QUEUE;
}

static int start(Writer* writer)
{
    const Output* const output = &writer->output;
    const bool lossless = FILE_TYPES[output->audio.type].container != 0;
    int result = lossless ? lossless_open(&writer->lossless, output) : open_encoder(writer);
    if (result < 0) {
        return result;
    }
    const enum AVSampleFormat format =
        output->audio.encoding ? AV_SAMPLE_FMT_FLT : writer->codec->sample_fmt;
    writer->converter = converter_new(&output->audio, format);
    memory_check(
        av_thread_message_queue_alloc(&writer->queue, queue_length(writer), sizeof(AVFrame*)));
    av_thread_message_queue_set_free_func(writer->queue, free_block);

    const sigset_t before = signals_block(); // For good in the new thread
    result = pthread_create(&writer->thread, NULL, work, writer);
    signals_restore(&before);
    writer->running = result == 0;
    return AVERROR(result);
}

Writer* writer_new(Output output)
{
    Writer* const writer = checked(calloc(1, sizeof *writer));
    writer->output = output;
    const int result = start(writer);
    if (result < 0) {
        writer->result = result;
        check(writer);
        writer_free(writer);
        return NULL;
    }
    return writer;
}

static void join(Writer* writer)
{
    if (writer->running) {
        pthread_join(writer->thread, NULL);
    }
    writer->running = false;
}

void writer_free(Writer* writer)
{
    if (!writer) {
        return;
    }
    if (writer->running) {
        av_thread_message_flush(writer->queue);
        av_thread_message_queue_set_err_recv(writer->queue, AVERROR_EXIT);
    }
    join(writer);
    av_thread_message_queue_free(&writer->queue);
    lossless_close(&writer->lossless);
    muxer_close(&writer->muxer);
    avcodec_free_context(&writer->codec);
    av_packet_free(&writer->packet);
    converter_destroy(&writer->converter);
    free(writer);
}

bool writer_write(Writer* writer, const float* const* planes, int frames)
{
    const AudioFormat* const audio = &writer->output.input->audio;
    const Channels* const channels = &audio->channels;
    AVFrame* block =
        frame_new(AV_SAMPLE_FMT_FLTP, audio->rate, channel_layout(channels->count, 0), frames);
    const bool sorts = channels->reordered && !output_inherits(&writer->output);
    for (uint32_t c = 0; c < channels->count; ++c) {
        memcpy(block->extended_data[c], planes[sorts ? channels->from[c] : c],
               (size_t)frames * sizeof(float));
    }
    if (av_thread_message_queue_send(writer->queue, &block, 0) >= 0) {
        return true;
    }
    av_frame_free(&block);
    join(writer);
    return check(writer);
}

bool writer_finish(Writer* writer)
{
    AVFrame* end = NULL;
    av_thread_message_queue_send(writer->queue, &end, 0);
    join(writer);
    return check(writer);
}

void writer_warn(const Writer* writer)
{
    const char* const name = target_name(writer->output.file->target);
    if (writer->clipped > 0) {
        report(name,
               "warning: %" PRIu64 " sample%s clipped, by up to %.2f dB; --depth float avoids that",
               writer->clipped, writer->clipped == 1 ? "" : "s", 20 * log10((double)writer->peak));
    }
    const Muxer* const muxer = &writer->muxer;
    const char* const type = FILE_TYPES[writer->output.audio.type].name;
    if (muxer->omitted) {
        report(name, "warning: %s cannot hold these subtitles, so they are left out", type);
    }
    if (muxer->unturned) {
        report(name,
               "warning: the picture's rotation or flip is lost, as this FFmpeg cannot write it to "
               "%s; mp4 keeps it",
               type);
    }
    if (muxer->untrimmed) {
        report(name, "warning: %s shows frames that the input's edit list has trimmed off", type);
    }
}
