// SPDX-License-Identifier: GPL-3.0-or-later

/// Everything that turns an instance's frames into masks and filters: a separator for each route,
/// and the history and the repeats that they share. It has no threads and no clock. One thread at a
/// time.

#ifndef UNSING_VOICE_SPLITTER_H
#define UNSING_VOICE_SPLITTER_H

#include "voice/settings.h"
#include "voice/stft.h"

/// The ways from input to vocal. The first three are the modes, which apply each mask to its own
/// frame. The last two are Live with a shorter delay, which plays each mask as a causal filter.
/// Each has a separator of its own, so that one can fade out while another fades in.
typedef enum {
    ROUTE_LIVE = UNSING_LIVE,
    ROUTE_BALANCED = UNSING_BALANCED,
    ROUTE_STUDIO = UNSING_STUDIO,
    ROUTE_SHORT,
    ROUTE_NO_DELAY,
    ROUTE_COUNT,
} Route;

/// Any thread may call this and the next four.
UNSING_REALTIME Route route_for(const Controls* controls);

UNSING_REALTIME static inline bool route_filters(Route route)
{
    return route >= ROUTE_SHORT;
}

UNSING_REALTIME static inline UnsingLiveDelay route_live_delay(Route route)
{
    if (!route_filters(route)) {
        return UNSING_LIVE_DELAY_NORMAL;
    }
    return route == ROUTE_SHORT ? UNSING_LIVE_DELAY_SHORT : UNSING_LIVE_DELAY_NONE;
}

/// `rate` is in Hz.
UNSING_REALTIME Framing route_framing(Route route, double rate, uint32_t channels);

/// Samples by which the vocal trails the input, apart from any wait for the solver.
UNSING_REALTIME uint32_t route_delay(Route route, double rate);

typedef struct Splitter Splitter;

/// `rate` is in Hz. Returns NULL when short of memory. The caller owns the result.
Splitter* splitter_new(double rate, uint32_t channels);

/// NULL is allowed.
void splitter_free(Splitter* splitter);

/// From now on `splitter` reads the history that `first_pass` writes, which must outlive it. Writes
/// the samples by which the first pass may lead. Neither may have had a frame yet.
UnsingStatus splitter_follow(Splitter* splitter, Splitter* first_pass, uint32_t* lead);

/// What travels with a frame.
typedef struct {
    Route route;
    uint64_t song;     ///< When this changes, the history is emptied
    uint64_t epoch;    ///< Never 0. When it changes, the route's separator starts afresh
    uint64_t number;   ///< Counts the route's frames, also those that were left out
    uint64_t position; ///< Samples from the start of the song to the end of the frame
    VoiceControls controls;
} FrameInfo;

/// What comes back for a frame: the one sent `lookahead` frames before it, with its mask.
typedef struct {
    float* frame;
    float* mask;
    float* filter;     ///< The mask as convolver_change() takes it, on a route that filters
    float recognition; ///< As unsing_recognition()
    bool stand_in; ///< The mask is another frame's, made flat, and the caller must fill in `frame`
} Masked;

/// Takes the frame in `masked`, and replaces it by the result. Does not allocate or lock.
void splitter_step(Splitter* splitter, const FrameInfo* info, Masked* masked);

#endif
