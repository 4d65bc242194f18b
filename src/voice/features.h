// SPDX-License-Identifier: GPL-3.0-or-later

/// Makes the network's input from cues of level, phase and place, and from the solver's answer. The
/// network's first guess at each frame is fed back to them. Training records this same input. One
/// thread at a time.

#ifndef UNSING_VOICE_FEATURES_H
#define UNSING_VOICE_FEATURES_H

#include "base/ring.h"
#include "voice/decomposition.h"
#include "voice/network/model.h"
#include "voice/spatial.h"

/// What the backing is like in each band: a running mean that hardly counts the frames in which the
/// voice is there.
typedef struct {
    ROW mean[BANDS]; ///< Result
    ROW weight[BANDS];
    float rate;
} BackingMean;

void backing_mean_init(BackingMean* backing_mean, const Framing* framing, float seconds);

/// `guess` is the voice's share of each of `values`.
void backing_mean_update(BackingMean* backing_mean, const float* values, const float* guess);

/// How constant each bin's frequency is: the coherence of its recent phase advances over one lag.
typedef struct {
    ROW value[FINE_BINS]; ///< Result: from 0 for noise to 1 for a pure tone
    ROW modulus[FINE_BINS];
    ComplexRow mean;
    Forgetting forgetting;
} Steadiness;

/// Cues from the phases of the fine bins. An instrument's partial advances by the same angle from
/// frame to frame, while even a held sung note wanders.
typedef struct {
    Steadiness near;    ///< Over half a window
    Steadiness far;     ///< Over a whole window
    Steadiness lasting; ///< The same, with a long memory
    ComplexRow bend;    ///< Result: the second difference in time, which shows a glide
    ComplexRow slope;   ///< Result: the difference to the next bin, which shows a swell or a fade
    Ring past;          ///< The fine bins of the last window's frames
} PhaseCues;

void phase_init(PhaseCues* cues, const Framing* framing, Arena* arena);

void phase_update(PhaseCues* cues, const Framing* framing, const Spectrum* spectrum);

/// Each is scaled to a standard deviation of about 1. The last four are 0 for one channel.
typedef enum {
    FEATURE_LOUDNESS,
    FEATURE_NOVELTY,
    FEATURE_ABOVE_BACKING,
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
    FEATURE_BACKING_ON_AXIS,
    FEATURE_BACKING_OFF_AXIS,
} Feature;

typedef struct {
    ROW magnitude[BANDS];
    ROW recent[BANDS]; ///< Its running mean
    ROW odds[BANDS];   ///< The last guess
    BackingMean backing_mean;
    PhaseCues phase;
    const NetworkInput* input; ///< The last that it wrote; borrowed
    Decomposition decomposition;
    Forgetting forgetting;
    uint32_t turn; ///< Frames that overlap by more than half would look low-rank whatever they
                   ///< hold, so the solver takes only those whose turn is 0

    const float* steering; ///< Result: Direction's, or NULL for one channel
    Direction direction;   ///< For two channels or more, like all that follows
    float recent_voice;    ///< Running means of the magnitude that the guess gives to the voice,
    float recent_total;    ///< and of all of it. Their ratio says how much singing there is
    Place place;
    BackingMean backing_on_axis;
    BackingMean backing_off_axis;
} Features;

/// Sets `arena->failed` when short of memory.
void features_init(Features* features, const Framing* framing, Arena* arena);

/// Writes a frame's `input`.
void features_extract(Features* features, const Framing* framing, const VoiceControls* controls,
                      const Spectrum* spectrum, NetworkInput* input);

/// Takes the log-odds of voice in each band of the same frame.
void features_learn(Features* features, const Framing* framing, const VoiceControls* controls,
                    const Spectrum* spectrum, const float* odds);

#endif
