// SPDX-License-Identifier: GPL-3.0-or-later

/// Learns where the voice is: a gain, a polarity and a delay for each channel. It looks for what
/// the cells that are surely voice have in common and the others have not. That is a pan position
/// for a mix, and a direction for a microphone array whose neighbours are within 26 cm.

#ifndef UNSING_VOICE_CUES_DIRECTION_H
#define UNSING_VOICE_CUES_DIRECTION_H

#include "voice/leveller.h"

typedef struct {
    float* steering;
    float* voice; ///< Running means of each channel's traits, weighted by the evidence
    float* all;   ///< The same, unweighted
    float* evidence;
    float* turns;                      ///< Cosines and sines, indexed [band][delay]
    float lately[UNSING_MAX_CHANNELS]; ///< The voice's power in each channel, just now
    float lately_rate;
    Forgetting forgetting;
    uint32_t frames_left; ///< Until the steering is next worked out
} Direction;

void direction_init(Direction* direction, const VoiceLayout* layout, Arena* arena);

/// `evidence` says for each bin how much it is to count as voice.
void direction_update(Direction* direction, const VoiceLayout* layout, const Spectrum* spectrum,
                      const float* evidence);

/// As a frame: the voice's unit tube in each bin. Call it once for each frame, before the update.
const float* direction_steering(Direction* direction, const VoiceLayout* layout,
                                const Spectrum* spectrum);

#endif
