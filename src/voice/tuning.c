// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/tuning.h"

static const Tuning BALANCED = {
    .prior.bias = -1.46f,
    .prior.bass = 2.77f,
    .prior.low_mids = 2.19f,
    .prior.novelty = 0.72f,
    .prior.hiss = 0.29f,
    .prior.loudness = 0.43f,
    .prior.swell = 1.11f,
    .prior.drums = -1.36f,
    .prior.steady_near = -2.86f,
    .prior.steady_far = -1.11f,
    .prior.steady_long = -1.8f,
    .prior.comb = 1.39f,
    .solver.lambda = 0.92f,
    .solver.corner_hz = 270.0f,
    .solver.prior_slope = 0.51f,
    .solver.compression = 0.69f,
    .solver.step = 0.46f,
    .solver.bias = -0.31f,
    .solver.share = 0.81f,
    .solver.share_around = 1.73f,
    .pitch.exponent = 0.24f,
    .pitch.tilt = -0.26f,
    .pitch.tooth_hz = 13.8f,
    .pitch.tooth_slope = 0.0022f,
    .pitch.evidence = 612.0f,
    .pitch.range = 16.6f,
    .pitch.glide = 5.78f,
    .pitch.leaps = 0.31f,
    .stereo.beam = 0.53f,
    .stereo.usual_beam = -0.25f,
    .stereo.off_axis = -0.16f,
    .stereo.frame_off_axis = 0.17f,
    .stereo.in_verdict = 0.47f,
    .stereo.on_harmonics = 0.97f,
    .array.beam = 1.84f,
    .array.usual_beam = -1.36f,
    .array.off_axis = -0.61f,
    .array.frame_off_axis = -0.56f,
    .array.in_verdict = 0.87f,
    .array.on_harmonics = -1.32f,
    .verdict.bias = -0.55f,
    .verdict.bass = 1.66f,
    .verdict.novelty = -1.32f,
    .verdict.swell = -0.73f,
    .verdict.steady = -1.05f,
    .verdict.around = 2.66f,
    .verdict.recent = 1.62f,
    .verdict.activity = 1.01f,
    .verdict.usual = 1.24f,
    .verdict.backdrop = 1.7f,
    .verdict.comb = 1.38f,
    .verdict.comb_clarity = 1.93f,
    .verdict.comb_certainty = 1.55f,
    .verdict.clarity = 0.93f,
    .verdict.familiarity = 0.8f,
    .verdict.below_pitch = -1.52f,
    .verdict.steady_harmonics = -1.38f,
    .verdict.contrast = 0.58f,
    .verdict.share_ahead = 0.0f,
    .verdict.novelty_ahead = 0.0f,
    .verdict.sharpening = 0.8f,
    .seconds.spectrum = 0.85f,
    .seconds.steadiness = 0.11f,
    .seconds.activity = 1.06f,
    .seconds.backdrop = 1.19f,
};

// With no look-ahead, what is known of steadiness and pitch comes late, and earns less trust.
static void adjust_for_live(Tuning* tuning)
{
    tuning->verdict.bias = -0.74f;
    tuning->verdict.steady = -0.37f;
    tuning->verdict.around = 2.25f;
    tuning->verdict.recent = 1.28f;
    tuning->verdict.comb = 1.77f;
    tuning->verdict.familiarity = 0.036f;
    tuning->verdict.below_pitch = -0.68f;
    tuning->verdict.steady_harmonics = -0.14f;
    tuning->verdict.contrast = 0.86f;
    tuning->verdict.sharpening = 0.093f;
    tuning->seconds.spectrum = 1.78f;
    tuning->seconds.steadiness = 0.13f;
    tuning->seconds.backdrop = 2.02f;
}

static void adjust_for_studio(Tuning* tuning)
{
    tuning->verdict.bias = -1.0f;
    tuning->verdict.comb = 1.38f;
    tuning->verdict.recent = 1.0f;
    tuning->verdict.share_ahead = 1.8f;
    tuning->verdict.novelty_ahead = 0.2f;
}

Tuning tuning_for(UnsingMode mode)
{
    Tuning tuning = BALANCED;
    if (mode == UNSING_LIVE) {
        adjust_for_live(&tuning);
    } else if (mode == UNSING_STUDIO) {
        adjust_for_studio(&tuning);
    }
    return tuning;
}
