// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/media/converter.h"

#include "cli/system/memory.h"

#include <libavutil/opt.h>

AVFrame* frame_new(enum AVSampleFormat format, int rate, AVChannelLayout layout, int frames)
{
    AVFrame* frame = checked(av_frame_alloc());
    frame->format = format;
    frame->sample_rate = rate;
    frame->ch_layout = layout;
    frame->nb_samples = frames;
    memory_check(av_frame_get_buffer(frame, 0));
    return frame;
}

Converter converter_new(const AudioFormat* audio, enum AVSampleFormat format)
{
    return (Converter){.queue = checked(av_audio_fifo_alloc(format, (int)audio->channels.count, 1)),
                       .rate = audio->rate,
                       .format = format,
                       .layout = layout_of(audio->channels.count, audio->channels.mask)};
}

void converter_destroy(Converter* converter)
{
    av_audio_fifo_free(converter->queue);
    swr_free(&converter->resampler);
}

static int resample(Converter* converter, uint8_t** planes, int frames)
{
    const int room = swr_get_out_samples(converter->resampler, frames) + 1;
    AVFrame* out = frame_new(converter->format, converter->rate, converter->layout, room);
    int result = swr_convert(converter->resampler, out->extended_data, room, (void*)planes, frames);
    if (result > 0) {
        result = av_audio_fifo_write(converter->queue, (void**)out->extended_data, result);
    }
    av_frame_free(&out);
    return result;
}

static int flush(Converter* converter)
{
    if (!converter->resampler) {
        return 0;
    }
    const int result = resample(converter, NULL, 0);
    swr_free(&converter->resampler);
    return result;
}

/// Channels are mixed only if their count differs, and then a mono sound keeps its level.
static int restart(Converter* converter, const AVFrame* frame)
{
    const int flushed = flush(converter);
    if (flushed < 0) {
        return flushed;
    }
    const int count = frame->ch_layout.nb_channels;
    AVChannelLayout layout = count == converter->layout.nb_channels
                                 ? converter->layout
                                 : layout_of((uint32_t)count, layout_mask(&frame->ch_layout));
    converter->in_rate = frame->sample_rate;
    converter->in_format = frame->format;
    converter->in_channels = count;
    const int result =
        swr_alloc_set_opts2(&converter->resampler, &converter->layout, converter->format,
                            converter->rate, &layout, frame->format, frame->sample_rate, 0, NULL);
    if (result < 0) {
        return result;
    }
    av_opt_set_double(converter->resampler, "rematrix_maxval", 1, 0);
    if (count == 1 && converter->layout.nb_channels == 2) {
        av_opt_set_double(converter->resampler, "rematrix_volume", M_SQRT2, 0);
    }
    return swr_init(converter->resampler);
}

int converter_add(Converter* converter, const AVFrame* frame)
{
    if (!frame) {
        return flush(converter);
    }
    if (!converter->resampler || frame->format != converter->in_format ||
        frame->sample_rate != converter->in_rate ||
        frame->ch_layout.nb_channels != converter->in_channels) {
        const int result = restart(converter, frame);
        if (result < 0) {
            return result;
        }
    }
    return resample(converter, frame->extended_data, frame->nb_samples);
}
