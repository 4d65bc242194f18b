// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/mask.h"

#include "voice/curves.h"

/// The most log-odds that `strength` adds at 100 %, and takes away at 0. Below 4, so that cells
/// keep their order.
static const float FULL_STRENGTH = 3.6f;

/// Strength acts half as much at these odds, and hardly at all on what is surely the band.
static const float HALF_STRENGTH_ODDS = -1.3f;

/// Strength acts half as much at this frequency. The odds are least sure in the treble, and what is
/// taken from it dulls the whole backing.
static const float HALF_STRENGTH_HZ = 6000.0f;

VECTORISED static void shape(float* mask, const float* odds, float shift, float bin_hz, float low,
                             float high, size_t bins)
{
    EACH (i, bins) {
        // An edge that falls within a bin takes part of it, so that the cuts move smoothly.
        const float bin = (float)(int32_t)i;
        const float inside = clamped(smaller(bin - low, high - bin) + 0.5f, 0.0f, 1.0f);
        const float treble = bin * bin_hz / HALF_STRENGTH_HZ;
        const float reach = logistic(odds[i] - HALF_STRENGTH_ODDS) / (1.0f + treble * treble);
        mask[i] = inside * logistic(odds[i] + reach * shift);
    }
}

void mask_make(float* mask, const VoiceLayout* layout, const VoiceControls* controls,
               const float* odds)
{
    shape(mask, odds, FULL_STRENGTH * (controls->strength / 50.0f - 1.0f), layout->bin_hz,
          controls->low_cut / layout->bin_hz, controls->high_cut / layout->bin_hz, layout->stride);
}
