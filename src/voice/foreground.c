// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/foreground.h"

#include "voice/mask.h"

#include <float.h>

enum {
    SOLVED_BINS = 352, ///< Up to about 8 kHz
    EDGE_BINS = 64,    ///< The top solved bins, whose mean share is used for the treble above
    ITERATIONS = 2,
};

static const float LEAST_SHARE = 1e-4f; ///< Keeps the odds finite

// The prediction fades in between the first two values, which are confidences. It fades out between
// the last two, which are ratios of the residual's power to the frame's: if subtracting adds power,
// the music has changed and the prediction is wrong.
static const float LEAST_CONFIDENCE = 0.08f;
static const float FULL_CONFIDENCE = 0.3f;
static const float WRONG_FROM = 1.1f;
static const float WRONG_AT = 1.4f;

// It also fades out between these values of Prediction's passage_voice_match: a lead that is a loop
// itself would be predicted with the backing. The song's mean would rise too late, since here the
// history holds the whole lead from its first repeat.
static const float PASTED_FROM = 0.3f;
static const float PASTED_AT = 0.45f;

// Three terms sum to the log-odds that a cell of the residual is foreground, and not an error of
// the prediction.
static const float ODDS_PER_SHARE = 1.5f;      ///< Times the cell's sparse share in the last frames
static const float ODDS_PER_LOG_POWER = 0.56f; ///< Times ln(its power / the repeats' mean power)
static const float BASS_HZ = 180.0f;           ///< (BASS_HZ / frequency)^2 is subtracted

void foreground_init(Foreground* foreground, const Framing* framing, Arena* arena)
{
    const uint32_t rows = framing->stride < SOLVED_BINS ? framing->stride : SOLVED_BINS;
    leveller_init(&foreground->leveller, framing, arena);
    foreground->share = arena_cleared(arena, framing->stride);
    foreground->residual = arena_cleared(arena, framing->frame_floats);
    for (size_t i = 0; i < framing->oversampling; ++i) {
        decomposition_init(&foreground->decompositions[i], framing, rows, arena);
    }
}

/// Writes the sparse share of all `bins`. Those above the solver's rows get the mean share of its
/// top EDGE_BINS, weighted by magnitude, and that falls linearly to 0 at MAX_BINS.
static void extend(float* share, const Decomposition* decomposition, const float* magnitude,
                   size_t bins)
{
    const size_t rows = decomposition->rows;
    const size_t edge = rows - EDGE_BINS;
    const float mean = row_dot(decomposition->share + edge, magnitude + edge, EDGE_BINS) /
                       (row_sum(magnitude + edge, EDGE_BINS) + TINY);
    floats_copy(share, decomposition->share, rows);
    for (size_t i = rows; i < bins; ++i) {
        share[i] = mean * (float)(MAX_BINS - i) / (float)(MAX_BINS - rows);
    }
}

VECTORISED static void odds_of(float* odds, const float* shares, size_t count)
{
    EACH (i, count) {
        odds[i] = quick_log((shares[i] + LEAST_SHARE) / (1.0f - shares[i] + LEAST_SHARE));
    }
}

/// Writes the frame `residual`: `frame` less the prediction, at a gain that follows its confidence.
/// On entry `shares` has the foreground's share of each bin of `frame`. On return it has that of
/// each bin of `residual`.
VECTORISED static void subtract(const Prediction* prediction, const Framing* framing,
                                const float* frame, float* shares, float* residual)
{
    const size_t bins = history_bins(framing);
    const size_t rows = (size_t)2 * framing->channels;
    ROW power[HISTORY_BINS] = {0};
    float whole = FLT_MIN;
    for (size_t row = 0; row < rows; ++row) {
        const float* x = frame + row * framing->stride;
        const float* p = prediction->cells + row * bins;
        EACH_INTO (whole, i, bins) {
            whole += x[i] * x[i];
            power[i] += (x[i] - p[i]) * (x[i] - p[i]);
        }
    }
    const float right =
        (1.0f - share_between(row_sum(power, bins) / whole, WRONG_FROM, WRONG_AT)) *
        (1.0f - share_between(prediction->passage_voice_match, PASTED_FROM, PASTED_AT));
    ROW depth[HISTORY_BINS];
    EACH (i, bins) {
        const float lowness = BASS_HZ / (((float)(int32_t)i + TINY) * framing->bin_hz);
        const float excess =
            quick_log(power[i] + FLT_MIN) - quick_log(prediction->power[i] + FLT_MIN);
        const float share =
            logistic(ODDS_PER_SHARE * shares[i] + ODDS_PER_LOG_POWER * excess - lowness * lowness);
        depth[i] =
            right * share_between(prediction->confidence[i], LEAST_CONFIDENCE, FULL_CONFIDENCE);
        shares[i] += depth[i] * (share - shares[i]);
    }
    prediction_subtract(prediction, framing, depth, frame, residual);
}

void foreground_step(Foreground* foreground, Repeats* repeats, const Framing* framing,
                     const VoiceControls* controls, const float* frame, uint64_t position,
                     float* vocal)
{
    const Spectrum* spectrum = &foreground->leveller.spectrum;
    Decomposition* decomposition = &foreground->decompositions[foreground->turn];
    foreground->turn = (foreground->turn + 1) % framing->oversampling;
    leveller_update(&foreground->leveller, framing, frame);
    decomposition_update(decomposition, framing, controls, ITERATIONS, spectrum, NULL);

    ROW row[MAX_BINS];
    extend(row, decomposition, spectrum->magnitude, framing->stride);
    row_follow(foreground->share, 2.0f / (float)(framing->oversampling + 1), row, framing->stride);
    floats_copy(row, foreground->share, framing->stride);
    const Prediction* prediction =
        repeats ? repeats_explain(repeats, framing, controls, frame, position, row) : NULL;
    if (prediction) {
        subtract(prediction, framing, frame, row, foreground->residual);
    }
    odds_of(row, row, framing->stride);
    vocal_from_odds((BinOdds){.beam = row}, framing, controls,
                    prediction ? foreground->residual : frame, vocal);
}
