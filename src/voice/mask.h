// SPDX-License-Identifier: GPL-3.0-or-later

/// The filter that takes the vocal from a frame. Any thread.
///
/// A mask is a row of gains for all channels. With several channels, three things follow: a row of
/// further gains for what comes from the voice's place; as a frame, that place's unit vector d; and
/// a gain for each channel. So in each bin, vocal = channel gains (gain x + further gain d d* x).

#ifndef UNSING_VOICE_MASK_H
#define UNSING_VOICE_MASK_H

#include "voice/controls.h"
#include "voice/layout.h"

/// Log-odds of voice in each bin.
typedef struct {
    const float* beam;     ///< For what comes from the voice's place
    const float* rest;     ///< For all else
    const float* steering; ///< The place, or NULL if `beam` holds everywhere
} Verdict;

typedef struct {
    float vocal;
    float backing;
} MaskedPowers;

size_t mask_floats(const VoiceLayout* layout);

/// Applies `strength` and the cuts.
void mask_make(float* mask, const VoiceLayout* layout, const VoiceControls* controls,
               Verdict verdict);

/// The gain of each channel, which mask_make() sets to 1. For two channels or more.
float* mask_channel_gains(float* mask, const VoiceLayout* layout);

/// Writes the vocal part of `frame` to the frame `vocal`.
UNSING_REALTIME void mask_apply(const float* mask, const VoiceLayout* layout, const float* frame,
                                float* vocal);

/// The two parts of one bin of `frame`, summed over the channels, whose own gains are left out.
UNSING_REALTIME MaskedPowers mask_powers(const float* mask, const VoiceLayout* layout,
                                         const float* frame, size_t bin);

#endif
