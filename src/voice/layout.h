// SPDX-License-Identifier: GPL-3.0-or-later

/// The sizes of one mode at one sample rate. Here a frame is one STFT frame of all channels.

#ifndef UNSING_VOICE_LAYOUT_H
#define UNSING_VOICE_LAYOUT_H

#include "unsing.h"

#include <stddef.h>
#include <stdint.h>

/// No layout has a shorter stride.
enum {
    FINE_BINS = 192, ///< The first bins, where harmonics are resolved: up to about 4 kHz
    BODY_BINS = 160, ///< The first bins, which hold the body of a voice: up to about 3.4 kHz
};

typedef struct {
    UnsingMode mode;
    uint32_t channels;
    uint32_t hop;        ///< Samples from one frame to the next
    uint32_t window;     ///< Samples that a frame is made from, and the size of the FFT
    uint32_t synthesis;  ///< How many of the newest of those a frame is turned back into
    uint32_t lookahead;  ///< Frames between a frame going into the separator and its mask
    uint32_t bins;       ///< Bins kept, from 0 Hz up
    uint32_t stride;     ///< Floats in a row of bins, padded with zeros to whole vectors
    uint32_t interleave; ///< Hops in about half a window, the step at which frames are compared
    float bin_hz;        ///< The distance between bins
    float hop_seconds;   ///< The distance between frames
    size_t frame_floats; ///< The size of a frame: a multiple of 16, to be kept 64-byte aligned
} VoiceLayout;

/// `rate` in Hz and `channels` must be within the limits in unsing.h. Any thread.
VoiceLayout voice_layout(UnsingMode mode, double rate, uint32_t channels);

/// Samples by which the vocal trails the input if solving took no time.
static inline uint32_t voice_delay(const VoiceLayout* layout)
{
    return layout->synthesis + layout->lookahead * layout->hop;
}

/// The nearest whole number of hops.
static inline uint32_t voice_hops(const VoiceLayout* layout, float seconds)
{
    return (uint32_t)(seconds / layout->hop_seconds + 0.5f);
}

#endif
