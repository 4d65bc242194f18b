// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/slack.h"

#include "controls.h"

#include <math.h>

// Each mode spends on slack what its latency limit leaves, so that common periods all give the
// same latency, and a worker without real-time priority has time to be scheduled.
static const double MIN_SLACK_SECONDS[MODE_COUNT] = {
    [UNSING_LIVE] = 0.006,
    [UNSING_BALANCED] = 0.0265,
    [UNSING_STUDIO] = 0.12,
};

// What a solve gets beyond a period, for hosts that call early in one cycle and late in another.
static const double SOLVE_SECONDS = 0.003;

// Live hosts offer periods of up to 8192 frames. A longer one is the size of a host's buffers, and
// says nothing about its timing. The bounds in seconds are for very high and very low rates.
static const double LONGEST_PERIOD_FRAMES = 8192.0;
static const double LONGEST_PERIOD_MIN_SECONDS = 0.1;
static const double LONGEST_PERIOD_MAX_SECONDS = 0.2;

uint32_t slack_longest_period(double rate)
{
    const double frames = fmax(LONGEST_PERIOD_FRAMES, LONGEST_PERIOD_MIN_SECONDS * rate);
    return (uint32_t)fmin(frames, LONGEST_PERIOD_MAX_SECONDS * rate);
}

uint32_t slack_plausible_period(double rate, uint32_t period)
{
    return period <= slack_longest_period(rate) ? period : 0;
}

uint32_t slack_for(UnsingMode mode, double rate, uint32_t period)
{
    const uint32_t least = (uint32_t)(MIN_SLACK_SECONDS[mode] * rate);
    const uint32_t needed = period + (uint32_t)(SOLVE_SECONDS * rate);
    return needed > least ? needed : least;
}

uint32_t slack_limit(UnsingMode mode, double rate)
{
    return slack_for(mode, rate, slack_longest_period(rate));
}
