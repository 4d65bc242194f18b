// SPDX-License-Identifier: GPL-3.0-or-later

/// What the benchmarks share.

#ifndef UNSING_BENCH_TIMING_H
#define UNSING_BENCH_TIMING_H

#include "support/clock.h"

#include <stdlib.h>

static inline int ascending(const void* a, const void* b)
{
    return (*(const double*)a > *(const double*)b) - (*(const double*)a < *(const double*)b);
}

/// Sorts `values` too.
static inline double median(double* values, size_t count)
{
    qsort(values, count, sizeof(double), ascending);
    return values[count / 2];
}

#endif
