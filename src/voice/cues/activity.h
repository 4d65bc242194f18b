// SPDX-License-Identifier: GPL-3.0-or-later

/// Cue: where voice has been found nearby, in frequency and in time. It tells sung passages from
/// instrumental ones, and keeps lone cells from flickering into musical noise.

#ifndef UNSING_VOICE_CUES_ACTIVITY_H
#define UNSING_VOICE_CUES_ACTIVITY_H

#include "voice/leveller.h"

typedef struct {
    float* around; ///< The guessed share of voice among the neighbouring bins
    float* recent; ///< Each bin's guess over the last few frames
    float phrase;  ///< Log of the guessed share of whole frames, over the last second or so
    float* usual;  ///< The share of each bin that the masks have lately given to the voice
    float phrase_share;
    float* usual_voice;
    float* usual_whole;
    Forgetting recent_forgetting;
    Forgetting phrase_forgetting;
    Forgetting usual_forgetting;
} Activity;

void activity_init(Activity* activity, const VoiceLayout* layout, float seconds, Arena* arena);

/// Takes the first guess at a frame's shares of voice.
void activity_guess(Activity* activity, const VoiceLayout* layout, const Spectrum* spectrum,
                    const float* guess);

/// Takes the final odds of a frame.
void activity_confirm(Activity* activity, const VoiceLayout* layout, const float* magnitude,
                      const float* odds);

/// The share of voice among the `width` bins round each, weighted by magnitude.
void share_around(float* around, const float* share, const float* magnitude, size_t count,
                  size_t width);

#endif
