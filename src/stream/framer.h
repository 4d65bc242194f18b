// SPDX-License-Identifier: GPL-3.0-or-later

/// The audio thread's end of one route. It cuts STFT frames from the timeline and sends them to the
/// hand-off. With what comes back, it writes the vocal to the timeline just before that is played:
/// by masking the frame and transforming it back, or by filtering the newest input.
///
/// When the route changes two framers run for a moment, and their vocals are crossfaded.

#ifndef UNSING_STREAM_FRAMER_H
#define UNSING_STREAM_FRAMER_H

#include "stream/handoff.h"
#include "stream/timeline.h"
#include "voice/convolver.h"

typedef struct {
    Route route;
    Stft stft;
    Convolver convolver;               ///< Only on a route that filters
    Timeline* timeline;                ///< Borrowed
    Handoff* handoff;                  ///< Borrowed
    const Masked* played;              ///< The result that was last used, or NULL
    float* frame;                      ///< Scratch
    float* vocal[UNSING_MAX_CHANNELS]; ///< Scratch: a hop of each channel
    uint32_t delay;                    ///< As route_delay()
    uint32_t slack;                    ///< Samples from sending a frame to needing its result

    // Times on the timeline.
    uint64_t next_frame; ///< When the next frame is complete
    uint64_t next_mask;  ///< When the next result is due
    uint64_t begin;      ///< The first sample that this framer writes a vocal for
    uint64_t end;        ///< The first that it writes none for
    uint32_t fade_in;    ///< Samples after `begin` over which it fades in
    uint32_t fade_out;   ///< Samples before `end` over which it fades out
} Framer;

/// `rate` is in Hz. Sets `arena->failed` when short of memory. Call framer_destroy() either way.
void framer_init(Framer* framer, Route route, double rate, Timeline* timeline, Handoff* handoff,
                 Arena* arena);

/// A zeroed Framer is allowed.
void framer_destroy(Framer* framer);

/// Samples from input to output. The slack counts only with masks: audio is held back until its
/// mask is due, while a filter is applied to whatever audio is newest.
UNSING_REALTIME static inline uint32_t framer_latency(const Framer* framer)
{
    return framer->delay + (route_filters(framer->route) ? 0 : framer->slack);
}

/// Starts afresh with `slack`, and fades in over `fade` samples.
UNSING_REALTIME void framer_start(Framer* framer, uint32_t slack, uint32_t fade);

/// Takes its results sooner or later from now on. With masks that changes only the latency, and
/// with filters only how old they are when they play.
UNSING_REALTIME void framer_set_slack(Framer* framer, uint32_t slack);

/// The time up to which it may have written its vocal.
UNSING_REALTIME uint64_t framer_reached(const Framer* framer);

/// Fades out over `fade` samples from `time` on, which is not before framer_reached().
UNSING_REALTIME void framer_end(Framer* framer, uint64_t time, uint32_t fade);

/// Samples until a framer that was ended has no more output.
UNSING_REALTIME uint32_t framer_remaining(const Framer* framer);

/// Before a chunk of input is appended: uses the results that are due. Returns the longest that the
/// chunk may be, which is at least 1 sample and at most a hop.
UNSING_REALTIME uint32_t framer_before_chunk(Framer* framer);

/// After a chunk of `count` samples is appended, and before it is played: filters it if the route
/// does that, and sends the frame that it completes, if any.
UNSING_REALTIME void framer_after_chunk(Framer* framer, uint32_t count);

#endif
