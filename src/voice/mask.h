// SPDX-License-Identifier: GPL-3.0-or-later

/// A mask is laid out as a frame, and has a complex gain for each cell. The worker hands back a
/// mask and not the vocal, since a mask can stand in for the next when that is late. Any thread.

#ifndef UNSING_VOICE_MASK_H
#define UNSING_VOICE_MASK_H

#include "voice/layout.h"

/// Turns `vocal`, in place, into the mask that takes it from `frame`.
void mask_from_vocal(float* vocal, const VoiceLayout* layout, const float* frame);

/// Fits a mask for other frames than its own: its gains become real, and lie between 0 and 1.
UNSING_REALTIME void mask_flatten(float* mask, const VoiceLayout* layout);

/// Writes the vocal part of `frame` to the frame `vocal`.
UNSING_REALTIME void mask_apply(const float* mask, const VoiceLayout* layout, const float* frame,
                                float* vocal);

#endif
