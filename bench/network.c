// SPDX-License-Identifier: GPL-3.0-or-later

/// Times a frame's dense layers in Balanced, against the CPU's peak with the same instructions.

#include "voice/network/network.h"
#include "peak.h"
#include "support/random.h"

#include <stddef.h>
#include <stdio.h>

#ifdef __x86_64__
#include <immintrin.h>

// As multiply_add() in peak.h, on pairs of 16-bit numbers. The empty assembly hides that the
// factors do not change.
#define INTEGER_PEAK(name, features, lanes, step)                                                  \
    __attribute__((target(features))) static void name(void* values)                               \
    {                                                                                              \
        typedef int32_t Vector __attribute__((vector_size(4 * (lanes))));                          \
        Vector sums[PEAK_SUMS];                                                                    \
        memcpy(sums, values, sizeof sums);                                                         \
        Vector x = sums[0];                                                                        \
        for (size_t turn = 0; turn < PEAK_STEPS; ++turn) {                                         \
            PRAGMA(GCC unroll 12) for (size_t i = 0; i < PEAK_SUMS; ++i)                           \
            {                                                                                      \
                __asm__ volatile("" : "+v"(x));                                                    \
                sums[i] = (step);                                                                  \
            }                                                                                      \
        }                                                                                          \
        memcpy(values, sums, sizeof sums);                                                         \
    }

INTEGER_PEAK(pairs_sse2, "sse2", 4, sums[i] + (Vector)_mm_madd_epi16((__m128i)x, (__m128i)x))
INTEGER_PEAK(pairs_avx2, "avx2", 8, sums[i] + (Vector)_mm256_madd_epi16((__m256i)x, (__m256i)x))
INTEGER_PEAK(pairs_avx512, "avx512vnni", 16,
             (Vector)_mm512_dpwssd_epi32((__m512i)sums[i], (__m512i)x, (__m512i)x))
#endif

/// Operations per microsecond, with the instructions of the kernel that is called `name`.
static double integer_peak_of(const char* name)
{
#ifdef __x86_64__
    ROW values[PEAK_SUMS * FLOATS_PER_VECTOR] = {0};
    const double lane = 4.0 * PEAK_STEPS * PEAK_SUMS;
    if (strcmp(name, "avx512") == 0) {
        return 16 * lane / microseconds(pairs_avx512, values);
    }
    return strcmp(name, "avx2") == 0 ? 8 * lane / microseconds(pairs_avx2, values)
                                     : 4 * lane / microseconds(pairs_sse2, values);
#else
    return peak_of(name); // NEON multiplies as many floats at once
#endif
}

enum { LAYERS = offsetof(Model, future) / sizeof(Dense) };

typedef struct {
    ROW in[DENSE_MAX_FLOATS];
    ROW out[PATCH_FLOATS];
    Dense layers[LAYERS];
    const DenseKernel* kernel;
} Bench;

static void apply_all(void* data)
{
    Bench* bench = data;
    for (size_t i = 0; i < LAYERS; ++i) {
        bench->kernel->apply(&bench->layers[i], bench->in, bench->out);
    }
}

int main(void)
{
    static Bench bench;
    Model model;
    if (!model_init(&model, UNSING_BALANCED, weights_for(UNSING_BALANCED, UNSING_SCENE_MUSIC))) {
        return EXIT_FAILURE;
    }
    memcpy(bench.layers, &model, sizeof(bench.layers));
    Random random = {1};
    for (size_t i = 0; i < DENSE_MAX_FLOATS; ++i) {
        bench.in[i] = (float)random_normal(&random);
    }
    double operations = 0.0;
    for (const Dense* layer = bench.layers; layer < bench.layers + LAYERS; ++layer) {
        operations += 2.0 * layer->rows * layer->inputs * layer->outputs;
    }
    printf("%-18s %12s %9s %9s %9s\n", "network", "us a frame", "G ops/s", "peak", "% of peak");
    for (uint32_t k = 0; dense_available(k); ++k) {
        bench.kernel = dense_available(k);
        const double peak = integer_peak_of(bench.kernel->name);
        const double time = microseconds(apply_all, &bench);
        printf("%-18s %12.1f %9.0f %9.0f %9.0f\n", bench.kernel->name, time,
               operations / time / 1e3, peak / 1e3, 100.0 * operations / time / peak);
    }
    return EXIT_SUCCESS;
}
