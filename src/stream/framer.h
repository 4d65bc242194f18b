// SPDX-License-Identifier: GPL-3.0-or-later

/// The STFT side of one mode: it cuts frames from the timeline for the hand-off, and adds their
/// vocal part to the timeline just before that is played. For the audio thread.
///
/// When the mode changes two framers run for a moment, and their vocal parts are crossfaded.

#ifndef UNSING_STREAM_FRAMER_H
#define UNSING_STREAM_FRAMER_H

#include "stream/handoff.h"
#include "stream/timeline.h"

typedef struct {
    Stft stft;
    Timeline* timeline;   ///< Borrowed
    Handoff* handoff;     ///< Borrowed
    const Masked* played; ///< What was last synthesised, or NULL
    float* frame;         ///< Scratch
    float* vocal;         ///< Scratch: a hop of each channel
    uint32_t slack;       ///< Samples from sending a frame to needing its result

    uint64_t next_frame; ///< When the next frame is complete
    uint64_t next_mask;  ///< When the next mask is due
    uint64_t begin;      ///< The first time that this framer has output for
    uint64_t end;        ///< The first time that it has none for
    uint32_t fade_in;    ///< Samples after `begin` over which it fades in
    uint32_t fade_out;   ///< Samples before `end` over which it fades out
} Framer;

/// Sets `arena->failed` when short of memory. Destroy its `stft.fft` either way.
void framer_init(Framer* framer, const Framing* framing, Timeline* timeline, Handoff* handoff,
                 Arena* arena);

/// Samples from input to output.
UNSING_REALTIME static inline uint32_t framer_latency(const Framer* framer)
{
    return framing_delay(&framer->stft.framing) + framer->slack;
}

/// Starts afresh with `latency`, and fades in over `fade` samples.
UNSING_REALTIME void framer_start(Framer* framer, uint32_t latency, uint32_t fade);

/// Applies its masks sooner or later from now on. The vocal part itself stays the same.
UNSING_REALTIME void framer_set_latency(Framer* framer, uint32_t latency);

/// Fades out over `fade` samples from `time` on, which must not have been synthesised yet.
UNSING_REALTIME void framer_end(Framer* framer, uint64_t time, uint32_t fade);

/// Samples until a framer that was ended has no more output.
UNSING_REALTIME uint32_t framer_remaining(const Framer* framer);

/// Before a chunk: adds the vocal part that is due. Returns the longest that the chunk may be,
/// which is at least 1 sample and at most a hop.
UNSING_REALTIME uint32_t framer_synthesise(Framer* framer);

/// After a chunk: sends the frame that it completes, if any.
UNSING_REALTIME void framer_analyse(Framer* framer);

#endif
