// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/mask.h"

#include "voice/curves.h"

/// The log-odds that `strength` adds at 100 %, and takes away at 0.
static const float FULL_STRENGTH = 2.6f;

VECTORISED static void shape(float* mask, const float* odds, float shift, float low, float high,
                             size_t bins)
{
    EACH (i, bins) {
        // An edge that falls within a bin takes part of it, so that the cuts move smoothly.
        const float bin = (float)(int32_t)i;
        const float inside = clamped(smaller(bin - low, high - bin) + 0.5f, 0.0f, 1.0f);
        mask[i] = inside * logistic(odds[i] + shift);
    }
}

void mask_make(float* mask, const VoiceLayout* layout, const VoiceControls* controls,
               const float* odds)
{
    shape(mask, odds, FULL_STRENGTH * (controls->strength / 50.0f - 1.0f),
          controls->low_cut / layout->bin_hz, controls->high_cut / layout->bin_hz, layout->stride);
}
