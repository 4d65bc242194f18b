// SPDX-License-Identifier: GPL-3.0-or-later

/// Slack: the samples from handing a frame to the solver to needing its result. It is what the
/// latency adds to voice_delay(). Any thread.

#ifndef UNSING_STREAM_SLACK_H
#define UNSING_STREAM_SLACK_H

#include "unsing.h"

/// The longest period that the slack can cover, in frames.
UNSING_REALTIME uint32_t slack_longest_period(double rate);

/// `period` if a live host could have it, else 0, which stands for unknown.
UNSING_REALTIME uint32_t slack_plausible_period(double rate, uint32_t period);

/// The slack of a mode at a period up to the longest.
UNSING_REALTIME uint32_t slack_for(UnsingMode mode, double rate, uint32_t period);

/// The most that slack_for() gives at any period.
uint32_t slack_limit(UnsingMode mode, double rate);

#endif
