// SPDX-License-Identifier: GPL-3.0-or-later

/// From the odds of voice to a mask, which is laid out as a frame and has a complex gain for each
/// cell. The worker hands back a mask and not the vocal, since a mask can stand in for the next
/// when that is late. Any thread.

#ifndef UNSING_VOICE_MASK_H
#define UNSING_VOICE_MASK_H

#include "voice/settings.h"
#include "voice/stft.h"

/// Log-odds of voice in each bin.
typedef struct {
    const float* beam;     ///< For what comes from the voice's place
    const float* off_axis; ///< For all else
    const float* steering; ///< That place's unit vectors as a frame, or NULL if `beam` is for all
} BinOdds;

/// Takes the frame `vocal` from `frame`, by the odds, `strength` and the cuts.
void vocal_from_odds(BinOdds odds, const Framing* framing, const VoiceControls* controls,
                     const float* frame, float* vocal);

/// Turns `vocal`, in place, into the mask that takes it from `frame`.
void mask_from_vocal(float* vocal, const Framing* framing, const float* frame);

/// Makes a mask safe to apply to another frame: keeps each gain's real part, clamped to 0..1.
UNSING_REALTIME void mask_flatten(float* mask, const Framing* framing);

/// Writes the vocal part of `frame` to the frame `vocal`.
UNSING_REALTIME void mask_apply(const float* mask, const Framing* framing, const float* frame,
                                float* vocal);

/// A frame and its mask as a column of a spectrogram.
UNSING_REALTIME void mask_draw(const Framing* framing, const float* frame, const float* mask,
                               UnsingPicture* picture);

#endif
