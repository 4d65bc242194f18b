// SPDX-License-Identifier: GPL-3.0-or-later

/// The weights and other constants that `make fit` moves. They are the same for all songs;
/// docs/quality.md says how they were fitted. A weight is in natural log-odds of voice per unit of
/// its cue.

#ifndef UNSING_VOICE_TUNING_H
#define UNSING_VOICE_TUNING_H

#include "unsing.h"

/// Weights of the cues that set lambda before the solver runs. Their headers describe them.
typedef struct {
    float bias;
    float bass;
    float low_mids;
    float novelty;
    float loudness;
    float swell;
    float drums;
    float steady_near;
    float steady_far;
    float steady_long;
} PriorWeights;

typedef struct {
    float lambda;      ///< Times 1 / sqrt(bins in 8 kHz)
    float corner_hz;   ///< Below this, lambda rises as 1 / f^2
    float prior_slope; ///< How fast log lambda falls with the prior's odds
    float step;        ///< mu times the RMS norm of the block's columns
    float bias;        ///< The rest are weights, which turn the prior into the first guess
    float share;
    float share_around;
} SolverTuning;

typedef struct {
    float exponent;    ///< The power of the magnitudes that combs are matched with
    float tilt;        ///< The power of frequency that weights them
    float tooth_hz;    ///< The width of a tooth at 0 Hz
    float tooth_slope; ///< How it widens with frequency, in Hz per Hz
    float evidence;    ///< Log-likelihood per second and unit of salience
    float range;       ///< The same, per unit of familiarity
    float glide;       ///< The usual move in 23 ms, in pitch steps
    float leaps;       ///< Moves to anywhere, per second
} PitchTuning;

typedef struct {
    float beam;
    float usual_beam;
    float off_axis;
    float frame_off_axis;
    float in_verdict;   ///< How much of their sum counts again in the verdict
    float on_harmonics; ///< And how much more on the comb
} PlaceWeights;

/// Weights of the cues that make the mask.
typedef struct {
    float bias;
    float bass;
    float novelty;
    float swell;
    float steady;
    float around;
    float recent;
    float activity;
    float usual;
    float backdrop;
    float comb;
    float comb_clarity;
    float comb_certainty;
    float clarity;
    float familiarity;
    float below_pitch;
    float steady_harmonics;
    float contrast;
    float share_ahead;
    float novelty_ahead;
} VerdictWeights;

/// Time constants of running means.
typedef struct {
    float spectrum;
    float steadiness;
    float activity;
    float backdrop;
} MemorySeconds;

/// Floats and nothing else, since the fitting tool treats it as a vector.
typedef struct {
    PriorWeights prior;
    SolverTuning solver;
    PitchTuning pitch;
    PlaceWeights stereo;
    PlaceWeights array; ///< For more than two channels, where direction says far more
    VerdictWeights verdict;
    MemorySeconds seconds;
} Tuning;

/// Any thread.
Tuning tuning_for(UnsingMode mode);

#endif
