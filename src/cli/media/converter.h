// SPDX-License-Identifier: GPL-3.0-or-later

/// A queue of sound in one form, which takes frames of any rate, layout and sample format. One
/// thread at a time.

#ifndef UNSING_CLI_CONVERTER_H
#define UNSING_CLI_CONVERTER_H

#include "cli/media/audio_format.h"

#include <libavutil/audio_fifo.h>
#include <libswresample/swresample.h>

typedef struct {
    AVAudioFifo* queue; ///< For the caller to read
    int rate;           ///< Hz
    enum AVSampleFormat format;
    AVChannelLayout layout;
    SwrContext* resampler;
    int in_rate, in_format, in_channels; ///< What the resampler takes
} Converter;

/// The caller ends the result with converter_destroy().
Converter converter_new(const AudioFormat* audio, enum AVSampleFormat format);

/// A converter of all zeros is allowed.
void converter_destroy(Converter* converter);

/// Adds a frame to the queue, or for NULL what the resampler still holds. Returns an AVERROR code.
int converter_add(Converter* converter, const AVFrame* frame);

/// A frame with room for `frames` frames, which the caller owns.
AVFrame* frame_new(enum AVSampleFormat format, int rate, AVChannelLayout layout, int frames);

#endif
