// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/random.h"

#include <math.h>

// A counter through the SplitMix64 mixing function, so that neighbouring seeds are unrelated.
double random_uniform(Random* random)
{
    random->state += 0x9E3779B97F4A7C15U;
    uint64_t bits = random->state;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    return (double)((bits ^ (bits >> 31U)) >> 11U) * 0x1p-53;
}

uint32_t random_below(Random* random, uint32_t count)
{
    return (uint32_t)(random_uniform(random) * count);
}

double random_normal(Random* random)
{
    const double radius = sqrt(-2.0 * log(1.0 - random_uniform(random)));
    return radius * cos(2.0 * M_PI * random_uniform(random));
}
