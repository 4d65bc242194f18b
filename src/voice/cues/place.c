// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/place.h"

#include "voice/beam.h"
#include "voice/curves.h"

static const float RECENT_SECONDS = 0.02f;
static const float CANCELLER_SECONDS = 0.22f; ///< For the power that its steps are divided by
static const float CANCELLER_RATE = 4.0f;     ///< Its step size, per second
static const float CANCELLER_LEAK = 0.03f;    ///< Per second, so that unused weights cannot drift
static const float CANCELLER_FLOOR = 0.003f;  ///< Of a cell's power: below it the rest is no guide
static const float BEAM_FLOOR = 0.05f;
static const float BEAM_CEILING = 1.5f;
static const float REST_FLOOR = 0.01f;

void place_init(Place* place, const VoiceLayout* layout, Arena* arena)
{
    const size_t bins = layout->stride;
    *place = (Place){
        .beam = arena_floats(arena, 2 * bins),
        .rest = arena_floats(arena, layout->frame_floats),
        .rest_power = arena_floats(arena, bins),
        .canceller = arena_floats(arena, layout->frame_floats),
        .canceller_power = arena_floats(arena, bins),
        .recent_forgetting = forgetting_over(RECENT_SECONDS, layout),
        .canceller_forgetting = forgetting_over(CANCELLER_SECONDS, layout),
    };
}

VECTORISED static void form_beam(Place* place, const VoiceLayout* layout, const float* cells,
                                 const float* steering, float* beam_power)
{
    const size_t bins = layout->stride;
    float* beam = place->beam;
    float* rest_power = place->rest_power;
    floats_clear(beam, 2 * bins);
    floats_clear(rest_power, bins);
    beam_add(beam, 1.0f, steering, cells, layout);
    for (size_t c = 0; c < layout->channels; ++c) {
        const float* d = steering + 2 * c * bins;
        const float* x = cells + 2 * c * bins;
        float* rest = place->rest + 2 * c * bins;
        EACH (i, bins) {
            rest[i] = x[i] - d[i] * beam[i] + d[bins + i] * beam[bins + i];
            rest[bins + i] = x[bins + i] - d[i] * beam[bins + i] - d[bins + i] * beam[i];
            rest_power[i] += power_of(rest[i], rest[bins + i]);
        }
    }
    beam_add(beam, -1.0f, place->canceller, place->rest, layout);
    EACH (i, bins) {
        beam_power[i] = power_of(beam[i], beam[bins + i]);
    }
}

VECTORISED static void compare(Place* place, const float* all, const float* beam, const float* rest)
{
    const float share = forgetting_next(&place->recent_forgetting);
    EACH (i, BANDS) {
        place->recent_all[i] += share * (all[i] - place->recent_all[i]);
        place->recent_beam[i] += share * (beam[i] - place->recent_beam[i]);
        const float in_beam =
            (place->recent_beam[i] + FAINT * FAINT) / (place->recent_all[i] + FAINT * FAINT);
        place->on_axis[i] =
            quick_log((smaller(in_beam, BEAM_CEILING) + BEAM_FLOOR) / (1.0f + BEAM_FLOOR));
        place->off_axis[i] = quick_log(1.0f + rest[i] / (REST_FLOOR * (all[i] + FAINT * FAINT)));
    }
}

void place_listen(Place* place, const VoiceLayout* layout, const Spectrum* spectrum,
                  const float* steering)
{
    ROW power[MAX_BINS];
    ROW all[BANDS];
    ROW beam[BANDS];
    ROW rest[BANDS];
    form_beam(place, layout, spectrum->cells, steering, power);
    bands_from_bins(beam, power, layout);
    bands_from_bins(rest, place->rest_power, layout);
    row_multiply(power, spectrum->magnitude, spectrum->magnitude, layout->stride);
    bands_from_bins(all, power, layout);
    compare(place, all, beam, rest);
}

// One step of normalised least mean squares.
VECTORISED static void adapt(const Place* place, const VoiceLayout* layout, const float* magnitude,
                             const float* guess, float share)
{
    float* mean_power = place->canceller_power;
    const float* rest_power = place->rest_power;
    const size_t bins = layout->stride;
    const float rate = CANCELLER_RATE * layout->hop_seconds;
    const float kept = 1.0f - CANCELLER_LEAK * layout->hop_seconds;
    ROW step[MAX_BINS];
    EACH (i, bins) {
        const float backing = 1.0f - guess[i];
        const float power = rest_power[i] + CANCELLER_FLOOR * magnitude[i] * magnitude[i];
        mean_power[i] += share * (power - mean_power[i]);
        step[i] = rate * backing * backing / (mean_power[i] + power + TINY * TINY);
    }
    for (size_t c = 0; c < layout->channels; ++c) {
        const float* r = place->rest + 2 * c * bins;
        const float* y = place->beam;
        float* w = place->canceller + 2 * c * bins;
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
    adapt(place, layout, spectrum->magnitude, guess, share);
}
