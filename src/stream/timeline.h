// SPDX-License-Identifier: GPL-3.0-or-later

/// The delay line: two ring buffers, for the recent input and its vocal. For the audio thread.
///
/// Both are indexed by time, which counts samples of input. So the input and the vocal at one time
/// are aligned, and the latency is simply how far behind `now` the mixer reads them.

#ifndef UNSING_STREAM_TIMELINE_H
#define UNSING_STREAM_TIMELINE_H

#include "base/system.h"
#include "unsing.h"

/// Counters start just below 2^32, so that a 32-bit overflow would show at once, not after a day.
#define TIMELINE_ORIGIN ((UINT64_C(1) << 32) - 64)

typedef struct {
    float* input;
    float* vocal;
    uint32_t channels;
    uint32_t length; ///< Samples in a ring
    uint32_t stride; ///< Floats per channel of input: the ring, and room to unwrap a window
    uint32_t head;   ///< Where `now` is in the rings
    uint64_t now;    ///< The time of the next sample to come
} Timeline;

/// Each ring holds `length` samples. `window` is the largest `count` for timeline_window().
void timeline_init(Timeline* timeline, uint32_t channels, uint32_t length, uint32_t window,
                   Arena* arena);

/// Goes back to TIMELINE_ORIGIN, with only silence before it.
UNSING_REALTIME void timeline_reset(Timeline* timeline);

/// Where `time`, which is at most `length` ago, is in the rings.
UNSING_REALTIME static inline uint32_t timeline_index(const Timeline* timeline, uint64_t time)
{
    const uint32_t age = (uint32_t)(timeline->now - time);
    return age <= timeline->head ? timeline->head - age : timeline->head + timeline->length - age;
}

/// How many of the `count` samples from `time` on come before the rings wrap.
UNSING_REALTIME static inline uint32_t timeline_contiguous(const Timeline* timeline, uint64_t time,
                                                           uint32_t count)
{
    const uint32_t room = timeline->length - timeline_index(timeline, time);
    return count < room ? count : room;
}

UNSING_REALTIME static inline float* timeline_input(const Timeline* timeline, uint32_t channel,
                                                    uint64_t time)
{
    return timeline->input + (size_t)channel * timeline->stride + timeline_index(timeline, time);
}

UNSING_REALTIME static inline float* timeline_vocal(const Timeline* timeline, uint32_t channel,
                                                    uint64_t time)
{
    return timeline->vocal + (size_t)channel * timeline->length + timeline_index(timeline, time);
}

/// Appends `count` contiguous samples from `offset` in each channel, with no vocal part yet.
/// A sample that is not finite, or too large to be audio, becomes 0.
UNSING_REALTIME void timeline_append(Timeline* timeline, const float* const* input, uint32_t offset,
                                     uint32_t count);

/// Points `window` at each channel's `count` samples of input before time `end`. They are made
/// contiguous even if the ring wraps, and are valid until the next call.
UNSING_REALTIME void timeline_window(Timeline* timeline, uint64_t end, uint32_t count,
                                     const float** window);

#endif
