// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/decomposition.h"

#include <float.h>

static const float LOWEST_HZ = 90.0f;        ///< Lower bins are zeroed, or bass would dominate L
static const float COMPRESSION = 0.7f;       ///< Magnitudes are raised to this power first
static const float LAMBDA = 1.4f;            ///< Times 1 / sqrt(bins in LAMBDA_BAND_HZ)
static const float LAMBDA_BAND_HZ = 8000.0f; ///< Used for lambda, however many rows are solved
static const float CORNER_HZ = 200.0f;       ///< Lambda is multiplied by 1 + (CORNER_HZ / f)^2
static const float STEP = 1.0f;              ///< mu times the RMS norm of the block's columns

// Lambda is multiplied by exp(ODDS_SLOPE * d), where d is the log-odds of voice less NEUTRAL_ODDS,
// clamped to ODDS_REACH either way.
static const float NEUTRAL_ODDS = -1.0f;
static const float ODDS_REACH = 3.0f;
static const float ODDS_SLOPE = -0.5f;

void decomposition_init(Decomposition* decomposition, const Framing* framing, uint32_t rows,
                        Arena* arena)
{
    const size_t n = framing->channels;
    *decomposition = (Decomposition){
        .rows = rows,
        .share = arena_cleared(arena, rows),
        .low_rank = arena_cleared(arena, rows),
        .column = arena_kept(arena, 2 * n * rows, sizeof(float)),
        .base_lambda = arena_kept(arena, rows, sizeof(float)),
        .twiddles = tubes_twiddles(framing->channels, arena),
    };
    sliding_init(&decomposition->block, rows, framing->channels, kernels_available(0), arena);
    if (arena->failed) {
        return;
    }
    for (size_t i = 0; i < rows; ++i) {
        const float lowness = CORNER_HZ / (larger((float)i, 1.0f) * framing->bin_hz);
        decomposition->base_lambda[i] =
            LAMBDA * sqrtf(framing->bin_hz / LAMBDA_BAND_HZ) * (1.0f + lowness * lowness);
    }
}

VECTORISED static void find_gains(float* gains, const Framing* framing, const float* magnitude,
                                  size_t rows)
{
    EACH (i, rows) {
        gains[i] = quick_power(magnitude[i] + TINY, COMPRESSION - 1.0f);
    }
    floats_clear(gains, (size_t)ceilf(LOWEST_HZ / framing->bin_hz));
}

VECTORISED static void make_lambda(float* lambda, const Decomposition* decomposition,
                                   float sparsity, const float* odds)
{
    const size_t rows = decomposition->rows;
    const float* base = decomposition->base_lambda;
    EACH (i, rows) {
        lambda[i] = sparsity * base[i];
    }
    if (odds) {
        EACH (i, rows) {
            const float held = clamped(odds[i] - NEUTRAL_ODDS, -ODDS_REACH, ODDS_REACH);
            lambda[i] *= quick_exp(ODDS_SLOPE * held);
        }
    }
}

VECTORISED static void read_answer(Decomposition* decomposition, uint32_t slices,
                                   const float* magnitude, const float* gains)
{
    const size_t rows = decomposition->rows;
    float* sparse = decomposition->share;
    float* low_rank = decomposition->low_rank;
    ROW other[MAX_BINS];
    floats_clear(sparse, rows);
    floats_clear(low_rank, rows);
    floats_clear(other, rows);
    for (uint32_t slice = 0; slice < slices; ++slice) {
        const float* x = decomposition->column + (size_t)slice * 2 * rows;
        const float* s = sliding_sparse(&decomposition->block, slice);
        const float* l = sliding_low_rank(&decomposition->block, slice);
        EACH (i, rows) {
            sparse[i] += power_of(s[i], s[rows + i]);
            low_rank[i] += power_of(l[i], l[rows + i]);
            other[i] += power_of(x[i] - s[i], x[rows + i] - s[rows + i]);
        }
    }
    EACH (i, rows) {
        decomposition->share[i] = sqrtf(sparse[i]) / (sqrtf(sparse[i]) + sqrtf(other[i]) + FLT_MIN);
        decomposition->low_rank[i] = sqrtf(low_rank[i]) / (gains[i] * magnitude[i] + FAINT);
    }
}

void decomposition_update(Decomposition* decomposition, const Framing* framing,
                          const VoiceControls* controls, uint32_t iterations,
                          const Spectrum* spectrum, const float* odds)
{
    ROW gains[MAX_BINS];
    ROW lambda[MAX_BINS];
    find_gains(gains, framing, spectrum->magnitude, decomposition->rows);
    const size_t rows = decomposition->rows;
    const Tubes tubes = {decomposition->twiddles, framing->channels, rows, gains};
    tubes_transform(&tubes, spectrum->cells, framing->stride, decomposition->column, 2 * rows);
    make_lambda(lambda, decomposition, controls->sparsity, odds);
    sliding_push(&decomposition->block, decomposition->column, lambda);
    const bool automatic = controls->iterations == 0;
    if (!sliding_solve(&decomposition->block, automatic ? iterations : controls->iterations,
                       STEP)) {
        return;
    }
    if (automatic) {
        sliding_polish(&decomposition->block);
    }
    read_answer(decomposition, framing->channels, spectrum->magnitude, gains);
}

void decomposition_revise(Decomposition* decomposition, const VoiceControls* controls,
                          const float* odds)
{
    ROW lambda[MAX_BINS];
    make_lambda(lambda, decomposition, controls->sparsity, odds);
    sliding_set_lambda(&decomposition->block, lambda);
}
