// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/foreground.h"

#include "voice/curves.h"
#include "voice/verdict.h"

enum {
    SOLVED_BINS = 352, ///< Up to about 8 kHz
    EDGE_BINS = 64,    ///< The highest of those, which the bins above them follow
    ITERATIONS = 2,
};

static const float LEAST_SHARE = 1e-4f; ///< Keeps the odds finite

bool foreground_init(Foreground* foreground, const VoiceLayout* layout)
{
    *foreground = (Foreground){.layout = layout};
    Arena* arena = &foreground->arena;
    const uint32_t rows = layout->stride < SOLVED_BINS ? layout->stride : SOLVED_BINS;
    leveller_init(&foreground->fresh_leveller, layout, arena);
    foreground->leveller = foreground->fresh_leveller;
    foreground->share = arena_floats(arena, layout->stride);
    for (size_t i = 0; i < layout->interleave; ++i) {
        pursuit_init(&foreground->pursuits[i], layout, rows, arena);
    }
    return !arena->failed;
}

void foreground_destroy(Foreground* foreground)
{
    for (size_t i = 0; i < MAX_INTERLEAVE; ++i) {
        pursuit_destroy(&foreground->pursuits[i]);
    }
    arena_destroy(&foreground->arena);
}

void foreground_reset(Foreground* foreground)
{
    foreground->leveller = foreground->fresh_leveller;
    foreground->turn = 0;
    arena_clear(&foreground->arena);
    for (size_t i = 0; i < foreground->layout->interleave; ++i) {
        pursuit_reset(&foreground->pursuits[i]);
    }
}

/// The solver's share, and above its rows the mean at their edge, fading to nothing at the top.
static void extend(float* share, const Pursuit* pursuit, const float* magnitude, size_t bins)
{
    const size_t rows = pursuit->rows;
    const size_t edge = rows - EDGE_BINS;
    const float mean = row_dot(pursuit->share + edge, magnitude + edge, EDGE_BINS) /
                       (row_sum(magnitude + edge, EDGE_BINS) + TINY);
    floats_copy(share, pursuit->share, rows);
    for (size_t i = rows; i < bins; ++i) {
        share[i] = mean * (float)(MAX_BINS - i) / (float)(MAX_BINS - rows);
    }
}

VECTORISED static void odds_of(float* odds, const float* shares, size_t count)
{
    EACH (i, count) {
        odds[i] = quick_log((shares[i] + LEAST_SHARE) / (1.0f - shares[i] + LEAST_SHARE));
    }
}

void foreground_step(Foreground* foreground, const float* frame, const VoiceControls* controls,
                     float* vocal)
{
    const VoiceLayout* layout = foreground->layout;
    const Spectrum* spectrum = &foreground->leveller.spectrum;
    Pursuit* pursuit = &foreground->pursuits[foreground->turn];
    foreground->turn = (foreground->turn + 1) % layout->interleave;
    leveller_update(&foreground->leveller, layout, frame);
    pursuit_update(pursuit, layout, controls, ITERATIONS, spectrum, NULL);

    ROW row[MAX_BINS];
    extend(row, pursuit, spectrum->magnitude, layout->stride);
    row_follow(foreground->share, 2.0f / (float)(layout->interleave + 1), row, layout->stride);
    odds_of(row, foreground->share, layout->stride);
    verdict_apply((Verdict){.beam = row}, layout, controls, frame, vocal);
}
