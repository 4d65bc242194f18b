// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/backdrop.h"

static const float LEAST_WEIGHT = 0.003f; ///< So that an endless note joins the backing

void backdrop_init(Backdrop* backdrop, const VoiceLayout* layout, float seconds)
{
    *backdrop = (Backdrop){.rate = forgetting_over(seconds, layout).rate};
}

VECTORISED static void hear(Backdrop* backdrop, const float* values, const float* guess)
{
    const float rate = backdrop->rate;
    EACH (i, BANDS) {
        const float gap = 1.0f - guess[i];
        const float weight = gap * gap * gap + LEAST_WEIGHT;
        backdrop->weight[i] += rate * (weight - backdrop->weight[i]);
        backdrop->mean[i] += rate * weight / backdrop->weight[i] * (values[i] - backdrop->mean[i]);
    }
}

void backdrop_update(Backdrop* backdrop, const float* values, const float* guess)
{
    hear(backdrop, values, guess);
}
