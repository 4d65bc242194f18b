// SPDX-License-Identifier: GPL-3.0-or-later

/// Cues from the phases of the fine bins. An instrument's partial advances by the same angle from
/// frame to frame, while even a held sung note wanders.

#ifndef UNSING_VOICE_CUES_PHASE_H
#define UNSING_VOICE_CUES_PHASE_H

#include "voice/leveller.h"

/// How well the phase's advances over some lag agree with each other.
typedef struct {
    ROW value[FINE_BINS]; ///< Result: from 0 for noise to 1 for a pure tone
    ROW modulus[FINE_BINS];
    ComplexRow mean;
    Forgetting forgetting;
} Steadiness;

typedef struct {
    Steadiness near;    ///< Over half a window
    Steadiness far;     ///< Over a whole window
    Steadiness lasting; ///< The same, with a long memory
    ComplexRow bend;    ///< Result: the second difference in time, which shows a glide
    ComplexRow slope;   ///< Result: the difference to the next bin, which shows a swell or a fade
    float* past;        ///< Frames' fine bins, as a ring
    uint32_t oldest;
} PhaseCues;

void phase_init(PhaseCues* cues, const VoiceLayout* layout, Arena* arena);

void phase_update(PhaseCues* cues, const VoiceLayout* layout, const Spectrum* spectrum);

#endif
