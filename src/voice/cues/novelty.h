// SPDX-License-Identifier: GPL-3.0-or-later

/// Cue: what was not there a moment ago. A band repeats itself more than a singer does.

#ifndef UNSING_VOICE_CUES_NOVELTY_H
#define UNSING_VOICE_CUES_NOVELTY_H

#include "voice/leveller.h"

typedef struct {
    float* cell; ///< Log of each magnitude over its running mean
    float* mean;
    Forgetting forgetting;
} Novelty;

void novelty_init(Novelty* novelty, const VoiceLayout* layout, float seconds, Arena* arena);

void novelty_update(Novelty* novelty, const VoiceLayout* layout, const Spectrum* spectrum);

#endif
