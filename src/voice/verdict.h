// SPDX-License-Identifier: GPL-3.0-or-later

/// Takes the vocal from a frame, by the odds of voice, `strength` and the cuts. Any thread.

#ifndef UNSING_VOICE_VERDICT_H
#define UNSING_VOICE_VERDICT_H

#include "voice/controls.h"
#include "voice/layout.h"

/// Log-odds of voice in each bin.
typedef struct {
    const float* beam;     ///< For what comes from the voice's place
    const float* rest;     ///< For all else
    const float* steering; ///< That place's unit vectors as a frame, or NULL if `beam` is for all
} Verdict;

/// Writes the frame `vocal`.
void verdict_apply(Verdict verdict, const VoiceLayout* layout, const VoiceControls* controls,
                   const float* frame, float* vocal);

#endif
