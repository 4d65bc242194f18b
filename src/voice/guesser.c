// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/guesser.h"

#include "voice/cues/activity.h"
#include "voice/curves.h"

enum { SOLVER_AROUND_BINS = 64 };

static const float BASS_HZ = 200.0f;
static const float LOW_MIDS_HZ = 330.0f;
static const float SPARSITY_ODDS = 1.5f;    ///< Log-odds per unit of log sparsity
static const float TREBLE_EVIDENCE = 0.25f; ///< Stands for the comb where harmonics are unresolved

static float* ramp_below(float hz, const VoiceLayout* layout, Arena* arena)
{
    float* ramp = arena_table(arena, layout->rows);
    for (size_t i = 0; ramp && i < layout->rows; ++i) {
        ramp[i] = smaller(log2f(larger((float)i, 0.5f) * layout->bin_hz / hz), 0.0f);
    }
    return ramp;
}

void guesser_init(Guesser* guesser, const VoiceLayout* layout, const Tuning* tuning,
                  uint32_t pitch_lag, Arena* arena)
{
    *guesser = (Guesser){
        .guess = arena_floats(arena, layout->stride),
        .bass = ramp_below(BASS_HZ, layout, arena),
        .low_mids = ramp_below(LOW_MIDS_HZ, layout, arena),
    };
    const MemorySeconds* seconds = &tuning->seconds;
    novelty_init(&guesser->novelty, layout, seconds->spectrum, arena);
    dynamics_init(&guesser->dynamics, layout, arena);
    steadiness_init(&guesser->steadiness, layout, seconds->steadiness, seconds->spectrum, arena);
    pursuit_init(&guesser->pursuit, layout, &tuning->solver, arena);
    combs_init(&guesser->combs, layout, &tuning->pitch, arena);
    pitch_init(&guesser->pitch, layout, &tuning->pitch, pitch_lag, arena);
    if (layout->channels > 1) {
        direction_init(&guesser->direction, layout, arena);
        place_init(&guesser->place, layout, arena);
    }
    if (layout->channels > 2) {
        PitchTuning rangeless = tuning->pitch;
        rangeless.range = 0.0f;
        pitch_init(&guesser->unplaced_pitch, layout, &rangeless, 0, arena);
    }
}

static void weigh_prior(const Guesser* guesser, const VoiceLayout* layout,
                        const PriorWeights* weights, float* odds)
{
    const size_t bins = layout->stride;
    const size_t rows = layout->rows;
    const Dynamics* dynamics = &guesser->dynamics;
    const Steadiness* steadiness = &guesser->steadiness;
    floats_clear(odds, bins);
    row_shift(odds,
              weights->bias + weights->swell * dynamics->swell + weights->drums * dynamics->drums,
              bins);
    row_add(odds, weights->bass, guesser->bass, rows);
    row_add(odds, weights->low_mids, guesser->low_mids, rows);
    row_add(odds, weights->novelty, guesser->novelty.cell, bins);
    row_add(odds, weights->loudness, dynamics->loudness, bins);
    row_add(odds, weights->steady_near, steadiness->near.value, rows);
    row_add(odds, weights->steady_far, steadiness->far.value, rows);
    row_add(odds, weights->steady_long, steadiness->lasting.value, rows);
    if (guesser->place_trust > 0.0f) {
        row_add(odds, guesser->place_trust, guesser->place.odds, bins);
    }
}

static void weigh_solution(const float* share, const VoiceLayout* layout,
                           const SolverTuning* weights, const Spectrum* spectrum, float* odds)
{
    ROW around[MAX_BINS];
    share_around(around, share, spectrum->magnitude, layout->body, SOLVER_AROUND_BINS);
    row_shift(odds, weights->bias, layout->body);
    row_add(odds, weights->share, share, layout->body);
    row_add(odds, weights->share_around, around, layout->body);
}

/// Advances `tracker`, writes the comb that it now believes in, and returns its clarity.
static float follow_pitch(PitchTracker* tracker, const Combs* combs, const VoiceLayout* layout,
                          const Spectrum* spectrum, const float* guess, float* comb)
{
    ROW salience[PITCHES];
    Pitch pitch;
    combs_match(combs, layout, spectrum->magnitude, guess, salience);
    pitch_update(tracker, salience);
    pitch_read(tracker, 0, &pitch);
    combs_blend(combs, layout, pitch.belief, comb);
    return larger(pitch.clarity, 0.0f);
}

VECTORISED static void learn_direction(Direction* direction, const VoiceLayout* layout,
                                       const Spectrum* spectrum, const float* guess,
                                       const float* comb, float clarity)
{
    const uint32_t rows = layout->rows;
    ROW evidence[MAX_BINS];
    EACH (i, layout->stride) {
        const float harmonic = (uint32_t)i < rows ? comb[i] : TREBLE_EVIDENCE;
        evidence[i] = clarity * clarity * harmonic * sqrtf(guess[i]);
    }
    direction_update(direction, layout, spectrum, evidence);
}

// An array's place cue is strong enough to confirm a wrong direction for ever. So its direction is
// learnt from a guess, and a pitch, that leave the cue out.
static void learn_array_direction(Guesser* guesser, const VoiceLayout* layout,
                                  const Spectrum* spectrum, float* odds)
{
    ROW comb[MAX_BINS];
    row_add(odds, -guesser->place_trust, guesser->place.odds, layout->stride);
    row_logistic(odds, odds, layout->stride);
    const float clarity =
        follow_pitch(&guesser->unplaced_pitch, &guesser->combs, layout, spectrum, odds, comb);
    learn_direction(&guesser->direction, layout, spectrum, odds, comb, clarity);
}

void guesser_update(Guesser* guesser, const VoiceLayout* layout, const Tuning* tuning,
                    const VoiceControls* controls, const Spectrum* spectrum)
{
    novelty_update(&guesser->novelty, layout, spectrum);
    dynamics_update(&guesser->dynamics, layout, spectrum);
    steadiness_update(&guesser->steadiness, layout, spectrum);
    if (layout->channels > 1) {
        guesser->place_trust = controls->focus / 50.0f;
        place_listen(&guesser->place, layout, place_weights(tuning, layout), spectrum,
                     direction_steering(&guesser->direction, layout));
    }

    ROW odds[MAX_BINS];
    weigh_prior(guesser, layout, &tuning->prior, odds);
    pursuit_update(&guesser->pursuit, layout, &tuning->solver, controls, spectrum, odds);
    weigh_solution(guesser->pursuit.share, layout, &tuning->solver, spectrum, odds);
    // A factor on lambda stands for other prior odds, so the guess takes those too.
    row_shift(odds, -logf(controls->sparsity) * SPARSITY_ODDS, layout->stride);
    row_logistic(guesser->guess, odds, layout->stride);

    ROW comb[MAX_BINS];
    const float clarity =
        follow_pitch(&guesser->pitch, &guesser->combs, layout, spectrum, guesser->guess, comb);
    if (layout->channels > 1) {
        place_adapt(&guesser->place, layout, spectrum, guesser->guess);
    }
    if (layout->channels == 2) {
        learn_direction(&guesser->direction, layout, spectrum, guesser->guess, comb, clarity);
    } else if (layout->channels > 2) {
        learn_array_direction(guesser, layout, spectrum, odds);
    }
}
