// SPDX-License-Identifier: GPL-3.0-or-later

/// Cue: how loud things are, and how suddenly. A voice stands out, but a drum hit raises every bin
/// at once, where a syllable raises a few.

#ifndef UNSING_VOICE_CUES_DYNAMICS_H
#define UNSING_VOICE_CUES_DYNAMICS_H

#include "voice/leveller.h"

typedef struct {
    float* loudness; ///< Log of each magnitude over the frame's level
    float swell;     ///< Log of the frame's level over the song's
    float drums;     ///< The mean rise in log magnitude over one window's length
    float* past;     ///< Log magnitudes, as a ring
    uint32_t oldest;
} Dynamics;

void dynamics_init(Dynamics* dynamics, const VoiceLayout* layout, Arena* arena);

void dynamics_update(Dynamics* dynamics, const VoiceLayout* layout, const Spectrum* spectrum);

#endif
