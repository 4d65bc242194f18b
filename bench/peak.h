// SPDX-License-Identifier: GPL-3.0-or-later

/// How long a short job takes, and how fast one core can multiply and add.

#ifndef UNSING_BENCH_PEAK_H
#define UNSING_BENCH_PEAK_H

#include "base/simd.h"
#include "timing.h"

enum { ROUNDS = 41, REPEATS = 100, PEAK_SUMS = 12, PEAK_STEPS = 1000 };

typedef void (*Job)(void* data);

static inline double microseconds(Job job, void* data)
{
    double times[ROUNDS];
    for (size_t round = 0; round < ROUNDS; ++round) {
        const double start = clock_seconds(CLOCK_MONOTONIC);
        for (size_t i = 0; i < REPEATS; ++i) {
            job(data);
        }
        times[round] = 1e6 * (clock_seconds(CLOCK_MONOTONIC) - start) / REPEATS;
    }
    return median(times, ROUNDS);
}

/// Independent multiply-adds that never leave the registers.
INLINE void multiply_add(float* values, size_t lanes)
{
    float sums[PEAK_SUMS * FLOATS_PER_VECTOR];
    floats_copy(sums, values, PEAK_SUMS * lanes);
    for (size_t step = 0; step < PEAK_STEPS; ++step) {
#pragma GCC unroll 192
        for (size_t i = 0; i < PEAK_SUMS * lanes; ++i) {
            sums[i] = sums[i] * 0.5f + 1.0f;
        }
    }
    floats_copy(values, sums, PEAK_SUMS * lanes);
}

static inline void multiply_add_portable(void* values)
{
    multiply_add(values, 4);
}

#ifdef __x86_64__
__attribute__((target("avx2,fma"))) static inline void multiply_add_avx2(void* values)
{
    multiply_add(values, 8);
}

__attribute__((target("avx512f,fma"))) static inline void multiply_add_avx512(void* values)
{
    multiply_add(values, 16);
}
#endif

/// Operations per microsecond, with the instructions of the kernels that are called `name`.
static inline double peak_of(const char* name)
{
    Job job = multiply_add_portable;
    double lanes = 4;
#ifdef __x86_64__
    if (strcmp(name, "portable") != 0) {
        lanes = strcmp(name, "avx2") == 0 ? 8 : 16;
        job = lanes == 8 ? multiply_add_avx2 : multiply_add_avx512;
    }
#endif
    ROW values[PEAK_SUMS * FLOATS_PER_VECTOR] = {0};
    return 2.0 * PEAK_STEPS * PEAK_SUMS * lanes / microseconds(job, values);
}

#endif
