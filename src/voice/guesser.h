// SPDX-License-Identifier: GPL-3.0-or-later

/// The first half of the separator, which needs no look-ahead. Cues give each cell prior odds of
/// being voice, those set lambda, and the solver's answer turns them into a first guess, in which
/// the pitch and the direction of the voice are then sought.

#ifndef UNSING_VOICE_GUESSER_H
#define UNSING_VOICE_GUESSER_H

#include "voice/cues/direction.h"
#include "voice/cues/dynamics.h"
#include "voice/cues/novelty.h"
#include "voice/cues/pitch.h"
#include "voice/cues/place.h"
#include "voice/cues/steadiness.h"
#include "voice/pursuit.h"

/// The judge reads its members.
typedef struct {
    float* guess;    ///< The share of voice in each bin of the newest frame
    float* bass;     ///< Octaves above the lowest voices, where that is negative
    float* low_mids; ///< The same for a higher corner
    Novelty novelty;
    Dynamics dynamics;
    Steadiness steadiness;
    Pursuit pursuit;
    Combs combs;
    PitchTracker pitch;
    PitchTracker unplaced_pitch; ///< For arrays only
    Direction direction;         ///< For two channels or more, like `place`
    Place place;
    float place_trust; ///< The factor on `place.odds`: 0 for one channel
} Guesser;

/// Sets `arena->failed` when short of memory. Call pursuit_destroy() on `pursuit` either way.
void guesser_init(Guesser* guesser, const VoiceLayout* layout, const Tuning* tuning,
                  uint32_t pitch_lag, Arena* arena);

void guesser_update(Guesser* guesser, const VoiceLayout* layout, const Tuning* tuning,
                    const VoiceControls* controls, const Spectrum* spectrum);

/// The weights that suit the layout's channels.
static inline const PlaceWeights* place_weights(const Tuning* tuning, const VoiceLayout* layout)
{
    return layout->channels > 2 ? &tuning->array : &tuning->stereo;
}

#endif
