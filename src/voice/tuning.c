// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/tuning.h"

static const Tuning BALANCED = {
    .prior.bias = -1.56f,
    .prior.bass = 2.05f,
    .prior.low_mids = 2.52f,
    .prior.novelty = 0.894f,
    .prior.loudness = 0.532f,
    .prior.swell = 1.44f,
    .prior.drums = -1.61f,
    .prior.steady_near = -3.26f,
    .prior.steady_far = -0.655f,
    .prior.steady_long = -1.62f,
    .solver.lambda = 0.64f,
    .solver.corner_hz = 391.0f,
    .solver.prior_slope = 0.852f,
    .solver.step = 0.499f,
    .solver.bias = -0.553f,
    .solver.share = 0.678f,
    .solver.share_around = 1.62f,
    .pitch.exponent = 0.2f,
    .pitch.tilt = -0.346f,
    .pitch.tooth_hz = 13.1f,
    .pitch.tooth_slope = 0.0019f,
    .pitch.evidence = 685.0f,
    .pitch.range = 18.6f,
    .pitch.glide = 4.96f,
    .pitch.leaps = 0.165f,
    .stereo.beam = 0.872f,
    .stereo.usual_beam = -0.707f,
    .stereo.off_axis = -0.142f,
    .stereo.frame_off_axis = 0.143f,
    .stereo.in_verdict = 0.288f,
    .stereo.on_harmonics = 1.12f,
    .array.beam = 1.36f,
    .array.usual_beam = -1.22f,
    .array.off_axis = -0.706f,
    .array.frame_off_axis = 0.631f,
    .array.in_verdict = 1.46f,
    .array.on_harmonics = -0.898f,
    .verdict.bias = -0.0777f,
    .verdict.bass = 2.36f,
    .verdict.novelty = -1.51f,
    .verdict.swell = -0.723f,
    .verdict.steady = -1.44f,
    .verdict.around = 2.18f,
    .verdict.recent = 2.04f,
    .verdict.activity = 1.33f,
    .verdict.usual = 1.72f,
    .verdict.backdrop = 2.06f,
    .verdict.comb = 1.6f,
    .verdict.comb_clarity = 1.35f,
    .verdict.comb_certainty = 2.65f,
    .verdict.clarity = 2.1f,
    .verdict.familiarity = 0.769f,
    .verdict.below_pitch = -1.26f,
    .verdict.steady_harmonics = -1.57f,
    .verdict.contrast = 0.581f,
    .verdict.share_ahead = 0.0f,
    .verdict.novelty_ahead = 0.0f,
    .seconds.spectrum = 0.761f,
    .seconds.steadiness = 0.127f,
    .seconds.activity = 1.71f,
    .seconds.backdrop = 1.15f,
};

// With no look-ahead, what is known of steadiness and range comes late, and earns less trust.
static void adjust_for_live(Tuning* tuning)
{
    tuning->prior.bias = -1.28f;
    tuning->prior.drums = -2.27f;
    tuning->pitch.exponent = 0.299f;
    tuning->pitch.evidence = 1090.0f;
    tuning->pitch.leaps = 0.0367f;
    tuning->verdict.bias = -0.0328f;
    tuning->verdict.steady = -0.888f;
    tuning->verdict.recent = 1.08f;
    tuning->verdict.comb = 1.27f;
    tuning->verdict.comb_clarity = 3.2f;
    tuning->verdict.clarity = 1.79f;
    tuning->verdict.familiarity = 0.0885f;
    tuning->verdict.steady_harmonics = 0.593f;
    tuning->verdict.contrast = 0.944f;
    tuning->seconds.spectrum = 2.42f;
    tuning->seconds.backdrop = 1.71f;
}

static void adjust_for_studio(Tuning* tuning)
{
    tuning->solver.bias = -0.688f;
    tuning->solver.share = 0.769f;
    tuning->verdict.bias = -0.241f;
    tuning->verdict.novelty = -1.12f;
    tuning->verdict.recent = 1.34f;
    tuning->verdict.activity = 1.29f;
    tuning->verdict.usual = 1.6f;
    tuning->verdict.backdrop = 1.33f;
    tuning->verdict.comb = 2.03f;
    tuning->verdict.share_ahead = 1.3f;
    tuning->verdict.novelty_ahead = 0.253f;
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
