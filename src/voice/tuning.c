// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/tuning.h"

static const Tuning BALANCED = {
    .prior.bias = -1.53f,
    .prior.bass = 2.74f,
    .prior.low_mids = 2.26f,
    .prior.novelty = 0.77f,
    .prior.hiss = 0.29f,
    .prior.loudness = 0.4f,
    .prior.swell = 1.23f,
    .prior.drums = -1.43f,
    .prior.steady_near = -2.94f,
    .prior.steady_far = -0.93f,
    .prior.steady_long = -1.71f,
    .prior.comb = 1.49f,
    .solver.lambda = 0.85f,
    .solver.corner_hz = 272.0f,
    .solver.prior_slope = 0.56f,
    .solver.compression = 0.7f,
    .solver.step = 0.49f,
    .solver.bias = -0.3f,
    .solver.share = 0.72f,
    .solver.share_around = 1.81f,
    .pitch.exponent = 0.21f,
    .pitch.tilt = -0.29f,
    .pitch.tooth_hz = 14.2f,
    .pitch.tooth_slope = 0.0023f,
    .pitch.evidence = 641.0f,
    .pitch.range = 16.4f,
    .pitch.glide = 5.28f,
    .pitch.leaps = 0.3f,
    .stereo.beam = 0.69f,
    .stereo.usual_beam = -0.47f,
    .stereo.off_axis = -0.14f,
    .stereo.frame_off_axis = 0.14f,
    .stereo.in_verdict = 0.3f,
    .stereo.on_harmonics = 1.09f,
    .array.beam = 1.84f,
    .array.usual_beam = -1.36f,
    .array.off_axis = -0.61f,
    .array.frame_off_axis = -0.56f,
    .array.in_verdict = 0.87f,
    .array.on_harmonics = -1.32f,
    .verdict.bias = -0.51f,
    .verdict.bass = 1.66f,
    .verdict.novelty = -1.29f,
    .verdict.swell = -0.81f,
    .verdict.steady = -1.11f,
    .verdict.around = 2.55f,
    .verdict.recent = 1.7f,
    .verdict.activity = 1.17f,
    .verdict.usual = 1.42f,
    .verdict.backdrop = 1.71f,
    .verdict.comb = 1.49f,
    .verdict.comb_clarity = 1.85f,
    .verdict.comb_certainty = 1.58f,
    .verdict.clarity = 1.15f,
    .verdict.familiarity = 0.64f,
    .verdict.below_pitch = -1.55f,
    .verdict.steady_harmonics = -1.44f,
    .verdict.contrast = 0.66f,
    .verdict.share_ahead = 0.0f,
    .verdict.novelty_ahead = 0.0f,
    .verdict.sharpening = 0.85f,
    .seconds.spectrum = 0.92f,
    .seconds.steadiness = 0.12f,
    .seconds.activity = 1.09f,
    .seconds.backdrop = 1.26f,
};

// With no look-ahead, what is known of steadiness and pitch comes late, and earns less trust.
static void adjust_for_live(Tuning* tuning)
{
    tuning->prior.bias = -1.44f;
    tuning->prior.drums = -1.97f;
    tuning->prior.comb = 2.07f;
    tuning->solver.share = 0.49f;
    tuning->solver.share_around = 2.45f;
    tuning->pitch.exponent = 0.29f;
    tuning->pitch.evidence = 964.0f;
    tuning->pitch.glide = 5.15f;
    tuning->pitch.leaps = 0.15f;
    tuning->verdict.bias = -0.27f;
    tuning->verdict.steady = -0.61f;
    tuning->verdict.around = 2.37f;
    tuning->verdict.recent = 1.16f;
    tuning->verdict.comb = 1.58f;
    tuning->verdict.comb_clarity = 2.39f;
    tuning->verdict.clarity = 0.76f;
    tuning->verdict.familiarity = 0.044f;
    tuning->verdict.below_pitch = -1.46f;
    tuning->verdict.steady_harmonics = 0.65f;
    tuning->verdict.contrast = 1.05f;
    tuning->verdict.sharpening = 0.72f;
    tuning->seconds.spectrum = 2.35f;
    tuning->seconds.steadiness = 0.11f;
    tuning->seconds.backdrop = 1.74f;
}

static void adjust_for_studio(Tuning* tuning)
{
    tuning->verdict.bias = -1.0f;
    tuning->verdict.recent = 1.0f;
    tuning->verdict.comb = 1.38f;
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
