// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/postfilter.h"

#include <float.h>

/// A band's features. X is the mixture, P the prediction, and R = X - P the residual. Ratios are of
/// powers, as logarithms.
enum {
    ODDS_IN_BEAM,
    ODDS_OFF_AXIS,
    CONFIDENCE, ///< The share of the backing that was lately predicted
    RECENT_VOICE,
    LOUDNESS,            ///< X over the frame's mean
    RESIDUAL,            ///< R over X
    PREDICTED,           ///< P over X
    RESIDUAL_OFF_AXIS,   ///< The share of R that cannot be the voice, since it comes from elsewhere
    RESIDUAL_OVER_USUAL, ///< R over its mean in frames without voice
    USUAL_RESIDUAL,      ///< R over X, both as means in frames without voice
    RESIDUAL_OVER_SPREAD, ///< R over the mean power by which the repeats differ from P
    PREDICTED_OF_REPEATS, ///< P over the repeats' mean power
    ALIKE,                ///< The correlation of R and P. A copied vocal is in both
    ALIKE_LATELY,
    BAND_INPUTS,
};

/// The whole frame's features.
enum {
    PRESENCE, ///< The vocal that the main network finds, over X
    RECENT_PRESENCE,
    CERTAINTY,           ///< How sure the network is of that vocal
    RESIDUAL_IN_BACKING, ///< R over X in the backing's bands. It jumps if the prediction fails
    RESIDUAL_IN_VOICE,   ///< R over X in the voice's bands. It is low if P has the voice too
    ALIKE_IN_VOICE,
    VOICE_MATCH,
    LOOP_MATCH,
    FRAME_INPUTS,
};

_Static_assert(4 * BAND_INPUTS + FRAME_INPUTS == POSTFILTER_FEATURES, "a patch takes them all");

enum { EMBEDDED = 48, FILTERED = 32 };                           ///< Channels
enum { GAIN, BEAM_SHIFT, OFF_AXIS_SHIFT, OUTPUTS_PER_BAND = 4 }; ///< The fourth is padding

static const float USUAL_SECONDS = 1.5f;
static const float BRIEF_SECONDS = 0.045f; ///< For the running means of all features
static const float RECENT_SECONDS = 0.1f;
static const float LATELY_SECONDS = 0.7f;
static const float FALL = 300.0f; ///< When the power falls this far, its means start afresh
static const float RATIO_FLOOR = 1e-3f;

/// Below this confidence the post-filter fades out, so that it leaves a song without repeats alone.
static const float FULL_CONFIDENCE = 0.1f;

// If the song's vocal is itself a loop, the part of it that leaked into the history repeats too,
// and cannot be told from backing. So the post-filter fades out as loop_match() rises from the
// first of these values to the second.
static const float PASTED_FROM = 0.18f;
static const float PASTED_AT = 0.3f;
static const float PASSAGE_CHANCE = 0.07f; ///< How much better one passage may match by chance

/// Above 1, since the history lacks whatever backing was taken for voice.
static const float GREATEST_GAIN = 1.7f;

// Subtracting leaves less backing in a cell, so the log-odds of voice rise, in proportion to the
// prediction's gain. They never fall, so the post-filter cannot overrule a voice that the main
// network found.
static const float GREATEST_SHIFT = 5.0f; ///< Log-odds, at a gain of 1

typedef float Rows[BAND_INPUTS][BANDS];

EMBED_FILE(Weight, postfilter_weights, "src/voice/network/weights/postfilter.bin");

static Dense take_layer(const Weight** weights, uint32_t channels, uint32_t taps, uint32_t outputs)
{
    Dense layer = {.rows = POSTFILTER_PATCHES,
                   .channels = channels,
                   .inputs = taps * channels,
                   .outputs = outputs};
    dense_attach(&layer, *weights);
    *weights += (size_t)(layer.inputs + layer.rows) * outputs;
    return layer;
}

/// A copy of `framing` whose hop is the time from one decision to the next, and whose stride is
/// history_bins(). Live's frames overlap so far that one decision serves `oversampling` of them.
static Framing reduced(const Framing* framing)
{
    Framing less = *framing;
    less.stride = history_bins(framing);
    less.hop_seconds *= (float)framing->oversampling;
    return less;
}

void postfilter_init(Postfilter* postfilter, const Framing* framing, const Weight* weights)
{
    weights = weights ? weights : postfilter_weights_start;
    *postfilter = (Postfilter){.embed = take_layer(&weights, POSTFILTER_INPUTS, 1, EMBEDDED)};
    postfilter->filter = take_layer(&weights, EMBEDDED, 3, FILTERED);
    postfilter->out = take_layer(&weights, FILTERED, 1, 4 * OUTPUTS_PER_BAND);
    const Framing less = reduced(framing);
    backing_mean_init(&postfilter->usual_residual, &less, USUAL_SECONDS);
    backing_mean_init(&postfilter->usual_mixture, &less, USUAL_SECONDS);
}

// The powers

VECTORISED void steered_init(Steered* steered, const Framing* framing, const float* steering,
                             const float* cells, size_t stride)
{
    const size_t bins = history_bins(framing);
    float* beam = steered->beam;
    steered->cells = cells;
    steered->stride = stride;
    if (!steering) {
        floats_copy(beam, cells, bins);
        floats_copy(beam + bins, cells + stride, bins);
        return;
    }
    floats_clear(beam, 2 * bins);
    for (size_t c = 0; c < framing->channels; ++c) {
        const float* d = steering + 2 * c * framing->stride;
        const float* x = cells + 2 * c * stride;
        EACH (i, bins) {
            beam[i] += d[i] * x[i] + d[framing->stride + i] * x[stride + i];
            beam[bins + i] += d[i] * x[stride + i] - d[framing->stride + i] * x[i];
        }
    }
}

VECTORISED void band_product(BandProduct* product, const Framing* framing, const Steered* a,
                             const Steered* b)
{
    const Framing narrow = reduced(framing);
    const size_t bins = narrow.stride;
    ROW beam[HISTORY_BINS];
    ROW off_axis[HISTORY_BINS];
    EACH (i, bins) {
        beam[i] = a->beam[i] * b->beam[i] + a->beam[bins + i] * b->beam[bins + i];
        off_axis[i] = -beam[i];
    }
    for (size_t row = 0; row < (size_t)2 * framing->channels; ++row) {
        row_add_product(off_axis, 1.0f, a->cells + row * a->stride, b->cells + row * b->stride,
                        bins);
    }
    bands_from_bins(product->beam, beam, &narrow);
    bands_from_bins(product->off_axis, off_axis, &narrow);
}

/// Powers in each band, and the main network's estimate of the voice.
typedef struct {
    ROW mixture[BANDS];
    ROW predicted[BANDS];
    ROW residual[BANDS];
    ROW residual_off_axis[BANDS];
    ROW product[BANDS]; ///< Of the residual and the prediction
    ROW share[BANDS];   ///< The voice's share of the mixture
    ROW vocal[BANDS];
    float floor; ///< A power too faint to matter
} Powers;

VECTORISED static void measure(Powers* powers, const Framing* framing, const float* steering,
                               const float* frame, const Prediction* prediction, const Odds* odds)
{
    Steered x;
    Steered p;
    BandProduct xx;
    BandProduct xp;
    BandProduct pp;
    steered_init(&x, framing, steering, frame, framing->stride);
    steered_init(&p, framing, steering, prediction->cells, history_bins(framing));
    band_product(&xx, framing, &x, &x);
    band_product(&xp, framing, &x, &p);
    band_product(&pp, framing, &p, &p);
    EACH (i, BANDS) {
        const float beam = logistic(odds->beam[i]);
        const float off_axis = logistic(odds->off_axis[i]);
        const float elsewhere = larger(xx.off_axis[i], 0.0f);
        const float mixture = xx.beam[i] + elsewhere;
        const float predicted = pp.beam[i] + larger(pp.off_axis[i], 0.0f);
        const float product = xp.beam[i] + xp.off_axis[i];
        powers->mixture[i] = mixture;
        powers->predicted[i] = predicted;
        powers->residual[i] = larger(mixture - 2.0f * product + predicted, 0.0f);
        powers->residual_off_axis[i] =
            larger(elsewhere - 2.0f * xp.off_axis[i] + pp.off_axis[i], 0.0f);
        powers->product[i] = product - predicted;
        powers->share[i] = (beam * xx.beam[i] + off_axis * elsewhere) / (mixture + FLT_MIN);
        powers->vocal[i] = beam * beam * xx.beam[i] + off_axis * off_axis * elsewhere;
    }
    powers->floor = TINY * row_sum(powers->mixture, BANDS) / BANDS + 1e-30f;
}

// The features

/// From about -2 to 2, for ratios from -30 to +30 dB.
INLINE float log_ratio(float a, float b, float floor)
{
    return 0.3f * quick_log(smaller((a + floor) / (b + floor), 1.0f / RATIO_FLOOR) + RATIO_FLOOR);
}

/// How far the vocal is a loop. The song's mean is the surer sign, but takes seconds to rise.
static float loop_match(const Prediction* prediction)
{
    return larger(prediction->song_voice_match, prediction->passage_voice_match - PASSAGE_CHANCE);
}

/// Here and in the next, `framing` is reduced().
VECTORISED static void describe_bands(Postfilter* postfilter, const Framing* framing,
                                      const Powers* powers, const Prediction* prediction,
                                      const Odds* odds, Rows rows)
{
    ROW spread[BANDS];
    ROW repeats[BANDS];
    bands_from_bins(rows[CONFIDENCE], prediction->confidence, framing);
    bands_from_bins(spread, prediction->spread, framing);
    bands_from_bins(repeats, prediction->power, framing);
    if (row_sum(postfilter->usual_mixture.mean, BANDS) > FALL * row_sum(powers->mixture, BANDS)) {
        floats_clear(postfilter->usual_residual.weight, BANDS);
        floats_clear(postfilter->usual_mixture.weight, BANDS);
        floats_clear(postfilter->recent_product, BANDS);
        floats_clear(postfilter->recent_moduli, BANDS);
    }
    backing_mean_update(&postfilter->usual_residual, powers->residual, powers->share);
    backing_mean_update(&postfilter->usual_mixture, powers->mixture, powers->share);

    const float recent = forgetting_over(RECENT_SECONDS, framing).rate;
    const float lately = forgetting_over(LATELY_SECONDS, framing).rate;
    const float floor = powers->floor;
    EACH (i, POSTFILTER_BANDS) {
        const float share = powers->share[i];
        const float mixture = powers->mixture[i];
        const float residual = powers->residual[i];
        const float usual = postfilter->usual_residual.mean[i];
        const float moduli = sqrtf(residual) * sqrtf(powers->predicted[i]) + floor;
        postfilter->recent_share[i] += recent * (share - postfilter->recent_share[i]);
        postfilter->recent_product[i] +=
            lately * (share * powers->product[i] - postfilter->recent_product[i]);
        postfilter->recent_moduli[i] += lately * (share * moduli - postfilter->recent_moduli[i]);

        rows[ODDS_IN_BEAM][i] = 0.25f * clamped(odds->beam[i], -12.0f, 12.0f);
        rows[ODDS_OFF_AXIS][i] = 0.25f * clamped(odds->off_axis[i], -12.0f, 12.0f);
        rows[RECENT_VOICE][i] = 3.0f * postfilter->recent_share[i];
        rows[LOUDNESS][i] = log_ratio(mixture, 0.1f * floor / TINY, floor);
        rows[RESIDUAL][i] = 2.0f * log_ratio(residual, mixture, floor);
        rows[PREDICTED][i] = 2.0f * log_ratio(powers->predicted[i], mixture, floor);
        rows[RESIDUAL_OFF_AXIS][i] =
            log_ratio(powers->residual_off_axis[i], residual, floor) + 1.0f;
        rows[RESIDUAL_OVER_USUAL][i] = 2.0f * log_ratio(residual, usual, floor);
        rows[USUAL_RESIDUAL][i] = 2.0f * log_ratio(usual, postfilter->usual_mixture.mean[i], floor);
        rows[RESIDUAL_OVER_SPREAD][i] = 1.5f * log_ratio(residual, spread[i], floor);
        rows[PREDICTED_OF_REPEATS][i] = 2.0f * log_ratio(powers->predicted[i], repeats[i], floor);
        rows[ALIKE][i] = 1.5f * clamped(powers->product[i] / moduli, -1.0f, 1.0f);
        rows[ALIKE_LATELY][i] =
            3.0f * clamped(postfilter->recent_product[i] / (postfilter->recent_moduli[i] + FLT_MIN),
                           -1.0f, 1.0f);
    }
}

static void describe_frame(Postfilter* postfilter, const Framing* framing, const Powers* powers,
                           const Prediction* prediction, float* values)
{
    enum { BASS = 6, COUNT = POSTFILTER_BANDS - BASS }; // The bass would outweigh the rest
    const float* share = powers->share + BASS;
    const float floor = powers->floor;
    const float mixture = row_sum(powers->mixture + BASS, COUNT);
    const float residual = row_sum(powers->residual + BASS, COUNT);
    const float vocal = row_sum(powers->vocal + BASS, COUNT);
    const float mixture_in_voice = row_dot(share, powers->mixture + BASS, COUNT);
    const float residual_in_voice = row_dot(share, powers->residual + BASS, COUNT);
    const float alike = row_sum(postfilter->recent_product + BASS, COUNT) /
                        (row_sum(postfilter->recent_moduli + BASS, COUNT) + FLT_MIN);
    postfilter->recent_presence += forgetting_over(LATELY_SECONDS, framing).rate *
                                   (vocal / (mixture + floor) - postfilter->recent_presence);

    values[PRESENCE] = 1.5f * log_ratio(vocal, mixture, floor) + 1.0f;
    values[RECENT_PRESENCE] = 1.5f * log_ratio(postfilter->recent_presence, 1.0f, 0.0f) + 1.0f;
    values[CERTAINTY] = 3.0f * vocal / (mixture_in_voice + floor) - 1.5f;
    values[RESIDUAL_IN_BACKING] = 3.0f * log_ratio(larger(residual - residual_in_voice, 0.0f),
                                                   larger(mixture - mixture_in_voice, 0.0f), floor);
    values[RESIDUAL_IN_VOICE] = 3.0f * log_ratio(residual_in_voice, mixture_in_voice, floor);
    values[ALIKE_IN_VOICE] = 5.0f * clamped(alike, -1.0f, 1.0f);
    values[VOICE_MATCH] = 6.0f * prediction->voice_match;
    values[LOOP_MATCH] = 4.0f * loop_match(prediction);
}

// The network

/// Sets the shifts of the odds, and writes the gain of the prediction in each band.
VECTORISED static void run_network(Postfilter* postfilter, const float* confidence, float pasted,
                                   float* gains)
{
    ROW embedded[POSTFILTER_PATCHES * EMBEDDED];
    ROW filtered[POSTFILTER_PATCHES * FILTERED];
    ROW out[POSTFILTER_BANDS][OUTPUTS_PER_BAND];
    const DenseKernel* kernel = dense_available(0);
    kernel->apply(&postfilter->embed, postfilter->input[0], embedded);
    row_rectify(embedded, (size_t)POSTFILTER_PATCHES * EMBEDDED);
    kernel->apply(&postfilter->filter, embedded, filtered);
    row_rectify(filtered, (size_t)POSTFILTER_PATCHES * FILTERED);
    kernel->apply(&postfilter->out, filtered, out[0]);
    EACH (i, POSTFILTER_BANDS) {
        const float depth = (1.0f - pasted) * smaller(confidence[i] / FULL_CONFIDENCE, 1.0f);
        gains[i] = depth * GREATEST_GAIN * logistic(out[i][GAIN]);
        postfilter->beam_shift[i] = gains[i] * GREATEST_SHIFT * logistic(out[i][BEAM_SHIFT]);
        postfilter->off_axis_shift[i] =
            gains[i] * GREATEST_SHIFT * logistic(out[i][OFF_AXIS_SHIFT]);
    }
}

static void decide(Postfilter* postfilter, const Framing* framing, const float* steering,
                   const float* frame, const Prediction* prediction, const Odds* odds)
{
    const Framing less = reduced(framing);
    Powers powers;
    _Alignas(64) Rows rows;
    float whole[FRAME_INPUTS];
    measure(&powers, framing, steering, frame, prediction, odds);
    describe_bands(postfilter, &less, &powers, prediction, odds, rows);
    describe_frame(postfilter, &less, &powers, prediction, whole);
    const float brief = forgetting_over(BRIEF_SECONDS, &less).rate;
    for (size_t patch = 0; patch < POSTFILTER_PATCHES; ++patch) {
        float* input = postfilter->input[patch];
        row_follow(input + POSTFILTER_FEATURES, brief, input, POSTFILTER_FEATURES);
        for (size_t feature = 0; feature < BAND_INPUTS; ++feature) {
            floats_copy(input + 4 * feature, rows[feature] + 4 * patch, 4);
        }
        floats_copy(input + (size_t)4 * BAND_INPUTS, whole, FRAME_INPUTS);
    }

    ROW gains[BANDS] = {0};
    run_network(postfilter, rows[CONFIDENCE],
                share_between(loop_match(prediction), PASTED_FROM, PASTED_AT), gains);
    bins_from_bands(postfilter->gains, gains, &less);
}

void postfilter_apply(Postfilter* postfilter, const Framing* framing, const float* steering,
                      const float* frame, uint64_t position, const Prediction* prediction,
                      Odds* odds, float* residual)
{
    if (!steering) {
        floats_copy(odds->off_axis, odds->beam, BANDS); // One channel has nothing off its axis
    }
    if (position - postfilter->decided_at >= (uint64_t)framing->oversampling * framing->hop) {
        postfilter->decided_at = position;
        decide(postfilter, framing, steering, frame, prediction, odds);
    }
    row_add(odds->beam, 1.0f, postfilter->beam_shift, BANDS);
    row_add(odds->off_axis, 1.0f, postfilter->off_axis_shift, BANDS);
    prediction_subtract(prediction, framing, postfilter->gains, frame, residual);
}
