// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/judge.h"

#include "voice/curves.h"

/// The rows that are kept for each frame.
enum { MAGNITUDE, GUESS, PLACE, ODDS, ROWS_PER_FRAME };

static const float PITCH_LAG_SECONDS = 0.14f;
static const float RECENT_LAG_SECONDS = 0.045f;
static const float AHEAD_SECONDS = 0.4f; ///< The time constant of means over coming frames
static const float AHEAD_FLOOR = 0.13f;

static uint32_t lag_of(float seconds, const VoiceLayout* layout)
{
    const uint32_t hops = voice_hops(layout, seconds);
    return hops < layout->lookahead ? hops : layout->lookahead;
}

void judge_init(Judge* judge, const VoiceLayout* layout, const Tuning* tuning, Arena* arena)
{
    *judge = (Judge){
        .frames =
            arena_floats(arena, (size_t)(layout->lookahead + 1) * ROWS_PER_FRAME * layout->stride),
        .pitch_lag = lag_of(PITCH_LAG_SECONDS, layout),
    };
    activity_init(&judge->activity, layout, tuning->seconds.activity, arena);
    backdrop_init(&judge->backdrop, layout, tuning->seconds.backdrop, arena);
}

static float* row_of(const Judge* judge, const VoiceLayout* layout, uint32_t age, size_t row)
{
    const uint32_t length = layout->lookahead + 1;
    const size_t frame = (judge->newest + length - age) % length;
    return judge->frames + (frame * ROWS_PER_FRAME + row) * layout->stride;
}

static void admit(Judge* judge, const VoiceLayout* layout, const VerdictWeights* weights,
                  const Spectrum* spectrum, const Guesser* guesser)
{
    const size_t bins = layout->stride;
    judge->newest = (judge->newest + 1) % (layout->lookahead + 1);
    floats_copy(row_of(judge, layout, 0, MAGNITUDE), spectrum->magnitude, bins);
    floats_copy(row_of(judge, layout, 0, GUESS), guesser->guess, bins);
    floats_clear(row_of(judge, layout, 0, PLACE), bins);
    if (guesser->place_trust > 0.0f) {
        row_add(row_of(judge, layout, 0, PLACE), guesser->place_trust, guesser->place.odds, bins);
    }

    float* odds = row_of(judge, layout, 0, ODDS);
    activity_guess(&judge->activity, layout, spectrum, guesser->guess);
    floats_clear(odds, bins);
    row_shift(odds, weights->bias + weights->swell * guesser->dynamics.swell, bins);
    row_add(odds, weights->bass, guesser->bass, layout->rows);
    row_add(odds, weights->novelty, guesser->novelty.cell, bins);
    row_add(odds, weights->around, judge->activity.around, bins);
    row_add(row_of(judge, layout, lag_of(RECENT_LAG_SECONDS, layout), ODDS), weights->recent,
            judge->activity.recent, bins);
}

/// The mean of `row` over the harmonics of the guessed voice in the frame of the settled pitch.
static float harmonic_mean(const Judge* judge, const VoiceLayout* layout, const float* comb,
                           const float* row)
{
    const size_t rows = layout->rows;
    ROW weight[MAX_BINS];
    row_multiply(weight, comb, row_of(judge, layout, judge->pitch_lag, GUESS), rows);
    row_multiply(weight, weight, row_of(judge, layout, judge->pitch_lag, MAGNITUDE), rows);
    return row_dot(weight, row, rows) / (row_sum(weight, rows) + TINY);
}

static void weigh_pitch(Judge* judge, const VoiceLayout* layout, const Tuning* tuning,
                        const Guesser* guesser)
{
    const VerdictWeights* weights = &tuning->verdict;
    const size_t bins = layout->stride;
    const size_t rows = layout->rows;
    const float* magnitude = row_of(judge, layout, judge->pitch_lag, MAGNITUDE);
    const float* place = row_of(judge, layout, judge->pitch_lag, PLACE);
    const float* steady = guesser->steadiness.far.value;
    float* odds = row_of(judge, layout, judge->pitch_lag, ODDS);

    Pitch pitch;
    ROW comb[MAX_BINS];
    pitch_read(&guesser->pitch, judge->pitch_lag, &pitch);
    combs_blend(&guesser->combs, layout, pitch.belief, comb);
    row_shift(odds,
              weights->clarity * pitch.clarity + weights->familiarity * pitch.familiarity +
                  weights->steady_harmonics * harmonic_mean(judge, layout, comb, steady),
              bins);
    row_add(odds, weights->steady, steady, rows);

    ROW cue[MAX_BINS];
    combs_below(layout, pitch.belief, cue);
    row_add(odds, weights->below_pitch, cue, rows);
    combs_contrast(layout, comb, magnitude, cue);
    row_add(odds, weights->contrast, cue, rows);
    backdrop_update(&judge->backdrop, layout, magnitude, comb, pitch.clarity);
    row_add(odds, weights->backdrop, judge->backdrop.above, bins);

    row_shift(comb, -COMB_NEUTRAL, rows);
    row_add(odds,
            weights->comb + weights->comb_clarity * pitch.clarity +
                weights->comb_certainty * pitch.certainty,
            comb, rows);
    row_add(odds, place_weights(tuning, layout)->in_verdict, place, bins);
    row_add_product(odds, place_weights(tuning, layout)->on_harmonics, place, comb, rows);
}

/// Voice in the same bin of the coming frames speaks for voice now, and other sound against it.
VECTORISED static void weigh_ahead(Judge* judge, const VoiceLayout* layout, VerdictWeights weights)
{
    const size_t bins = layout->stride;
    ROW whole[MAX_BINS] = {0};
    ROW voice[MAX_BINS] = {0};
    const float decay = expf(-layout->hop_seconds / AHEAD_SECONDS);
    float weight = 1.0f - decay;
    for (uint32_t age = layout->lookahead; age-- > 0;) {
        const float* magnitude = row_of(judge, layout, age, MAGNITUDE);
        const float* guess = row_of(judge, layout, age, GUESS);
        EACH (i, bins) {
            whole[i] += weight * magnitude[i];
            voice[i] += weight * magnitude[i] * guess[i];
        }
        weight *= decay;
    }
    const float* magnitude = row_of(judge, layout, layout->lookahead, MAGNITUDE);
    float* odds = row_of(judge, layout, layout->lookahead, ODDS);
    EACH (i, bins) {
        odds[i] += weights.share_ahead * voice[i] / (whole[i] + TINY) +
                   weights.novelty_ahead * log_ratio(magnitude[i], whole[i], AHEAD_FLOOR);
    }
}

static const float* conclude(Judge* judge, const VoiceLayout* layout, const VerdictWeights* weights)
{
    const size_t bins = layout->stride;
    float* odds = row_of(judge, layout, layout->lookahead, ODDS);
    if (layout->lookahead > judge->pitch_lag) {
        weigh_ahead(judge, layout, *weights);
    }
    row_shift(odds, weights->activity * judge->activity.phrase, bins);
    row_add(odds, weights->usual, judge->activity.usual, bins);
    activity_confirm(&judge->activity, layout, row_of(judge, layout, layout->lookahead, MAGNITUDE),
                     odds);
    return odds;
}

const float* judge_update(Judge* judge, const VoiceLayout* layout, const Tuning* tuning,
                          const Spectrum* spectrum, const Guesser* guesser)
{
    admit(judge, layout, &tuning->verdict, spectrum, guesser);
    weigh_pitch(judge, layout, tuning, guesser);
    return conclude(judge, layout, &tuning->verdict);
}
