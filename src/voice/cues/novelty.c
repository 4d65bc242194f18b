// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/novelty.h"

#include "voice/curves.h"

static const float FLOOR = 0.05f;

void novelty_init(Novelty* novelty, const VoiceLayout* layout, float seconds, Arena* arena)
{
    *novelty = (Novelty){
        .cell = arena_floats(arena, layout->stride),
        .mean = arena_floats(arena, layout->stride),
        .forgetting = forgetting_over(seconds, layout),
    };
}

VECTORISED static void compare(Novelty n, const float* magnitude, float share, size_t bins)
{
    EACH (i, bins) {
        n.mean[i] += share * (magnitude[i] - n.mean[i]);
        n.cell[i] = log_ratio(magnitude[i], n.mean[i], FLOOR);
    }
}

void novelty_update(Novelty* novelty, const VoiceLayout* layout, const Spectrum* spectrum)
{
    const float share = forgetting_next(&novelty->forgetting);
    compare(*novelty, spectrum->magnitude, share, layout->stride);
}
