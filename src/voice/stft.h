// SPDX-License-Identifier: GPL-3.0-or-later

/// The STFT of one mode at one sample rate: its sizes, samples to frames, and frames back to
/// samples. One thread at a time.
///
/// Here a frame is one STFT frame of all channels, and a cell is one bin of a frame. Each channel
/// has a row of real parts and then a row of imaginary parts.

#ifndef UNSING_VOICE_STFT_H
#define UNSING_VOICE_STFT_H

#include "base/fft.h"
#include "base/simd.h"
#include "unsing.h"

enum {
    MAX_BINS = 1024, ///< No stride is longer, so that scratch rows can live on the stack
    FINE_BINS = 192, ///< The first bins, where harmonics are resolved, up to about 4 kHz
    BODY_BINS = 160, ///< The first bins, which hold the body of a voice: up to about 3.4 kHz
    MAX_OVERSAMPLING = 4,
};

typedef struct {
    UnsingMode mode;
    uint32_t channels;
    uint32_t hop;          ///< Samples from one frame to the next
    uint32_t window;       ///< Samples that a frame is made from, and the size of the FFT
    uint32_t synthesis;    ///< The synthesis window's length. It covers the newest samples
    uint32_t lookahead;    ///< Frames between a frame going into the separator and its mask
    uint32_t bins;         ///< Bins kept, from 0 Hz up
    uint32_t stride;       ///< Floats in a row of bins, padded with zeros; at least FINE_BINS
    uint32_t oversampling; ///< Hops in about half a window: 1, or about 3 in Live
    float bin_hz;          ///< The distance between bins
    float hop_seconds;     ///< The distance between frames
    size_t frame_floats;   ///< The size of a frame: a multiple of 16, to be kept 64-byte aligned
} Framing;

/// `rate` in Hz and `channels` must be within the limits in unsing.h. Any thread.
Framing framing_for(UnsingMode mode, double rate, uint32_t channels);

/// Samples by which the vocal trails the input if solving took no time.
static inline uint32_t framing_delay(const Framing* framing)
{
    return framing->synthesis + framing->lookahead * framing->hop;
}

/// The nearest whole number of hops.
static inline uint32_t framing_hops(const Framing* framing, float seconds)
{
    return (uint32_t)(seconds / framing->hop_seconds + 0.5f);
}

/// The largest magnitude of a sample that may be analysed; its square must not overflow.
#define STFT_MAX_SAMPLE 1e6f

typedef struct {
    Framing framing;
    Fft fft;
    float* analysis;  ///< `window` values
    float* synthesis; ///< `synthesis` values
    float* overlap;   ///< `synthesis` values for each channel
} Stft;

/// Sets `arena->failed` when short of memory. Destroy its `fft` either way.
void stft_init(Stft* stft, const Framing* framing, Arena* arena);

/// Forgets the overlap of earlier frames.
UNSING_REALTIME void stft_reset(Stft* stft);

/// Makes a frame from the newest `window` samples of each channel, oldest first.
UNSING_REALTIME void stft_analyse(Stft* stft, const float* const* input, float* frame);

/// Overlap-add for one channel: takes the inverse FFT of `cells`, applies the synthesis window, and
/// adds those `synthesis` samples to `overlap`.
UNSING_REALTIME void stft_add(Stft* stft, const float* cells, float* overlap);

/// Adds `frame`, and writes the `hop` samples per channel that this completes.
/// They start `synthesis` samples before the end of the frame's input. Frames come in order.
UNSING_REALTIME void stft_synthesise(Stft* stft, const float* frame, float* const* output);

#endif
