// SPDX-License-Identifier: GPL-3.0-or-later

/// The controls that shape a mask, within their ranges and in the units of unsing.h.

#ifndef UNSING_VOICE_SETTINGS_H
#define UNSING_VOICE_SETTINGS_H

#include "controls.h"

typedef struct {
    float strength;
    float low_cut;
    float high_cut;
    float sparsity;
    float focus;
    uint32_t iterations;
    UnsingTarget target;
    UnsingHarmonies harmonies;
    UnsingScene scene;
    UnsingLiveDelay live_delay;
    bool repeats;
} VoiceControls;

static inline VoiceControls voice_controls(const Controls* controls)
{
    const float* values = controls->values;
    return (VoiceControls){
        .strength = values[UNSING_STRENGTH],
        .low_cut = values[UNSING_LOW_CUT],
        .high_cut = values[UNSING_HIGH_CUT],
        .sparsity = values[UNSING_SPARSITY],
        .focus = values[UNSING_FOCUS],
        .iterations = (uint32_t)values[UNSING_ITERATIONS],
        .target = (UnsingTarget)values[UNSING_TARGET],
        .harmonies = (UnsingHarmonies)values[UNSING_HARMONIES],
        .scene = (UnsingScene)values[UNSING_SCENE],
        .live_delay = (UnsingLiveDelay)values[UNSING_LIVE_DELAY],
        .repeats = values[UNSING_REPEATS] != 0.0f,
    };
}

/// How far the voice's place is relied on: 0 with no focus, and 1 from the default up.
static inline float voice_focus(const VoiceControls* controls)
{
    return controls->focus < DEFAULT_FOCUS ? controls->focus / DEFAULT_FOCUS : 1.0f;
}

#endif
