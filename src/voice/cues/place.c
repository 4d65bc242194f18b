// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/place.h"

#include "voice/curves.h"

enum { ALL, BEAM, REST, POWERS };
enum { BAND_BINS = 8 };

static const float RECENT_SECONDS = 0.02f;
static const float USUAL_SECONDS = 3.0f;
static const float CANCELLER_SECONDS = 0.22f; ///< For the power that its steps are divided by
static const float CANCELLER_RATE = 4.0f;     ///< Its step size, per second
static const float CANCELLER_LEAK = 0.03f;    ///< Per second, so that unused weights cannot drift
static const float CANCELLER_FLOOR = 0.003f;  ///< Of a cell's power: below it the rest is no guide
static const float BEAM_FLOOR = 0.11f;
static const float BEAM_CEILING = 1.5f;
static const float REST_FLOOR = 0.01f;

void place_init(Place* place, const VoiceLayout* layout, Arena* arena)
{
    const size_t bins = layout->stride;
    *place = (Place){
        .odds = arena_floats(arena, bins),
        .beam = arena_floats(arena, 2 * bins),
        .rest = arena_floats(arena, layout->frame_floats),
        .rest_power = arena_floats(arena, bins),
        .canceller = arena_floats(arena, layout->frame_floats),
        .canceller_power = arena_floats(arena, bins),
        .recent = arena_floats(arena, POWERS * bins),
        .usual_beam = arena_floats(arena, bins),
        .band_rest = arena_floats(arena, bins),
        .band_whole = arena_floats(arena, bins),
        .recent_forgetting = forgetting_over(RECENT_SECONDS, layout),
        .canceller_forgetting = forgetting_over(CANCELLER_SECONDS, layout),
        .usual_forgetting = forgetting_over(USUAL_SECONDS, layout),
    };
}

/// beam += sign * the sum over channels of conj(weights) * cells.
INLINE void add_beam(float* beam, float sign, const float* weights, const float* cells,
                     const VoiceLayout* layout)
{
    const size_t bins = layout->stride;
    for (size_t c = 0; c < layout->channels; ++c) {
        const float* w = weights + 2 * c * bins;
        const float* x = cells + 2 * c * bins;
        EACH (i, bins) {
            beam[i] += sign * (w[i] * x[i] + w[bins + i] * x[bins + i]);
            beam[bins + i] += sign * (w[i] * x[bins + i] - w[bins + i] * x[i]);
        }
    }
}

VECTORISED static void form_beam(Place p, const VoiceLayout* layout, const float* cells,
                                 const float* steering)
{
    const size_t bins = layout->stride;
    floats_clear(p.beam, 2 * bins);
    floats_clear(p.rest_power, bins);
    add_beam(p.beam, 1.0f, steering, cells, layout);
    for (size_t c = 0; c < layout->channels; ++c) {
        const float* d = steering + 2 * c * bins;
        const float* x = cells + 2 * c * bins;
        float* rest = p.rest + 2 * c * bins;
        EACH (i, bins) {
            rest[i] = x[i] - d[i] * p.beam[i] + d[bins + i] * p.beam[bins + i];
            rest[bins + i] = x[bins + i] - d[i] * p.beam[bins + i] - d[bins + i] * p.beam[i];
            p.rest_power[i] += power_of(rest[i], rest[bins + i]);
        }
    }
    add_beam(p.beam, -1.0f, p.canceller, p.rest, layout);
}

VECTORISED static void follow_powers(Place p, const float* magnitude, float share, size_t bins)
{
    float* all = p.recent + ALL * bins;
    float* beam = p.recent + BEAM * bins;
    float* rest = p.recent + REST * bins;
    EACH (i, bins) {
        all[i] += share * (power_of(magnitude[i], TINY) - all[i]);
        beam[i] += share * (power_of(p.beam[i], p.beam[bins + i]) - beam[i]);
        rest[i] += share * (p.rest_power[i] - rest[i]);
    }
}

VECTORISED static void weigh(Place p, const VoiceLayout* layout, PlaceWeights weights,
                             const float* magnitude)
{
    const size_t bins = layout->stride;
    ROW off_axis[MAX_BINS];
    ROW weight[MAX_BINS];
    row_smooth(off_axis, p.band_rest, bins, BAND_BINS);
    row_smooth(weight, p.band_whole, bins, BAND_BINS);
    EACH (i, bins) {
        const float per_power = 1.0f / p.recent[ALL * bins + i];
        const float in_beam = smaller(p.recent[BEAM * bins + i] * per_power, BEAM_CEILING);
        const float beam = quick_log((in_beam + BEAM_FLOOR) * (1.0f / (1.0f + BEAM_FLOOR)));
        const float band = off_axis[i] / (weight[i] + TINY) + REST_FLOOR;
        off_axis[i] = quick_log((p.recent[REST * bins + i] * per_power + REST_FLOOR) / band);
        p.usual_beam[i] += p.usual_share * (beam - p.usual_beam[i]);
        p.odds[i] = weights.beam * beam + weights.usual_beam * p.usual_beam[i] +
                    weights.off_axis * off_axis[i];
    }
    EACH (i, layout->body) {
        weight[i] = sqrtf(magnitude[i]);
        off_axis[i] *= weight[i];
    }
    const float frame = body_mean(layout, off_axis) / (body_mean(layout, weight) + TINY);
    row_shift(p.odds, weights.frame_off_axis * frame, bins);
}

void place_listen(Place* place, const VoiceLayout* layout, const PlaceWeights* weights,
                  const Spectrum* spectrum, const float* steering)
{
    const float recent_share = forgetting_next(&place->recent_forgetting);
    place->usual_share = forgetting_next(&place->usual_forgetting);
    form_beam(*place, layout, spectrum->cells, steering);
    follow_powers(*place, spectrum->magnitude, recent_share, layout->stride);
    weigh(*place, layout, *weights, spectrum->magnitude);
}

// One step of normalised least mean squares.
VECTORISED static void adapt(Place p, const VoiceLayout* layout, const float* magnitude,
                             const float* guess, float share)
{
    const size_t bins = layout->stride;
    const float rate = CANCELLER_RATE * layout->hop_seconds;
    const float kept = 1.0f - CANCELLER_LEAK * layout->hop_seconds;
    ROW step[MAX_BINS];
    EACH (i, bins) {
        const float band = 1.0f - guess[i];
        const float power = p.rest_power[i] + CANCELLER_FLOOR * magnitude[i] * magnitude[i];
        p.canceller_power[i] += share * (power - p.canceller_power[i]);
        step[i] = rate * band * band / (p.canceller_power[i] + power + TINY * TINY);
        const float rest = p.rest_power[i] / (magnitude[i] + TINY);
        p.band_rest[i] += p.usual_share * (band * rest - p.band_rest[i]);
        p.band_whole[i] += p.usual_share * (band * magnitude[i] - p.band_whole[i]);
    }
    for (size_t c = 0; c < layout->channels; ++c) {
        const float* r = p.rest + 2 * c * bins;
        const float* y = p.beam;
        float* w = p.canceller + 2 * c * bins;
        EACH (i, bins) {
            w[i] = kept * w[i] + step[i] * (y[i] * r[i] + y[bins + i] * r[bins + i]);
            w[bins + i] = kept * w[bins + i] + step[i] * (y[i] * r[bins + i] - y[bins + i] * r[i]);
        }
    }
}

void place_adapt(Place* place, const VoiceLayout* layout, const Spectrum* spectrum,
                 const float* guess)
{
    const float share = forgetting_next(&place->canceller_forgetting);
    adapt(*place, layout, spectrum->magnitude, guess, share);
}
