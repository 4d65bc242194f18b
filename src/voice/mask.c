// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/mask.h"

#include "voice/beam.h"
#include "voice/curves.h"
#include "voice/rows.h"

/// The most log-odds that `strength` adds at 100 %, and takes away at 0. Below 4, so that cells
/// keep their order.
static const float FULL_STRENGTH = 3.9f;

/// Strength acts half as much at these odds, and hardly at all on what is surely the band.
static const float HALF_STRENGTH_ODDS = -3.3f;

/// Past these odds it acts less again, so that it fades a sure voice in even steps.
static const float SURE_ODDS = 2.0f;
static const float SURE_RELIEF = 0.45f;

/// Strength acts half as much at this frequency. The odds are least sure in the treble, and what is
/// taken from it dulls the whole backing.
static const float HALF_STRENGTH_HZ = 6000.0f;

/// The rows of a mask.
enum { GAINS, FURTHER_GAINS, STEERING };

static size_t channel_gains_at(const VoiceLayout* layout)
{
    return (size_t)STEERING * layout->stride + layout->frame_floats;
}

size_t mask_floats(const VoiceLayout* layout)
{
    return layout->channels > 1 ? channel_gains_at(layout) + floats_padded(layout->channels)
                                : layout->stride;
}

float* mask_channel_gains(float* mask, const VoiceLayout* layout)
{
    return mask + channel_gains_at(layout);
}

VECTORISED static void shape(float* gains, const float* odds, const VoiceLayout* layout,
                             const VoiceControls* controls)
{
    const float shift = FULL_STRENGTH * (controls->strength / 50.0f - 1.0f);
    const float bin_hz = layout->bin_hz;
    const float low = controls->low_cut / bin_hz;
    const float high = controls->high_cut / bin_hz;
    EACH (i, layout->stride) {
        // An edge that falls within a bin takes part of it, so that the cuts move smoothly.
        const float bin = (float)(int32_t)i;
        const float inside = clamped(smaller(bin - low, high - bin) + 0.5f, 0.0f, 1.0f);
        const float treble = bin * bin_hz / HALF_STRENGTH_HZ;
        const float relief = 1.0f - SURE_RELIEF * logistic(odds[i] - SURE_ODDS);
        const float reach =
            relief * logistic(odds[i] - HALF_STRENGTH_ODDS) / (1.0f + treble * treble);
        gains[i] = inside * logistic(odds[i] + reach * shift);
    }
}

void mask_make(float* mask, const VoiceLayout* layout, const VoiceControls* controls,
               Verdict verdict)
{
    const size_t bins = layout->stride;
    floats_clear(mask, layout->mask_floats);
    if (layout->channels > 1) {
        row_shift(mask_channel_gains(mask, layout), 1.0f, layout->channels);
    }
    if (!verdict.steering) {
        shape(mask, verdict.beam, layout, controls);
        return;
    }
    shape(mask, verdict.rest, layout, controls);
    shape(mask + FURTHER_GAINS * bins, verdict.beam, layout, controls);
    row_add(mask + FURTHER_GAINS * bins, -1.0f, mask, bins);
    floats_copy(mask + STEERING * bins, verdict.steering, layout->frame_floats);
}

VECTORISED static void filter_channels(const float* mask, const VoiceLayout* layout,
                                       const float* frame, float* vocal)
{
    const size_t bins = layout->stride;
    const float* steering = mask + STEERING * bins;
    const float* further = mask + FURTHER_GAINS * bins;
    ROW beam[2 * MAX_BINS];
    floats_clear(beam, 2 * bins);
    beam_add(beam, 1.0f, steering, frame, layout);
    EACH (i, bins) {
        beam[i] *= further[i];
        beam[bins + i] *= further[i];
    }
    for (size_t c = 0; c < layout->channels; ++c) {
        const float gain = mask[channel_gains_at(layout) + c];
        const float* d = steering + 2 * c * bins;
        const float* x = frame + 2 * c * bins;
        float* y = vocal + 2 * c * bins;
        EACH (i, bins) {
            y[i] = gain * (mask[i] * x[i] + d[i] * beam[i] - d[bins + i] * beam[bins + i]);
            y[bins + i] =
                gain * (mask[i] * x[bins + i] + d[i] * beam[bins + i] + d[bins + i] * beam[i]);
        }
    }
}

void mask_apply(const float* mask, const VoiceLayout* layout, const float* frame, float* vocal)
{
    const size_t bins = layout->stride;
    if (layout->channels > 1) {
        filter_channels(mask, layout, frame, vocal);
    } else {
        row_multiply(vocal, mask, frame, bins);
        row_multiply(vocal + bins, mask, frame + bins, bins);
    }
}

MaskedPowers mask_powers(const float* mask, const VoiceLayout* layout, const float* frame,
                         size_t bin)
{
    const size_t bins = layout->stride;
    const bool is_steered = layout->channels > 1;
    float all = 0.0f;
    float re = 0.0f;
    float im = 0.0f;
    for (size_t at = bin; at < layout->frame_floats; at += 2 * bins) {
        all += power_of(frame[at], frame[at + bins]);
        if (is_steered) {
            const float* d = mask + STEERING * bins + at;
            re += d[0] * frame[at] + d[bins] * frame[at + bins];
            im += d[0] * frame[at + bins] - d[bins] * frame[at];
        }
    }
    const float beam = smaller(power_of(re, im), all);
    const float rest_gain = mask[bin];
    const float beam_gain = rest_gain + (is_steered ? mask[FURTHER_GAINS * bins + bin] : 0.0f);
    return (MaskedPowers){
        .vocal = beam * beam_gain * beam_gain + (all - beam) * rest_gain * rest_gain,
        .backing = beam * (1.0f - beam_gain) * (1.0f - beam_gain) +
                   (all - beam) * (1.0f - rest_gain) * (1.0f - rest_gain),
    };
}
