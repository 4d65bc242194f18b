// SPDX-License-Identifier: GPL-3.0-or-later

/// Tells a live host from one that renders, by the times of its calls. It reads no clock itself.
///
/// A live host delivers a burst of audio and then stays away for about as long as the burst lasts:
/// a beat. One that renders comes straight back, however slow the plugin or the machine is. So does
/// a live host after a dropout, but only until it is back on its schedule. All times are in
/// seconds.

#ifndef UNSING_STREAM_PACE_H
#define UNSING_STREAM_PACE_H

#include "unsing.h"

/// What the audio thread does about a mask that is due and not ready.
typedef enum {
    PATIENCE_NONE,    ///< Goes on without it
    PATIENCE_HELP,    ///< Solves it, unless the worker is in the middle of a solve
    PATIENCE_LIMITED, ///< Also waits a while for that solve, unless the worker was late just before
    PATIENCE_ENDLESS, ///< Also waits for as long as it takes
} Patience;

/// All zeros is the state before the first call.
typedef struct {
    double began;   ///< When the present burst began
    double due;     ///< When it should have, by a live host's schedule, or 0 if there is none
    double left;    ///< When the last call returned
    double away;    ///< Time outside calls since the burst began
    double burst;   ///< Audio since then
    double longest; ///< The longest call since then
    double usual;   ///< The longest call of the burst before
    double lead;    ///< How far the audio has gained on the clock
    double doubt;   ///< Audio that must still keep time before a render counts as over
    uint32_t beats; ///< Bursts in a row that kept time
    bool dropped;   ///< The host has come late, and may yet catch up
} Pace;

/// Notes a call at time `now` with `audio` seconds of audio. `period` is the host's, or 0.
UNSING_REALTIME Patience pace_enter(Pace* pace, double now, double audio, double period,
                                    double slack);

/// Notes that the call returns at time `now`.
UNSING_REALTIME void pace_leave(Pace* pace, double now);

/// Whether the host is clearly ahead of the clock.
UNSING_REALTIME bool pace_rendering(const Pace* pace);

/// Whether the host is keeping time just now, so that a worker could get ahead of it.
UNSING_REALTIME bool pace_in_step(const Pace* pace);

/// Whether the host has kept time for long enough to be taken as live.
UNSING_REALTIME bool pace_steady(const Pace* pace);

#endif
