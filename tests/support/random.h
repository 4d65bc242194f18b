// SPDX-License-Identifier: GPL-3.0-or-later

/// Seeded random numbers that are the same on every system.

#ifndef UNSING_TESTS_RANDOM_H
#define UNSING_TESTS_RANDOM_H

#include <stdint.h>

/// Seed it by initialising: `Random random = {42};`
typedef struct {
    uint64_t state;
} Random;

/// Uniform in [0, 1).
double random_uniform(Random* random);

/// Uniform among 0 to `count` - 1.
uint32_t random_below(Random* random, uint32_t count);

/// Gaussian with mean 0 and variance 1.
double random_normal(Random* random);

#endif
