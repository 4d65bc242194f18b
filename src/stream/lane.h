// SPDX-License-Identifier: GPL-3.0-or-later

/// A lane is the signal path of one mode: it analyses frames from the timeline, and adds their
/// vocal part to it just before that is played. For the audio thread.
///
/// When the mode changes two lanes run for a moment, and their vocal parts are crossfaded.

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
    uint32_t tail;     ///< Samples still to come from the last frame that was not silent
    float* vocal;      ///< A hop of each channel

    uint64_t next_frame; ///< When the next frame is complete
    uint64_t next_mask;  ///< When the next mask is due
    uint64_t begin;      ///< The first time that this lane has output for
    uint64_t end;        ///< The first time that it has none for
    uint32_t fade_in;    ///< Samples after `begin` over which it fades in
    uint32_t fade_out;   ///< Samples before `end` over which it fades out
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

/// Applies its masks sooner or later from now on. The vocal part itself stays the same.
UNSING_REALTIME void lane_set_latency(Lane* lane, uint32_t latency);

/// Fades out over `fade` samples from `time` on, which must not have been synthesised yet.
UNSING_REALTIME void lane_end(Lane* lane, uint64_t time, uint32_t fade);

/// Samples from time `now` until a lane that was ended has no more output.
UNSING_REALTIME uint32_t lane_remaining(const Lane* lane, uint64_t now);

/// Before a chunk: adds the vocal part that is due. Returns the longest that the chunk may be,
/// which is at least 1 sample and at most a hop.
UNSING_REALTIME uint32_t lane_synthesise(Lane* lane, Timeline* timeline, Scheduler* scheduler);

/// After a chunk: sends the frame that it completes, if any.
UNSING_REALTIME void lane_analyse(Lane* lane, Timeline* timeline, Scheduler* scheduler);

/// Draws the frame that was last synthesised.
UNSING_REALTIME void lane_picture(const Lane* lane, UnsingPicture* picture);

#endif
