// SPDX-License-Identifier: GPL-3.0-or-later

/// The target Foreground: the solver alone, with no network and no idea of what a voice is. It
/// takes what stands out from the last frames, and where the backing repeats, whatever does not
/// repeat with it. It needs no look-ahead. One thread at a time; only foreground_init() allocates.

#ifndef UNSING_VOICE_FOREGROUND_H
#define UNSING_VOICE_FOREGROUND_H

#include "voice/decomposition.h"
#include "voice/repeats.h"

typedef struct {
    Leveller leveller;

    /// Frames that overlap by more than half would look low-rank whatever they hold, so short hops
    /// take turns among several blocks.
    Decomposition decompositions[MAX_OVERSAMPLING];
    uint32_t turn;
    float* share;    ///< Of foreground in each bin, smoothed over those turns
    float* residual; ///< A frame of scratch
} Foreground;

/// Sets `arena->failed` when short of memory.
void foreground_init(Foreground* foreground, const Framing* framing, Arena* arena);

/// Takes the frame `vocal` from `frame`, which ends `position` samples into the song. `repeats` may
/// be NULL.
void foreground_step(Foreground* foreground, Repeats* repeats, const Framing* framing,
                     const VoiceControls* controls, const float* frame, uint64_t position,
                     float* vocal);

#endif
