// SPDX-License-Identifier: GPL-3.0-or-later

/// Studio's view of what is coming. It delays the features, and meanwhile sums up what a first pass
/// finds in the frames after them, with memories that run backwards. One thread at a time.

#ifndef UNSING_VOICE_NETWORK_LOOKAHEAD_H
#define UNSING_VOICE_NETWORK_LOOKAHEAD_H

#include "voice/network/trunk.h"

typedef struct {
    const Memory* memories; ///< One for each level; borrowed
    const DenseKernel* kernel;
    float* future;   ///< Result: the summary, as the tables of all levels
    float* frames;   ///< A ring. Each entry has features, and the memories' values and shares
    uint32_t length; ///< Entries in the ring: one more than the delay
    uint32_t newest;
    uint32_t filled;
} Lookahead;

/// `delay` is in frames.
void lookahead_init(Lookahead* lookahead, const Model* model, uint32_t delay, Arena* arena);

/// Takes a frame's features and the first pass's `levels`. Returns the features of `delay` frames
/// ago, valid until the next call, and makes their `future`; or NULL if there are none yet.
const float* lookahead_step(Lookahead* lookahead, const float* features, const float* levels);

#endif
