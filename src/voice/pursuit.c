// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/pursuit.h"

#include "voice/curves.h"

#include <float.h>

static const float LOWEST_HZ = 90.0f;        ///< Bass below this would use up the low rank
static const float COMPRESSION = 0.7f;       ///< The power of each cell's modulus that is solved
static const float LAMBDA = 1.4f;            ///< Times 1 / sqrt(bins in LAMBDA_BAND_HZ)
static const float LAMBDA_BAND_HZ = 8000.0f; ///< Counts the rows that lambda is stated for
static const float CORNER_HZ = 200.0f;       ///< Below this, lambda rises as 1 / f^2
static const float STEP = 1.0f;              ///< mu times the RMS norm of the block's columns

// How the odds of voice scale lambda.
static const float NEUTRAL_ODDS = -1.0f;
static const float ODDS_REACH = 3.0f;
static const float ODDS_SLOPE = -0.5f;

void pursuit_init(Pursuit* pursuit, const VoiceLayout* layout, uint32_t rows, Arena* arena)
{
    const size_t n = layout->channels;
    *pursuit = (Pursuit){
        .block = sliding_new(rows, layout->channels, kernels_available(0)),
        .rows = rows,
        .share = arena_floats(arena, rows),
        .low_rank = arena_floats(arena, rows),
        .column = arena_uncleared(arena, 2 * n * rows),
        .base_lambda = arena_uncleared(arena, rows),
        .twiddles = arena_uncleared(arena, 2 * n),
    };
    arena->failed = arena->failed || !pursuit->block;
    if (arena->failed) {
        return;
    }
    for (size_t i = 0; i < rows; ++i) {
        const float lowness = CORNER_HZ / (larger((float)i, 1.0f) * layout->bin_hz);
        pursuit->base_lambda[i] =
            LAMBDA * sqrtf(layout->bin_hz / LAMBDA_BAND_HZ) * (1.0f + lowness * lowness);
    }
    for (size_t k = 0; k < n; ++k) {
        const double angle = -2.0 * M_PI * (double)k / (double)n;
        pursuit->twiddles[2 * k] = (float)(cos(angle) / sqrt((double)n));
        pursuit->twiddles[2 * k + 1] = (float)(sin(angle) / sqrt((double)n));
    }
}

void pursuit_destroy(Pursuit* pursuit)
{
    sliding_free(pursuit->block);
}

void pursuit_reset(Pursuit* pursuit)
{
    sliding_reset(pursuit->block);
}

VECTORISED static void find_gains(float* gains, const VoiceLayout* layout, const float* magnitude,
                                  size_t rows)
{
    EACH (i, rows) {
        gains[i] = quick_power(magnitude[i] + TINY, COMPRESSION - 1.0f);
    }
    floats_clear(gains, (size_t)ceilf(LOWEST_HZ / layout->bin_hz));
}

/// The unitary DFT along the channels.
VECTORISED static void make_column(Pursuit* pursuit, const VoiceLayout* layout, const float* cells,
                                   const float* gains)
{
    const size_t n = layout->channels;
    const size_t rows = pursuit->rows;
    const size_t stride = layout->stride;
    floats_clear(pursuit->column, 2 * n * rows);
    for (size_t k = 0; k < n; ++k) {
        float* slice = pursuit->column + 2 * k * rows;
        for (size_t c = 0; c < n; ++c) {
            const float* x = cells + 2 * c * stride;
            const float re = pursuit->twiddles[2 * (k * c % n)];
            const float im = pursuit->twiddles[2 * (k * c % n) + 1];
            EACH (i, rows) {
                slice[i] += gains[i] * (re * x[i] - im * x[stride + i]);
                slice[rows + i] += gains[i] * (re * x[stride + i] + im * x[i]);
            }
        }
    }
}

VECTORISED static void make_lambda(float* lambda, const Pursuit* pursuit, float sparsity,
                                   const float* odds)
{
    const size_t rows = pursuit->rows;
    const float* base = pursuit->base_lambda;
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

VECTORISED static void read_answer(Pursuit* pursuit, uint32_t slices, const float* magnitude,
                                   const float* gains)
{
    const size_t rows = pursuit->rows;
    float* sparse = pursuit->share;
    float* low_rank = pursuit->low_rank;
    ROW other[MAX_BINS];
    floats_clear(sparse, rows);
    floats_clear(low_rank, rows);
    floats_clear(other, rows);
    for (uint32_t slice = 0; slice < slices; ++slice) {
        const float* x = pursuit->column + (size_t)slice * 2 * rows;
        const float* s = sliding_sparse(pursuit->block, slice);
        const float* l = sliding_low_rank(pursuit->block, slice);
        EACH (i, rows) {
            sparse[i] += power_of(s[i], s[rows + i]);
            low_rank[i] += power_of(l[i], l[rows + i]);
            other[i] += power_of(x[i] - s[i], x[rows + i] - s[rows + i]);
        }
    }
    EACH (i, rows) {
        pursuit->share[i] = sqrtf(sparse[i]) / (sqrtf(sparse[i]) + sqrtf(other[i]) + FLT_MIN);
        pursuit->low_rank[i] = sqrtf(low_rank[i]) / (gains[i] * magnitude[i] + FAINT);
    }
}

void pursuit_update(Pursuit* pursuit, const VoiceLayout* layout, const VoiceControls* controls,
                    uint32_t iterations, const Spectrum* spectrum, const float* odds)
{
    ROW gains[MAX_BINS];
    ROW lambda[MAX_BINS];
    find_gains(gains, layout, spectrum->magnitude, pursuit->rows);
    make_column(pursuit, layout, spectrum->cells, gains);
    make_lambda(lambda, pursuit, controls->sparsity, odds);
    sliding_push(pursuit->block, pursuit->column, lambda);
    const bool automatic = controls->iterations == 0;
    if (!sliding_solve(pursuit->block, automatic ? iterations : controls->iterations, STEP)) {
        return;
    }
    if (automatic) {
        sliding_polish(pursuit->block);
    }
    read_answer(pursuit, layout->channels, spectrum->magnitude, gains);
}

void pursuit_revise(Pursuit* pursuit, const VoiceControls* controls, const float* odds)
{
    ROW lambda[MAX_BINS];
    make_lambda(lambda, pursuit, controls->sparsity, odds);
    sliding_set_lambda(pursuit->block, lambda);
}
