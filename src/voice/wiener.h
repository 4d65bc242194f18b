// SPDX-License-Identifier: GPL-3.0-or-later

/// A multichannel Wiener filter. In each of the fine bins it learns, from the vocal so far and from
/// what that leaves, how the voice and the backing spread over the channels. From those spatial
/// covariances it estimates each cell's vocal again, and so can cancel the backing under a voice.
/// One thread at a time.

#ifndef UNSING_VOICE_WIENER_H
#define UNSING_VOICE_WIENER_H

#include "voice/spectrum.h"

typedef struct {
    ComplexRow* covariances;   ///< The voice's and the backing's, for each group of channels
    ComplexRow* system;        ///< Scratch
    struct WienerCells* cells; ///< Scratch
    float kept[2];             ///< Of the two covariances, from one frame to the next
} Wiener;

void wiener_init(Wiener* wiener, const Framing* framing, Arena* arena);

/// Improves the frame `vocal`, which was taken from the frame `input`. `depth` runs from 0, for no
/// change, to 1.
void wiener_refine(Wiener* wiener, const Framing* framing, const float* input, float depth,
                   float* vocal);

#endif
