// SPDX-License-Identifier: GPL-3.0-or-later

/// Clocks, in seconds. Any thread.

#ifndef UNSING_TESTS_CLOCK_H
#define UNSING_TESTS_CLOCK_H

#include <time.h>

static inline double clock_seconds(clockid_t clock)
{
    struct timespec time = {0, 0};
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static inline struct timespec clock_timespec(double seconds)
{
    const time_t whole = (time_t)seconds;
    return (struct timespec){whole, (long)(1e9 * (seconds - (double)whole))};
}

#endif
