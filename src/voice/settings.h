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

    /// Biases the cues of place towards a second voice elsewhere. Training leaves it off, or the
    /// network would learn to undo the bias.
    bool expects_second_voice;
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
        .expects_second_voice = values[UNSING_HARMONIES] == UNSING_HARMONIES_REMOVE,
    };
}

/// How far the filters that follow the network rely on the voice's place: 0 at `focus` 0, and 1
/// from the default up.
static inline float voice_focus(const VoiceControls* controls)
{
    return controls->focus < DEFAULT_FOCUS ? controls->focus / DEFAULT_FOCUS : 1.0f;
}

/// The same for the network's cues and odds, where it goes on rising to 2. Keep tells the voices
/// apart by their place, so with it this is at least 1.
static inline float network_focus(const VoiceControls* controls)
{
    const float focus = controls->focus / DEFAULT_FOCUS;
    return controls->harmonies == UNSING_HARMONIES_KEEP && focus < 1.0f ? 1.0f : focus;
}

#endif
