// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/features.h"

static const float LEAST_WEIGHT = 0.003f; ///< So that an endless note joins the backing

void backing_mean_init(BackingMean* backing_mean, const Framing* framing, float seconds)
{
    *backing_mean = (BackingMean){.rate = forgetting_over(seconds, framing).rate};
}

VECTORISED void backing_mean_update(BackingMean* backing_mean, const float* values,
                                    const float* guess)
{
    const float rate = backing_mean->rate;
    EACH (i, BANDS) {
        const float gap = 1.0f - guess[i];
        const float weight = gap * gap * gap + LEAST_WEIGHT;
        backing_mean->weight[i] += rate * (weight - backing_mean->weight[i]);
        backing_mean->mean[i] +=
            rate * weight / backing_mean->weight[i] * (values[i] - backing_mean->mean[i]);
    }
}

// The phases

static const float SHORT_SECONDS = 0.1f;
static const float LONG_SECONDS = 0.75f;

void phase_init(PhaseCues* cues, const Framing* framing, Arena* arena)
{
    *cues = (PhaseCues){
        .near.forgetting = forgetting_over(SHORT_SECONDS, framing),
        .far.forgetting = forgetting_over(SHORT_SECONDS, framing),
        .lasting.forgetting = forgetting_over(LONG_SECONDS, framing),
        .past =
            ring_new(2 * framing->oversampling, (size_t)2 * framing->channels * FINE_BINS, arena),
    };
}

/// The sum over channels of now * conj(then), for `count` bins. `then` holds only fine bins.
VECTORISED static void correlate(ComplexRow* product, const Framing* framing, const float* now,
                                 const float* then, size_t count)
{
    const size_t stride = framing->stride;
    *product = (ComplexRow){0};
    for (size_t c = 0; c < framing->channels; ++c) {
        const float* a = now + 2 * c * stride;
        const float* b = then + 2 * c * FINE_BINS;
        EACH (i, count) {
            product->re[i] += a[i] * b[i] + a[stride + i] * b[FINE_BINS + i];
            product->im[i] += a[stride + i] * b[i] - a[i] * b[FINE_BINS + i];
        }
    }
}

VECTORISED static void follow(Steadiness* steadiness, const ComplexRow* advance)
{
    const float share = forgetting_next(&steadiness->forgetting);
    ComplexRow* mean = &steadiness->mean;
    EACH (i, FINE_BINS) {
        const float size = modulus(advance->re[i], advance->im[i]);
        mean->re[i] += share * (advance->re[i] - mean->re[i]);
        mean->im[i] += share * (advance->im[i] - mean->im[i]);
        steadiness->modulus[i] += share * (size - steadiness->modulus[i]);
        steadiness->value[i] =
            modulus(mean->re[i], mean->im[i]) / (steadiness->modulus[i] + FAINT * FAINT);
    }
}

VECTORISED static void normalise(ComplexRow* phasors)
{
    EACH (i, FINE_BINS) {
        const float scale = 1.0f / (modulus(phasors->re[i], phasors->im[i]) + FAINT * FAINT);
        phasors->re[i] *= scale;
        phasors->im[i] *= scale;
    }
}

/// near^2 conj(far), for unit phasors. It is 1 while the frequency holds, and turns as that glides.
VECTORISED static void find_bend(ComplexRow* bend, const ComplexRow* near, const ComplexRow* far)
{
    EACH (i, FINE_BINS) {
        const float re = near->re[i] * near->re[i] - near->im[i] * near->im[i];
        const float im = 2.0f * near->re[i] * near->im[i];
        bend->re[i] = re * far->re[i] + im * far->im[i];
        bend->im[i] = im * far->re[i] - re * far->im[i];
    }
}

void phase_update(PhaseCues* cues, const Framing* framing, const Spectrum* spectrum)
{
    float* oldest = ring_turn(&cues->past);
    ComplexRow near;
    ComplexRow far;
    correlate(&near, framing, spectrum->cells, ring_at(&cues->past, framing->oversampling),
              FINE_BINS);
    correlate(&far, framing, spectrum->cells, oldest, FINE_BINS);
    follow(&cues->near, &near);
    follow(&cues->far, &far);
    follow(&cues->lasting, &far);
    normalise(&near);
    normalise(&far);
    find_bend(&cues->bend, &near, &far);

    for (size_t part = 0; part < (size_t)2 * framing->channels; ++part) {
        floats_copy(oldest + part * FINE_BINS, spectrum->cells + part * framing->stride, FINE_BINS);
    }
    correlate(&cues->slope, framing, spectrum->cells + 1, oldest, FINE_BINS - 1);
    normalise(&cues->slope);
}

// All of it together

enum { ITERATIONS = 1, BASS_BINS = 8 };

static const float RECENT_SECONDS = 0.25f;
static const float BACKING_SECONDS = 1.5f;
static const float PLACE_SECONDS = 3.0f;
static const float RATIO_FLOOR = 0.1f;
static const float RATIO_CEILING = 3.0f;  ///< Bounds the log of the ratio of a sound to a silence
static const float OFFSET_LEAKAGE = 0.1f; ///< The most of a DC offset that leaks above the bass

// A second voice that the network misses is learnt as backing from off the axis, and then more of
// it is missed. So that memory is discounted, the more so the more singing there is. This is for
// stereo only: with more channels the place is the best cue there is, and arrays would lose by it.
static const float SECOND_VOICE_DISCOUNT = 0.7f; ///< When all that is heard is voice
static const float NO_SINGING = 0.1f;      ///< Instruments alone can be given this share of voice
static const float SINGING_SECONDS = 1.0f; ///< Over which that share is measured

typedef float FeatureRows[BAND_FEATURES][BANDS];

void features_init(Features* features, const Framing* framing, Arena* arena)
{
    *features = (Features){.forgetting = forgetting_over(RECENT_SECONDS, framing)};
    backing_mean_init(&features->backing_mean, framing, BACKING_SECONDS);
    phase_init(&features->phase, framing, arena);
    decomposition_init(&features->decomposition, framing, BODY_BINS, arena);
    if (framing->channels > 1) {
        direction_init(&features->direction, framing, arena);
        place_init(&features->place, framing, arena);
        backing_mean_init(&features->backing_on_axis, framing, PLACE_SECONDS);
        backing_mean_init(&features->backing_off_axis, framing, PLACE_SECONDS);
    }
}

/// The log of value / usual, bounded at both ends.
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
        rows[FEATURE_ABOVE_BACKING][i] = contrast(magnitude, features->backing_mean.mean[i]);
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

VECTORISED static void describe_solution(const Decomposition* decomposition, FeatureRows rows)
{
    EACH (i, BODY_BINS) {
        rows[FEATURE_SPARSE][i] = 3.0f * decomposition->share[i];
        rows[FEATURE_LOW_RANK][i] = 2.0f * (smaller(decomposition->low_rank[i], 2.0f) - 0.7f);
    }
}

/// With less focus, the network hears the channels as more alike, and with none as mono.
VECTORISED static void describe_place(const Features* features, const Framing* framing,
                                      const VoiceControls* controls, FeatureRows rows)
{
    const float focus = smaller(network_focus(controls), 1.0f);
    const bool is_biased = controls->expects_second_voice && framing->channels == 2;
    const float share = features->recent_voice / (features->recent_total + TINY);
    const float singing = is_biased ? larger(share - NO_SINGING, 0.0f) / (1.0f - NO_SINGING) : 0.0f;
    const float discount = SECOND_VOICE_DISCOUNT * singing;
    EACH (i, BANDS) {
        rows[FEATURE_ON_AXIS][i] = focus * 1.2f * features->place.on_axis[i];
        rows[FEATURE_OFF_AXIS][i] = focus * 0.5f * features->place.off_axis[i];
        rows[FEATURE_BACKING_ON_AXIS][i] = focus * 1.2f * features->backing_on_axis.mean[i];
        rows[FEATURE_BACKING_OFF_AXIS][i] =
            (1.0f - discount) * focus * 0.4f * features->backing_off_axis.mean[i];
    }
}

INLINE void transpose(NetworkInput* input, FeatureRows rows)
{
    for (size_t band = 0; band < BANDS; ++band) {
        for (size_t feature = 0; feature < BAND_FEATURES; ++feature) {
            input->bands[band][feature] = rows[feature][band];
        }
    }
}

VECTORISED void features_extract(Features* features, const Framing* framing,
                                 const VoiceControls* controls, const Spectrum* spectrum,
                                 NetworkInput* input)
{
    _Alignas(64) FeatureRows rows = {0};
    ROW bin_power[MAX_BINS];
    ROW power[BANDS];
    row_multiply(bin_power, spectrum->magnitude, spectrum->magnitude, framing->stride);
    bands_from_bins(power, bin_power, framing);
    describe_levels(features, power, rows);

    phase_update(&features->phase, framing, spectrum);
    describe_phases(&features->phase, rows);

    if (features->turn == 0) {
        decomposition_update(&features->decomposition, framing, controls, ITERATIONS, spectrum,
                             features->odds);
    }
    describe_solution(&features->decomposition, rows);

    if (framing->channels > 1) {
        features->steering = direction_steering(&features->direction, framing, spectrum);
        place_listen(&features->place, framing, spectrum, features->steering);
        describe_place(features, framing, controls, rows);
    }
    transpose(input, rows);
    features->input = input;
}

/// A DC offset leaks into every bin, and would be learnt as a source at a fixed place.
static bool is_mostly_offset(const Spectrum* spectrum)
{
    const float body = row_sum(spectrum->magnitude + BASS_BINS, BODY_BINS - BASS_BINS);
    return body < OFFSET_LEAKAGE * spectrum->magnitude[0];
}

/// Squaring the guess leaves out the many cells that are only possibly voice.
static void measure_singing(Features* features, const Framing* framing, const Spectrum* spectrum,
                            const float* guess)
{
    const size_t count = BODY_BINS - BASS_BINS;
    const float* magnitude = spectrum->magnitude + BASS_BINS;
    const float rate = forgetting_over(SINGING_SECONDS, framing).rate;
    ROW share[BODY_BINS];
    row_multiply(share, guess + BASS_BINS, guess + BASS_BINS, count);
    features->recent_voice += rate * (row_dot(share, magnitude, count) - features->recent_voice);
    features->recent_total += rate * (row_sum(magnitude, count) - features->recent_total);
}

static void learn_place(Features* features, const Framing* framing, const Spectrum* spectrum,
                        const float* guess)
{
    const size_t bins = framing->stride;
    backing_mean_update(&features->backing_on_axis, features->place.on_axis, guess);
    backing_mean_update(&features->backing_off_axis, features->place.off_axis, guess);
    ROW share[MAX_BINS];
    ROW evidence[MAX_BINS];
    bins_from_bands(share, guess, framing);
    place_adapt(&features->place, framing, spectrum, share);

    // The cube counts only the cells that are surely voice.
    row_multiply(evidence, share, share, bins);
    row_multiply(evidence, evidence, share, bins);
    direction_update(&features->direction, framing, spectrum, evidence);
}

void features_learn(Features* features, const Framing* framing, const VoiceControls* controls,
                    const Spectrum* spectrum, const float* odds)
{
    ROW guess[BANDS];
    row_logistic(guess, odds, BANDS);
    floats_copy(features->odds, odds, BANDS);
    backing_mean_update(&features->backing_mean, features->magnitude, guess);
    if (features->turn == 0) {
        decomposition_revise(&features->decomposition, controls, odds);
    }
    features->turn = (features->turn + 1) % framing->oversampling;
    if (framing->channels > 1 && !is_mostly_offset(spectrum)) {
        measure_singing(features, framing, spectrum, guess);
        learn_place(features, framing, spectrum, guess);
    }
}
