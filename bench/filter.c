// SPDX-License-Identifier: GPL-3.0-or-later

/// Times the causal filter of Live's shorter delays on one channel at 48 kHz: the convolver's two
/// kernels against the CPU's peak, a hop of the whole convolver, and one design.

#include "peak.h"
#include "support/random.h"
#include "voice/causal.h"

#include <stdio.h>

typedef struct {
    ROW noise[4 * MAX_BINS];
    ROW mask[2 * MAX_BINS];
    ROW output[MAX_BINS];
    Causal causal;
    Convolver convolver;
    float* filter;
} Bench;

static void first_block(void* data)
{
    Bench* bench = data;
    const Partition* partition = &bench->convolver.partition;
    const float* noise = bench->noise + partition->block;
    const Stretch stretch = {noise, {noise, noise + 1}, {noise, noise},
                             noise, bench->output,      partition->block};
    bench->convolver.kernel->play(partition, &stretch);
}

static void later_blocks(void* data)
{
    Bench* bench = data;
    const Partition* partition = &bench->convolver.partition;
    bench->convolver.kernel->multiply_add(partition, bench->noise, bench->filter,
                                          partition->spectra, bench->output);
}

static void hop(void* data)
{
    Bench* bench = data;
    convolver_change(&bench->convolver, bench->filter);
    convolver_play(&bench->convolver, (const float*[]){bench->noise}, (float*[]){bench->output},
                   bench->causal.framing.hop);
}

static void design(void* data)
{
    Bench* bench = data;
    causal_design(&bench->causal, bench->noise, bench->mask, 96, bench->filter);
}

int main(void)
{
    static Bench bench;
    const Framing framing = framing_for(UNSING_LIVE, 48000.0, 1);
    Arena arena = {0};
    causal_init(&bench.causal, &framing, &arena);
    convolver_init(&bench.convolver, causal_taps(&framing), 1, causal_fade(&framing), &arena);
    bench.filter = arena_cleared(&arena, causal_floats(&framing));
    if (arena.failed) {
        return EXIT_FAILURE;
    }
    Random random = {1};
    for (size_t i = 0; i < (size_t)4 * MAX_BINS; ++i) {
        bench.noise[i] = (float)random_normal(&random);
        bench.mask[i / 4] = (float)random_uniform(&random);
    }
    float_mode_enter();
    printf("the filter's design: %.1f us\n", microseconds(design, &bench));

    const Partition* partition = &bench.convolver.partition;
    const double first = 4.0 * (double)(partition->block * partition->block); // For two filters
    const double later = 8.0 * (double)(partition->spectra * (partition->block + 1));
    printf("%-18s %15s %9s %16s %9s %9s\n", "convolver", "first block, us", "% of peak",
           "later blocks, us", "% of peak", "a hop, us");
    for (uint32_t k = 0; convolver_available(k); ++k) {
        bench.convolver.kernel = convolver_available(k);
        const double peak = peak_of(bench.convolver.kernel->name);
        const double times[] = {microseconds(first_block, &bench),
                                microseconds(later_blocks, &bench), microseconds(hop, &bench)};
        printf("%-18s %15.2f %9.0f %16.2f %9.0f %9.1f\n", bench.convolver.kernel->name, times[0],
               100.0 * first / times[0] / peak, times[1], 100.0 * later / times[1] / peak,
               times[2]);
    }
    causal_destroy(&bench.causal);
    fft_destroy(&bench.convolver.fft);
    arena_destroy(&arena);
    return EXIT_SUCCESS;
}
