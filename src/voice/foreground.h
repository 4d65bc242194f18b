// SPDX-License-Identifier: GPL-3.0-or-later

/// The target Foreground: the PCP solver alone, with no network and no model of a voice. The
/// foreground is the sparse part of the last 16 frames. Where the song repeats, it is what remains
/// once the predicted backing is subtracted. It needs no look-ahead. One thread at a time; only
/// foreground_init() allocates.

#ifndef UNSING_VOICE_FOREGROUND_H
#define UNSING_VOICE_FOREGROUND_H

#include "voice/decomposition.h"
#include "voice/repeats.h"

typedef struct {
    Leveller leveller;

    /// Frames that overlap by more than half would look low-rank whatever they hold. So Live deals
    /// its frames out to `oversampling` solvers in rotation.
    Decomposition decompositions[MAX_OVERSAMPLING];
    uint32_t turn;
    float* share;    ///< The foreground's share of each bin, smoothed over those solvers
    float* residual; ///< A frame of scratch
} Foreground;

/// Sets `arena->failed` when short of memory.
void foreground_init(Foreground* foreground, const Framing* framing, Arena* arena);

/// Writes the foreground of `frame` to the frame `vocal`. `frame` ends `position` samples into the
/// song. `repeats` may be NULL.
void foreground_step(Foreground* foreground, Repeats* repeats, const Framing* framing,
                     const VoiceControls* controls, const float* frame, uint64_t position,
                     float* vocal);

#endif
