// SPDX-License-Identifier: GPL-3.0-or-later

/// The target Foreground: whatever the solver finds sparse against a low-rank background, with no
/// idea of what a voice is. It needs no look-ahead. One thread at a time.

#ifndef UNSING_VOICE_FOREGROUND_H
#define UNSING_VOICE_FOREGROUND_H

#include "voice/pursuit.h"

enum { MAX_INTERLEAVE = 4 };

/// The layout must stay where it is.
typedef struct {
    const VoiceLayout* layout;
    Arena arena;
    Leveller leveller;
    Leveller fresh_leveller;

    /// Frames that overlap by more than half would look low-rank whatever they hold, so short hops
    /// take turns among several blocks.
    Pursuit pursuits[MAX_INTERLEAVE];
    uint32_t turn;
    float* share; ///< Of foreground in each bin, smoothed over those turns
} Foreground;

/// Returns false when short of memory. Call foreground_destroy() either way.
bool foreground_init(Foreground* foreground, const VoiceLayout* layout);

/// A Foreground that is all zeros is allowed.
void foreground_destroy(Foreground* foreground);

void foreground_reset(Foreground* foreground);

/// Writes the foreground of `frame` to the frame `vocal`.
void foreground_step(Foreground* foreground, const float* frame, const VoiceControls* controls,
                     float* vocal);

#endif
