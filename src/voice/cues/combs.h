// SPDX-License-Identifier: GPL-3.0-or-later

/// A harmonic comb for every pitch that a voice can have, and how well each fits a frame.

#ifndef UNSING_VOICE_CUES_COMBS_H
#define UNSING_VOICE_CUES_COMBS_H

#include "voice/arena.h"
#include "voice/rows.h"
#include "voice/tuning.h"

enum { PITCHES = 176, PITCHES_PER_OCTAVE = 48, LOWEST_PITCH_HZ = 80 };

/// The height of a comb that says nothing either way, as where harmonics are not resolved.
#define COMB_NEUTRAL 0.4f

/// Tables only, so any thread may read them.
typedef struct {
    float* teeth; ///< Indexed [pitch][row], from 0 between harmonics to 1 on them
    float* means; ///< Of each comb over the voice's body
    float* tilt;
    float exponent;
} Combs;

void combs_init(Combs* combs, const VoiceLayout* layout, const PitchTuning* tuning, Arena* arena);

/// Writes for each pitch how much more of the guessed voice lies on its teeth than chance would put
/// there, relative to the whole frame. A clear voice reaches about 1.
void combs_match(const Combs* combs, const VoiceLayout* layout, const float* magnitude,
                 const float* guess, float* salience);

/// The mean comb under `belief`, a probability for each pitch. Writes a whole stride.
void combs_blend(const Combs* combs, const VoiceLayout* layout, const float* belief, float* comb);

/// For each of the layout's `rows`, the probability that it lies well below the fundamental.
void combs_below(const VoiceLayout* layout, const float* belief, float* below);

/// For each of the layout's `rows`, the log of the magnitude on nearby teeth over that between.
void combs_contrast(const VoiceLayout* layout, const float* comb, const float* magnitude,
                    float* contrast);

#endif
