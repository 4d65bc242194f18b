// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/features.h"

#include "voice/curves.h"

enum { ITERATIONS = 1, BASS_BINS = 8 };

static const float RECENT_SECONDS = 0.25f;
static const float BACKDROP_SECONDS = 1.5f;
static const float PLACE_SECONDS = 3.0f;
static const float RATIO_FLOOR = 0.1f;
static const float RATIO_CEILING = 3.0f;  ///< As a logarithm. Any sound is far above a silence
static const float OFFSET_LEAKAGE = 0.1f; ///< Into the bins above the bass, with some to spare

typedef float FeatureRows[BAND_FEATURES][BANDS];

void features_init(Features* features, const VoiceLayout* layout, Arena* arena)
{
    *features = (Features){.forgetting = forgetting_over(RECENT_SECONDS, layout)};
    backdrop_init(&features->backdrop, layout, BACKDROP_SECONDS);
    phase_init(&features->phase, layout, arena);
    pursuit_init(&features->pursuit, layout, BODY_BINS, arena);
    if (layout->channels > 1) {
        direction_init(&features->direction, layout, arena);
        place_init(&features->place, layout, arena);
        backdrop_init(&features->backdrop_on_axis, layout, PLACE_SECONDS);
        backdrop_init(&features->backdrop_off_axis, layout, PLACE_SECONDS);
    }
}

INLINE float contrast(float value, float usual)
{
    const float ratio = (value + FAINT) / (usual + FAINT);
    return 1.5f * smaller(quick_log(ratio + RATIO_FLOOR), RATIO_CEILING);
}

VECTORISED static void describe_levels(Features* features, const float* power, FeatureRows rows)
{
    const float share = forgetting_next(&features->forgetting);
    EACH (i, BANDS) {
        const float magnitude = sqrtf(power[i]);
        rows[FEATURE_LOUDNESS][i] = 0.75f * quick_log(magnitude + 3.0f * FAINT) + 0.6f;
        rows[FEATURE_NOVELTY][i] = contrast(magnitude, features->recent[i]);
        rows[FEATURE_ABOVE_BACKDROP][i] = contrast(magnitude, features->backdrop.mean[i]);
        features->recent[i] += share * (magnitude - features->recent[i]);
        features->magnitude[i] = magnitude;
    }
}

VECTORISED static void describe_phases(const PhaseCues* phase, FeatureRows rows)
{
    EACH (i, FINE_BINS) {
        rows[FEATURE_STEADY_NEAR][i] = 4.0f * (phase->near.value[i] - 0.6f);
        rows[FEATURE_STEADY_FAR][i] = 4.0f * (phase->far.value[i] - 0.5f);
        rows[FEATURE_STEADY_LASTING][i] = 4.0f * (phase->lasting.value[i] - 0.3f);
        rows[FEATURE_BEND_RE][i] = phase->bend.re[i];
        rows[FEATURE_BEND_IM][i] = phase->bend.im[i];
        rows[FEATURE_SLOPE_RE][i] = phase->slope.re[i];
        rows[FEATURE_SLOPE_IM][i] = phase->slope.im[i];
    }
}

VECTORISED static void describe_solution(const Pursuit* pursuit, FeatureRows rows)
{
    EACH (i, BODY_BINS) {
        rows[FEATURE_SPARSE][i] = 3.0f * pursuit->share[i];
        rows[FEATURE_LOW_RANK][i] = 2.0f * (smaller(pursuit->low_rank[i], 2.0f) - 0.7f);
    }
}

/// With less trust, the channels seem more alike.
VECTORISED static void describe_place(const Features* features, float trust, FeatureRows rows)
{
    EACH (i, BANDS) {
        rows[FEATURE_ON_AXIS][i] = trust * 1.2f * features->place.on_axis[i];
        rows[FEATURE_OFF_AXIS][i] = trust * 0.5f * features->place.off_axis[i];
        rows[FEATURE_BACKDROP_ON_AXIS][i] = trust * 1.2f * features->backdrop_on_axis.mean[i];
        rows[FEATURE_BACKDROP_OFF_AXIS][i] = trust * 0.4f * features->backdrop_off_axis.mean[i];
    }
}

VECTORISED static void interleave(Features* features, FeatureRows rows)
{
    for (size_t band = 0; band < BANDS; ++band) {
        for (size_t feature = 0; feature < BAND_FEATURES; ++feature) {
            features->values[band][feature] = rows[feature][band];
        }
    }
}

void features_extract(Features* features, const VoiceLayout* layout, const VoiceControls* controls,
                      const Spectrum* spectrum)
{
    _Alignas(64) FeatureRows rows = {0};
    ROW bin_power[MAX_BINS];
    ROW power[BANDS];
    row_multiply(bin_power, spectrum->magnitude, spectrum->magnitude, layout->stride);
    bands_from_bins(power, bin_power, layout);
    describe_levels(features, power, rows);

    phase_update(&features->phase, layout, spectrum);
    describe_phases(&features->phase, rows);

    if (features->turn == 0) {
        pursuit_update(&features->pursuit, layout, controls, ITERATIONS, spectrum, features->odds);
    }
    describe_solution(&features->pursuit, rows);

    if (layout->channels > 1) {
        features->steering = direction_steering(&features->direction, layout, spectrum);
        place_listen(&features->place, layout, spectrum, features->steering);
        describe_place(features, voice_trust(controls), rows);
    }
    interleave(features, rows);
}

/// A stuck input leaks into every bin, and would pass for a band that stands in one place.
static bool is_mostly_offset(const Spectrum* spectrum)
{
    const float body = row_sum(spectrum->magnitude + BASS_BINS, BODY_BINS - BASS_BINS);
    return body < OFFSET_LEAKAGE * spectrum->magnitude[0];
}

static void learn_place(Features* features, const VoiceLayout* layout, const Spectrum* spectrum,
                        const float* guess)
{
    const size_t bins = layout->stride;
    backdrop_update(&features->backdrop_on_axis, features->place.on_axis, guess);
    backdrop_update(&features->backdrop_off_axis, features->place.off_axis, guess);
    ROW share[MAX_BINS];
    ROW evidence[MAX_BINS];
    bins_from_bands(share, guess, layout);
    place_adapt(&features->place, layout, spectrum, share);

    // The cube counts only the cells that are surely voice.
    row_multiply(evidence, share, share, bins);
    row_multiply(evidence, evidence, share, bins);
    direction_update(&features->direction, layout, spectrum, evidence);
}

void features_learn(Features* features, const VoiceLayout* layout, const VoiceControls* controls,
                    const Spectrum* spectrum, const float* odds)
{
    ROW guess[BANDS];
    row_logistic(guess, odds, BANDS);
    floats_copy(features->odds, odds, BANDS);
    backdrop_update(&features->backdrop, features->magnitude, guess);
    if (features->turn == 0) {
        pursuit_revise(&features->pursuit, controls, odds);
    }
    features->turn = (features->turn + 1) % layout->interleave;
    if (layout->channels > 1 && !is_mostly_offset(spectrum)) {
        learn_place(features, layout, spectrum, guess);
    }
}
