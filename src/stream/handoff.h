// SPDX-License-Identifier: GPL-3.0-or-later

/// Carries each route's frames to the splitter and the results back, and decides which thread
/// solves. All but the first two functions are for the audio thread.
///
/// Frames wait in a lock-free ring for each route. They are solved one at a time, in the order in
/// which they were sent, by the worker or by an audio thread that may wait. The result is the same.

#ifndef UNSING_STREAM_HANDOFF_H
#define UNSING_STREAM_HANDOFF_H

#include "voice/splitter.h"

typedef struct Handoff Handoff;

/// Makes room for `slack[route]` samples between sending a frame and needing its result, and starts
/// the worker unless `config` is offline. `splitter` is borrowed. The caller owns `*handoff`, which
/// is NULL on failure.
UnsingStatus handoff_new(const UnsingConfig* config, const uint32_t slack[ROUTE_COUNT],
                         Splitter* splitter, Handoff** handoff);

/// Ends the worker, after the solve that it is in. NULL is allowed.
void handoff_free(Handoff* handoff);

/// Takes the controls that say whether to wait, and those that go with each frame.
UNSING_REALTIME void handoff_set_controls(Handoff* handoff, const Controls* controls);

/// Whether the calling thread may solve and wait. The answer is never kept, as a host changes
/// threads to bounce, and gains and drops its priority while it runs.
UNSING_REALTIME bool handoff_may_wait(const Handoff* handoff);

/// Zeroes the meters. The next frame will find no history of the song.
UNSING_REALTIME void handoff_reset(Handoff* handoff);

/// Abandons the route's frames. The next will find a separator that remembers nothing, and the
/// song's history is this route's alone from now on.
UNSING_REALTIME void handoff_restart(Handoff* handoff, Route route);

/// Sends a copy of the next frame, which ends at `time` on the timeline. It is left out if a
/// stalled worker has let the ring fill up.
UNSING_REALTIME void handoff_send(Handoff* handoff, Route route, uint64_t time, const float* frame);

/// The next result, valid until the route's next call. If it is not ready, and may not be waited
/// for, the newest one stands in. Returns NULL during the look-ahead after a restart, which only
/// Balanced and Studio have.
UNSING_REALTIME const Masked* handoff_receive(Handoff* handoff, Route route);

/// Wakes the worker if there is something new for it.
UNSING_REALTIME void handoff_wake(Handoff* handoff);

typedef struct {
    uint64_t late; ///< Results that were needed and not ready
    float load;    ///< Solving time per time of audio, smoothed
} HandoffMeters;

UNSING_REALTIME HandoffMeters handoff_meters(const Handoff* handoff);

#endif
