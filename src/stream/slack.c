// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/slack.h"

#include "stream/controls.h"

// Each mode spends on slack what its latency limit leaves, so that common periods all give the
// same latency, and a worker without real-time priority has time to be scheduled.
static const double LEAST_SECONDS[MODE_COUNT] = {
    [UNSING_LIVE] = 0.006,
    [UNSING_BALANCED] = 0.0265,
    [UNSING_STUDIO] = 0.12,
};

// What a solve gets beyond a period, for hosts that call early in one cycle and late in another.
static const double SOLVE_SECONDS = 0.003;

// A longer period is the size of a host's buffers, and says nothing about its timing.
static const double LONGEST_PERIOD_SECONDS = 0.1;

uint32_t slack_longest_period(double rate)
{
    return (uint32_t)(LONGEST_PERIOD_SECONDS * rate);
}

uint32_t slack_plausible_period(double rate, uint32_t period)
{
    return period <= slack_longest_period(rate) ? period : 0;
}

uint32_t slack_for(UnsingMode mode, double rate, uint32_t period)
{
    const uint32_t least = (uint32_t)(LEAST_SECONDS[mode] * rate);
    const uint32_t needed = period + (uint32_t)(SOLVE_SECONDS * rate);
    return needed > least ? needed : least;
}

uint32_t slack_limit(UnsingMode mode, double rate)
{
    return slack_for(mode, rate, slack_longest_period(rate));
}
