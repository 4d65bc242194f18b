// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/verdict.h"

#include "voice/beam.h"
#include "voice/curves.h"
#include "voice/rows.h"

/// The most log-odds that `strength` adds at 100 %, and takes away at 0. Below 4, so that cells
/// keep their order.
static const float FULL_STRENGTH = 3.9f;

/// Strength acts half as much at these odds, and hardly at all on what is surely backing.
static const float HALF_STRENGTH_ODDS = -3.3f;

/// Past these odds it acts less again, so that it fades a sure voice in even steps.
static const float SURE_ODDS = 2.0f;
static const float SURE_RELIEF = 0.45f;

/// Strength acts half as much at this frequency. The odds are least sure in the treble, and what is
/// taken from it dulls the whole backing.
static const float HALF_STRENGTH_HZ = 6000.0f;

VECTORISED static void strengthen(float* odds, const VoiceLayout* layout, float shift)
{
    const float bin_hz = layout->bin_hz;
    EACH (i, layout->stride) {
        const float treble = (float)(int32_t)i * bin_hz / HALF_STRENGTH_HZ;
        const float relief = 1.0f - SURE_RELIEF * logistic(odds[i] - SURE_ODDS);
        odds[i] +=
            shift * relief * logistic(odds[i] - HALF_STRENGTH_ODDS) / (1.0f + treble * treble);
    }
}

VECTORISED static void gains_from_odds(float* gains, const float* odds, const VoiceLayout* layout,
                                       const VoiceControls* controls)
{
    const float shift = FULL_STRENGTH * (controls->strength / 50.0f - 1.0f);
    floats_copy(gains, odds, layout->stride);
    if (shift != 0.0f) {
        strengthen(gains, layout, shift);
    }
    const float low = controls->low_cut / layout->bin_hz;
    const float high = controls->high_cut / layout->bin_hz;
    EACH (i, layout->stride) {
        // An edge that falls within a bin takes part of it, so that the cuts move smoothly.
        const float bin = (float)(int32_t)i;
        const float inside = clamped(smaller(bin - low, high - bin) + 0.5f, 0.0f, 1.0f);
        gains[i] = inside * logistic(gains[i]);
    }
}

/// vocal += gains d d* x, for the unit vectors d of `steering`.
VECTORISED static void add_beam(float* vocal, const VoiceLayout* layout, const float* gains,
                                const float* steering, const float* frame)
{
    const size_t bins = layout->stride;
    ROW beam[2 * MAX_BINS];
    floats_clear(beam, 2 * bins);
    beam_add(beam, 1.0f, steering, frame, layout);
    for (size_t c = 0; c < layout->channels; ++c) {
        const float* d = steering + 2 * c * bins;
        float* y = vocal + 2 * c * bins;
        EACH (i, bins) {
            y[i] += gains[i] * (d[i] * beam[i] - d[bins + i] * beam[bins + i]);
            y[bins + i] += gains[i] * (d[i] * beam[bins + i] + d[bins + i] * beam[i]);
        }
    }
}

void verdict_apply(Verdict verdict, const VoiceLayout* layout, const VoiceControls* controls,
                   const float* frame, float* vocal)
{
    const size_t bins = layout->stride;
    ROW gains[MAX_BINS];
    gains_from_odds(gains, verdict.steering ? verdict.rest : verdict.beam, layout, controls);
    for (size_t at = 0; at < layout->frame_floats; at += bins) {
        row_multiply(vocal + at, gains, frame + at, bins);
    }
    if (verdict.steering) {
        ROW beam_extra[MAX_BINS];
        gains_from_odds(beam_extra, verdict.beam, layout, controls);
        row_add(beam_extra, -1.0f, gains, bins);
        add_beam(vocal, layout, beam_extra, verdict.steering, frame);
    }
}
