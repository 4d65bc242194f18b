// SPDX-License-Identifier: GPL-3.0-or-later

/// One mode at work: it takes frames from the timeline, and adds their vocal part to it just
/// before that is played. For the audio thread.
///
/// When the mode changes two lanes run for a moment, and the vocal part passes from one to the
/// other over a stretch of the timeline.

#ifndef UNSING_STREAM_LANE_H
#define UNSING_STREAM_LANE_H

#include "stream/pipeline.h"
#include "stream/timeline.h"
#include "voice/filterbank.h"

typedef struct {
    VoiceLayout layout;
    uint32_t slack; ///< Samples, up to the limit
    Filterbank* bank;
    Pipeline pipeline;

    float* frames;     ///< A ring of those that wait for their mask
    bool* silent;      ///< For each of them, whether it was made of zeros
    uint32_t capacity; ///< Frames in the ring
    uint32_t ringing;  ///< Samples still to come from the last frame that was not silent
    float* vocal;      ///< A hop of each channel

    uint64_t next_frame; ///< When the next frame is complete
    uint64_t next_mask;  ///< When the next mask is due
    uint64_t begin;      ///< The first time that this lane serves
    uint64_t end;        ///< The first time that it serves no more
    uint32_t fade_in;    ///< Samples after `begin` over which it takes over
    uint32_t fade_out;   ///< Samples before `end` over which it hands over
} Lane;

/// `lane` must be all zeros. Returns false when short of memory; lane_destroy() is due either way.
bool lane_init(Lane* lane, UnsingMode mode, double rate, uint32_t channels, uint32_t slack_limit);

/// A lane that is all zeros is allowed.
void lane_destroy(Lane* lane);

/// Samples from input to output.
UNSING_REALTIME static inline uint32_t lane_latency(const Lane* lane)
{
    return voice_delay(&lane->layout) + lane->slack;
}

/// Starts afresh at time `now` with `latency`, and fades in over `fade` samples.
UNSING_REALTIME void lane_start(Lane* lane, uint64_t now, uint32_t latency, uint32_t fade);

/// Serves sooner or later from now on. The vocal part itself stays the same.
UNSING_REALTIME void lane_set_latency(Lane* lane, uint32_t latency);

/// Fades out over `fade` samples from `time` on, which must not have been served yet.
UNSING_REALTIME void lane_end(Lane* lane, uint64_t time, uint32_t fade);

/// Samples from time `now` until a lane that was ended has served all its times.
UNSING_REALTIME uint32_t lane_remaining(const Lane* lane, uint64_t now);

/// Before samples pass: adds the vocal part that they need. Returns how many may pass, which is at
/// least 1 and at most a hop.
UNSING_REALTIME uint32_t lane_serve(Lane* lane, Timeline* timeline, Scheduler* scheduler);

/// After they have passed: sends the frame that they complete, if any.
UNSING_REALTIME void lane_listen(Lane* lane, Timeline* timeline, Scheduler* scheduler);

/// Draws the frame that was last served.
UNSING_REALTIME void lane_picture(const Lane* lane, UnsingPicture* picture);

#endif
