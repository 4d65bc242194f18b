// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/backdrop.h"

#include "voice/curves.h"

static const float LEAST_WEIGHT = 0.003f; ///< So that a note held for ever does join the band
static const float FLOOR = 0.13f;

void backdrop_init(Backdrop* backdrop, const VoiceLayout* layout, float seconds, Arena* arena)
{
    *backdrop = (Backdrop){
        .above = arena_floats(arena, layout->stride),
        .heard = arena_floats(arena, layout->stride),
        .weight = arena_floats(arena, layout->stride),
        .forgetting = forgetting_over(seconds, layout),
    };
}

VECTORISED static void hear(Backdrop b, const float* magnitude, const float* comb, float voiced,
                            float share, size_t bins)
{
    EACH (i, bins) {
        const float gap = 1.0f - voiced * comb[i];
        const float weight = gap * gap * gap + LEAST_WEIGHT;
        b.heard[i] += share * (weight * magnitude[i] - b.heard[i]);
        b.weight[i] += share * (weight - b.weight[i]);
        b.above[i] = log_ratio(magnitude[i] * b.weight[i], b.heard[i], FLOOR);
    }
}

void backdrop_update(Backdrop* backdrop, const VoiceLayout* layout, const float* magnitude,
                     const float* comb, float clarity)
{
    const float share = forgetting_next(&backdrop->forgetting);
    hear(*backdrop, magnitude, comb, clamped(clarity, 0.0f, 1.0f), share, layout->stride);
}
