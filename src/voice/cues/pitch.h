// SPDX-License-Identifier: GPL-3.0-or-later

/// Cue: the sung pitch, followed by a hidden Markov model over the combs' saliences. It prefers
/// glides to leaps, and the range that this singer has used so far.

#ifndef UNSING_VOICE_CUES_PITCH_H
#define UNSING_VOICE_CUES_PITCH_H

#include "voice/cues/combs.h"

/// What is known of the pitch in one frame.
typedef struct {
    ROW belief[PITCHES]; ///< Probabilities
    float clarity;       ///< The expected salience: how voiced the frame is
    float certainty;     ///< The probability of the likeliest semitone
    float familiarity;   ///< From 0 at the heart of the singer's range to -3 outside it
} Pitch;

typedef struct {
    float* frames; ///< The last `lag` + 2, as a ring
    float* sung;   ///< How much each pitch has been sung
    float* familiarity;
    uint32_t lag;
    uint32_t newest;
    float evidence; ///< This and the rest are the tuning, per frame
    float range;
    float glide;
    float leap;
    float range_kept;
    float seconds;
} PitchTracker;

/// `lag` is the most frames that pitch_read() will look back.
void pitch_init(PitchTracker* tracker, const VoiceLayout* layout, const PitchTuning* tuning,
                uint32_t lag, Arena* arena);

/// Takes the next frame's saliences.
void pitch_update(PitchTracker* tracker, const float* salience);

/// The pitch `age` frames ago, in the light of the frames since.
void pitch_read(const PitchTracker* tracker, uint32_t age, Pitch* pitch);

#endif
