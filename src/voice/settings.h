// SPDX-License-Identifier: GPL-3.0-or-later

/// The controls that shape a mask, within their ranges and in the units of unsing.h.

#ifndef UNSING_VOICE_SETTINGS_H
#define UNSING_VOICE_SETTINGS_H

#include "unsing.h"

typedef struct {
    float strength;
    float low_cut;
    float high_cut;
    float sparsity;
    float focus;
    uint32_t iterations;
    UnsingTarget target;
    UnsingHarmonies harmonies;
    bool repeats;
} VoiceControls;

/// How far the voice's place is relied on: 0 with no focus, and 1 from the default up.
static inline float voice_focus(const VoiceControls* controls)
{
    return controls->focus < 50.0f ? controls->focus / 50.0f : 1.0f;
}

#endif
