// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/pitch.h"

#include "voice/curves.h"

enum { SALIENCE, LIKELIHOOD, FORWARD, ROWS_PER_FRAME };
enum { SEMITONE = PITCHES_PER_OCTAVE / 12 + 1 };

static const float GLIDE_SECONDS = 0.0232f; ///< The time that the tuning's glide is stated for
static const float RANGE_SECONDS = 8.0f;
static const float RANGE_BLUR = 0.9f;   ///< Per pitch step: about a third either way
static const float RANGE_FLOOR = 0.05f; ///< So that a new singer can be found
static const float UNSUNG = 2.3e-4f;    ///< Seconds at every pitch that the range starts with

void pitch_init(PitchTracker* tracker, const VoiceLayout* layout, const PitchTuning* tuning,
                uint32_t lag, Arena* arena)
{
    const float seconds = layout->hop_seconds;
    *tracker = (PitchTracker){
        .frames = arena_floats(arena, (size_t)(lag + 2) * ROWS_PER_FRAME * PITCHES),
        .sung = arena_floats(arena, PITCHES),
        .familiarity = arena_floats(arena, PITCHES),
        .lag = lag,
        .evidence = tuning->evidence * seconds,
        .range = tuning->range * seconds,
        // Moves add up faster than a random walk, as glides keep their direction.
        .glide = expf(-1.0f / (tuning->glide * powf(seconds / GLIDE_SECONDS, 0.7f))),
        .leap = tuning->leaps * seconds,
        .range_kept = expf(-seconds / RANGE_SECONDS),
        .seconds = seconds,
    };
}

static float* row_of(const PitchTracker* tracker, uint32_t age, size_t row)
{
    const uint32_t length = tracker->lag + 2;
    const size_t frame = (tracker->newest + length - age) % length;
    return tracker->frames + (frame * ROWS_PER_FRAME + row) * PITCHES;
}

/// Convolves with decay^|distance|, scaled to keep the sum. `out` may be `in`.
VECTORISED static void blur(float* out, const float* in, float decay)
{
    ROW up[PITCHES];
    ROW down[PITCHES];
    float rising = 0.0f;
    float falling = 0.0f;
    for (size_t k = 0; k < PITCHES; ++k) {
        up[k] = rising = in[k] + decay * rising;
        down[PITCHES - 1 - k] = falling = in[PITCHES - 1 - k] + decay * falling;
    }
    const float scale = (1.0f - decay) / (1.0f + decay);
    EACH (k, PITCHES) {
        out[k] = scale * (up[k] + down[k] - in[k]);
    }
}

/// One frame's movement, which is the same forwards and backwards in time.
static void move(const PitchTracker* tracker, float* out, const float* belief)
{
    blur(out, belief, tracker->glide);
    row_scale(out, 1.0f - tracker->leap, PITCHES);
    row_shift(out, tracker->leap / PITCHES, PITCHES);
}

static void weigh(float* belief, const float* likelihood)
{
    row_multiply(belief, belief, likelihood, PITCHES);
    row_scale(belief, 1.0f / larger(row_sum(belief, PITCHES), TINY * TINY * TINY), PITCHES);
}

INLINE float highest(const float* values)
{
    float best = values[0];
#pragma omp simd reduction(max : best)
    for (size_t k = 0; k < PITCHES; ++k) {
        best = larger(best, values[k]);
    }
    return best;
}

VECTORISED static void rate_pitches(PitchTracker t, const float* salience, float* likelihood)
{
    blur(t.familiarity, t.sung, RANGE_BLUR);
    blur(t.familiarity, t.familiarity, RANGE_BLUR);
    const float most_sung = highest(t.familiarity) + UNSUNG;
    const float best = highest(salience);
    EACH (k, PITCHES) {
        t.familiarity[k] = quick_log((t.familiarity[k] + UNSUNG) / most_sung + RANGE_FLOOR);
        likelihood[k] = quick_exp(t.evidence * (salience[k] - best) + t.range * t.familiarity[k]);
    }
}

void pitch_update(PitchTracker* tracker, const float* salience)
{
    tracker->newest = (tracker->newest + 1) % (tracker->lag + 2);
    float* forward = row_of(tracker, 0, FORWARD);
    floats_copy(row_of(tracker, 0, SALIENCE), salience, PITCHES);
    rate_pitches(*tracker, salience, row_of(tracker, 0, LIKELIHOOD));
    move(tracker, forward, row_of(tracker, 1, FORWARD));
    weigh(forward, row_of(tracker, 0, LIKELIHOOD));

    const float clarity = larger(row_dot(forward, salience, PITCHES), 0.0f);
    row_scale(tracker->sung, tracker->range_kept, PITCHES);
    row_add(tracker->sung, clarity * clarity * tracker->seconds, forward, PITCHES);
}

VECTORISED static float likeliest_semitone(const float* belief)
{
    ROW sums[PITCHES] = {0};
    for (size_t offset = 0; offset < SEMITONE; ++offset) {
        EACH (k, PITCHES - SEMITONE + 1) {
            sums[k] += belief[k + offset];
        }
    }
    return highest(sums);
}

void pitch_read(const PitchTracker* tracker, uint32_t age, Pitch* pitch)
{
    float* belief = pitch->belief;
    floats_clear(belief, PITCHES);
    row_shift(belief, 1.0f, PITCHES);
    for (uint32_t later = 0; later < age; ++later) {
        weigh(belief, row_of(tracker, later, LIKELIHOOD));
        move(tracker, belief, belief);
    }
    weigh(belief, row_of(tracker, age, FORWARD));
    pitch->clarity = row_dot(belief, row_of(tracker, age, SALIENCE), PITCHES);
    pitch->certainty = likeliest_semitone(belief);
    pitch->familiarity = row_dot(belief, tracker->familiarity, PITCHES);
}
