// SPDX-License-Identifier: GPL-3.0-or-later

/// The last few of something, such as the frames of a look-ahead. One thread at a time. Only
/// ring_new() allocates.

#ifndef UNSING_BASE_RING_H
#define UNSING_BASE_RING_H

#include "base/system.h"

typedef struct {
    float* entries; ///< The arena owns them
    size_t floats;  ///< In each
    uint32_t length;
    uint32_t newest;
} Ring;

static inline Ring ring_new(uint32_t length, size_t floats, Arena* arena)
{
    return (Ring){arena_cleared(arena, length * floats), floats, length, 0};
}

/// The newest entry has the `age` 0.
static inline float* ring_at(const Ring* ring, uint32_t age)
{
    return ring->entries + (ring->newest + ring->length - age) % ring->length * ring->floats;
}

static inline float* ring_oldest(const Ring* ring)
{
    return ring_at(ring, ring->length - 1);
}

/// Gives up the oldest entry, and returns it as the newest.
static inline float* ring_turn(Ring* ring)
{
    ring->newest = (ring->newest + 1) % ring->length;
    return ring_at(ring, 0);
}

#endif
