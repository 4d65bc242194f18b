// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/pursuit.h"

#include "voice/curves.h"

static const uint32_t ITERATIONS[] = {
    [UNSING_LIVE] = 2, [UNSING_BALANCED] = 2, [UNSING_STUDIO] = 3};

static const float LOWEST_HZ = 90.0f;        ///< Bass below this would use up the low rank
static const float LAMBDA_BAND_HZ = 8000.0f; ///< Counts the rows that lambda is stated for
static const float MAX_PRIOR = 3.0f;

void pursuit_init(Pursuit* pursuit, const VoiceLayout* layout, const SolverTuning* tuning,
                  Arena* arena)
{
    const size_t n = layout->channels;
    *pursuit = (Pursuit){
        .share = arena_floats(arena, layout->body),
        .column = arena_floats(arena, 2 * n * layout->body),
        .base_lambda = arena_table(arena, layout->body),
        .twiddles = arena_table(arena, 2 * n),
    };
    for (size_t i = 0; i < layout->interleave; ++i) {
        pursuit->blocks[i] = sliding_new(layout->body, layout->channels, kernels_available(0));
        arena->failed = arena->failed || !pursuit->blocks[i];
    }
    if (arena->failed) {
        return;
    }
    for (size_t i = 0; i < layout->body; ++i) {
        const float lowness = tuning->corner_hz / (larger((float)i, 1.0f) * layout->bin_hz);
        pursuit->base_lambda[i] =
            tuning->lambda * sqrtf(layout->bin_hz / LAMBDA_BAND_HZ) * (1.0f + lowness * lowness);
    }
    for (size_t k = 0; k < n; ++k) {
        const double angle = -2.0 * M_PI * (double)k / (double)n;
        pursuit->twiddles[2 * k] = (float)(cos(angle) / sqrt((double)n));
        pursuit->twiddles[2 * k + 1] = (float)(sin(angle) / sqrt((double)n));
    }
}

void pursuit_destroy(Pursuit* pursuit)
{
    for (size_t i = 0; i < MAX_INTERLEAVE; ++i) {
        sliding_free(pursuit->blocks[i]);
    }
}

void pursuit_reset(Pursuit* pursuit, const VoiceLayout* layout)
{
    for (size_t i = 0; i < layout->interleave; ++i) {
        sliding_reset(pursuit->blocks[i]);
    }
}

/// The unitary DFT along the channels.
VECTORISED static void make_column(Pursuit* pursuit, const VoiceLayout* layout, const float* cells)
{
    const size_t n = layout->channels;
    const size_t rows = layout->body;
    const size_t stride = layout->stride;
    const size_t bass = (size_t)ceilf(LOWEST_HZ / layout->bin_hz);
    floats_clear(pursuit->column, 2 * n * rows);
    for (size_t k = 0; k < n; ++k) {
        float* slice = pursuit->column + 2 * k * rows;
        for (size_t c = 0; c < n; ++c) {
            const float* x = cells + 2 * c * stride;
            const float re = pursuit->twiddles[2 * (k * c % n)];
            const float im = pursuit->twiddles[2 * (k * c % n) + 1];
            EACH (i, rows) {
                slice[i] += re * x[i] - im * x[stride + i];
                slice[rows + i] += re * x[stride + i] + im * x[i];
            }
        }
        floats_clear(slice, bass);
        floats_clear(slice + rows, bass);
    }
}

VECTORISED static void make_lambda(float* lambda, const float* base, float factor, float slope,
                                   const float* prior, size_t rows)
{
    EACH (i, rows) {
        const float odds = clamped(prior[i] + 0.5f, -MAX_PRIOR, MAX_PRIOR);
        lambda[i] = factor * base[i] * quick_exp(-slope * odds);
    }
}

void pursuit_update(Pursuit* pursuit, const VoiceLayout* layout, const SolverTuning* tuning,
                    const VoiceControls* controls, const Spectrum* spectrum, const float* prior)
{
    SlidingPcp* block = pursuit->blocks[pursuit->turn];
    pursuit->turn = (pursuit->turn + 1) % layout->interleave;

    ROW lambda[MAX_BINS];
    make_lambda(lambda, pursuit->base_lambda, controls->sparsity, tuning->prior_slope, prior,
                layout->body);
    make_column(pursuit, layout, spectrum->cells);
    sliding_push(block, pursuit->column, lambda);

    // If the solver fails, the last frame's share stands in.
    const uint32_t iterations =
        controls->iterations ? controls->iterations : ITERATIONS[layout->mode];
    if (sliding_solve(block, iterations, tuning->step)) {
        sliding_share(block, pursuit->share);
    }
}
