// SPDX-License-Identifier: GPL-3.0-or-later

/// Cue: what stands out from the band as it was heard between the voice's harmonics and phrases.
/// This is what keeps a held note on the vocal bus.

#ifndef UNSING_VOICE_CUES_BACKDROP_H
#define UNSING_VOICE_CUES_BACKDROP_H

#include "voice/arena.h"
#include "voice/rows.h"

typedef struct {
    float* above; ///< Log of each magnitude over the band's
    float* heard;
    float* weight;
    Forgetting forgetting;
} Backdrop;

void backdrop_init(Backdrop* backdrop, const VoiceLayout* layout, float seconds, Arena* arena);

/// `comb` and `clarity` say where the voice is in this frame.
void backdrop_update(Backdrop* backdrop, const VoiceLayout* layout, const float* magnitude,
                     const float* comb, float clarity);

#endif
