// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/novelty.h"

#include "voice/curves.h"

enum { ENVELOPE_BINS = 16 };

static const float TREBLE_HZ = 2500.0f; ///< Hiss fades in over the octave above this
static const float FLOOR = 0.05f;

void novelty_init(Novelty* novelty, const VoiceLayout* layout, float seconds, Arena* arena)
{
    *novelty = (Novelty){
        .cell = arena_floats(arena, layout->stride),
        .hiss = arena_floats(arena, layout->stride),
        .mean = arena_floats(arena, layout->stride),
        .mean_envelope = arena_floats(arena, layout->stride),
        .treble = arena_table(arena, layout->stride),
        .forgetting = forgetting_over(seconds, layout),
    };
    for (size_t i = 1; novelty->treble && i < layout->stride; ++i) {
        novelty->treble[i] = clamped(log2f((float)i * layout->bin_hz / TREBLE_HZ), 0.0f, 1.0f);
    }
}

VECTORISED static void compare(Novelty n, const float* magnitude, const float* envelope,
                               size_t bins)
{
    EACH (i, bins) {
        n.cell[i] = log_ratio(magnitude[i], n.mean[i], FLOOR);
        n.hiss[i] = n.treble[i] * log_ratio(envelope[i], n.mean_envelope[i], FLOOR);
    }
}

void novelty_update(Novelty* novelty, const VoiceLayout* layout, const Spectrum* spectrum)
{
    const size_t bins = layout->stride;
    const float share = forgetting_next(&novelty->forgetting);
    ROW envelope[MAX_BINS];
    row_smooth(envelope, spectrum->magnitude, bins, ENVELOPE_BINS);
    row_follow(novelty->mean, share, spectrum->magnitude, bins);
    row_follow(novelty->mean_envelope, share, envelope, bins);
    compare(*novelty, spectrum->magnitude, envelope, bins);
}
