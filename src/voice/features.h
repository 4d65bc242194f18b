// SPDX-License-Identifier: GPL-3.0-or-later

/// Gathers the cues and the solver's answer into the network's input, and teaches them the
/// network's guess in return. Training records this very input. One thread at a time.

#ifndef UNSING_VOICE_FEATURES_H
#define UNSING_VOICE_FEATURES_H

#include "voice/cues/backdrop.h"
#include "voice/cues/direction.h"
#include "voice/cues/phase.h"
#include "voice/cues/place.h"
#include "voice/network/model.h"
#include "voice/pursuit.h"

/// Each is scaled to a deviation of about 1. The last four are 0 for one channel.
typedef enum {
    FEATURE_LOUDNESS,
    FEATURE_NOVELTY,
    FEATURE_ABOVE_BACKDROP,
    FEATURE_STEADY_NEAR,
    FEATURE_STEADY_FAR,
    FEATURE_STEADY_LASTING,
    FEATURE_BEND_RE,
    FEATURE_BEND_IM,
    FEATURE_SLOPE_RE,
    FEATURE_SLOPE_IM,
    FEATURE_SPARSE,
    FEATURE_LOW_RANK,
    FEATURE_ON_AXIS,
    FEATURE_OFF_AXIS,
    FEATURE_BACKDROP_ON_AXIS,
    FEATURE_BACKDROP_OFF_AXIS,
} Feature;

typedef struct {
    ROW values[BANDS][BAND_FEATURES]; ///< Result

    ROW magnitude[BANDS];
    ROW recent[BANDS]; ///< Its running mean
    ROW odds[BANDS];   ///< The last guess
    Backdrop backdrop;
    PhaseCues phase;
    Pursuit pursuit;
    Forgetting forgetting;
    uint32_t turn; ///< Frames that overlap by more than half would look low-rank whatever they
                   ///< hold, so the solver takes only those whose turn is 0

    const float* steering; ///< Result: Direction's, or NULL for one channel
    Direction direction;   ///< For two channels or more, like all that follows
    Place place;
    Backdrop backdrop_on_axis;
    Backdrop backdrop_off_axis;
} Features;

/// Sets `arena->failed` when short of memory. Call pursuit_destroy() on `pursuit` either way.
void features_init(Features* features, const VoiceLayout* layout, Arena* arena);

/// Makes the results for a frame.
void features_extract(Features* features, const VoiceLayout* layout, const VoiceControls* controls,
                      const Spectrum* spectrum);

/// Takes the log-odds of voice in each band of the same frame.
void features_learn(Features* features, const VoiceLayout* layout, const VoiceControls* controls,
                    const Spectrum* spectrum, const float* odds);

#endif
