// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/write/writer.h"

#include "cli/media/converter.h"
#include "cli/media/formats.h"
#include "cli/system/report.h"
#include "cli/system/signals.h"
#include "cli/write/encoder.h"
#include "cli/write/lossless.h"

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
    LosslessFile lossless; ///< One of these two is open
    Encoder encoder;
    uint64_t clipped; ///< Samples past full scale
    float peak;       ///< The largest of them, where full scale is 1
    int result;
};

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
    const int result = writer->encoder.codec ? encoder_write(&writer->encoder, frame)
                                             : lossless_write(&writer->lossless, frame);
    av_frame_free(&frame);
    return result;
}

/// NULL completes the file.
static int write_block(Writer* writer, const AVFrame* block)
{
    const AVCodecContext* const codec = writer->encoder.codec;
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
    return codec ? encoder_write(&writer->encoder, NULL) : lossless_finish(&writer->lossless);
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
    return writer->encoder.codec ? FFMAX(LONG_MONO_QUEUE / channels, SHORT_QUEUE) : SHORT_QUEUE;
}

static int start(Writer* writer)
{
    const Output* const output = &writer->output;
    const bool lossless = FILE_TYPES[output->audio.type].container != 0;
    int result = lossless ? lossless_open(&writer->lossless, output)
                          : encoder_open(&writer->encoder, output);
    if (result < 0) {
        return result;
    }
    const enum AVSampleFormat format =
        output->audio.encoding ? AV_SAMPLE_FMT_FLT : writer->encoder.codec->sample_fmt;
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
    encoder_close(&writer->encoder);
    converter_destroy(&writer->converter);
    free(writer);
}

bool writer_write(Writer* writer, const float* const* planes, int frames)
{
    const AudioFormat* const audio = &writer->output.input->audio;
    const Channels* const channels = &audio->channels;
    AVFrame* block =
        frame_new(AV_SAMPLE_FMT_FLTP, audio->rate, layout_of(channels->count, 0), frames);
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
    const Muxer* const muxer = &writer->encoder.muxer;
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
