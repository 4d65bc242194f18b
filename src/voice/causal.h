// SPDX-License-Identifier: GPL-3.0-or-later

/// Turns a frame's mask into a causal filter, which Live plays on the sound that follows the frame
/// when its delay is Short or None. One thread at a time; only causal_init() allocates.
///
/// A mask has no phase, so its own impulse response would need the input that is yet to come. With
/// D samples of delay to spend, the nearest filter that needs none is the causal Wiener filter
///
///     H = [G z^-D S]+ / S
///
/// G is the mask's gain, and [ ]+ keeps the causal part. S is the minimum-phase spectrum whose
/// power says how much an error counts at each frequency, so that H is most exact where the sound
/// is loud.

#ifndef UNSING_VOICE_CAUSAL_H
#define UNSING_VOICE_CAUSAL_H

#include "voice/convolver.h"
#include "voice/stft.h"

/// The most that a filter is designed to amplify any frequency by. It is a mask's limit too.
#define CAUSAL_GREATEST_GAIN 2.0f

typedef struct {
    Framing framing;
    Partition partition;
    Fft fft;       ///< Of the frame's size
    Fft block_fft; ///< For partition_cut()
    float* root;   ///< S, as the FFT's pairs of real and imaginary parts
    float* taper;  ///< A gain for each tap
    float* frame;  ///< Scratch frames
    float* vocal;
} Causal;

/// The length of a filter.
static inline uint32_t causal_taps(const Framing* framing)
{
    return framing->window / 2;
}

/// The samples from one filter to the next. A longer crossfade adds less noise beside steady
/// partials, but leaves an old filter playing for longer.
static inline uint32_t causal_fade(const Framing* framing)
{
    return framing->hop / 4;
}

/// The size of a filter for all channels.
static inline size_t causal_floats(const Framing* framing)
{
    return framing->channels * partition_for(causal_taps(framing)).floats;
}

/// Sets `arena->failed` when short of memory. Call causal_destroy() either way.
void causal_init(Causal* causal, const Framing* framing, Arena* arena);

/// A zeroed Causal is allowed.
void causal_destroy(Causal* causal);

/// Writes the `filter`, for convolver_change(), that takes the vocal from a sound like `frame` as
/// `mask` does, but `delay` samples late. The delay must be under half the filter's length.
void causal_design(const Causal* causal, const float* frame, const float* mask, uint32_t delay,
                   float* filter);

#endif
