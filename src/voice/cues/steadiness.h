// SPDX-License-Identifier: GPL-3.0-or-later

/// Cue: whether a partial holds its frequency. An instrument's phase advances by the same angle
/// from frame to frame, while even a held sung note wanders.

#ifndef UNSING_VOICE_CUES_STEADINESS_H
#define UNSING_VOICE_CUES_STEADINESS_H

#include "voice/leveller.h"

/// How well the phase advances over some lag agree, for each of the layout's `rows`.
typedef struct {
    float* value; ///< From -0.5 for noise to 0.5 for a pure tone
    float* sums;  ///< Running means of the advance: real part, imaginary part and modulus
    Forgetting forgetting;
} Agreement;

typedef struct {
    Agreement near;    ///< Over half a window
    Agreement far;     ///< Over a whole window
    Agreement lasting; ///< The same, with a long memory
    float* past;       ///< Frames, as a ring
    uint32_t oldest;
} Steadiness;

void steadiness_init(Steadiness* steadiness, const VoiceLayout* layout, float seconds,
                     float long_seconds, Arena* arena);

void steadiness_update(Steadiness* steadiness, const VoiceLayout* layout, const Spectrum* spectrum);

#endif
