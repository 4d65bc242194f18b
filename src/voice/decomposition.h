// SPDX-License-Identifier: GPL-3.0-or-later

/// Splits the last 16 frames X into a low-rank part L and a sparse part S, with the sliding PCP
/// solver, and gives each part's share of the newest frame. One thread at a time.

#ifndef UNSING_VOICE_DECOMPOSITION_H
#define UNSING_VOICE_DECOMPOSITION_H

#include "pcp/sliding.h"
#include "voice/settings.h"
#include "voice/spectrum.h"

typedef struct {
    SlidingPcp block;
    uint32_t rows;
    float* share;    ///< Result: |S| / (|S| + |X - S|) in the newest frame
    float* low_rank; ///< Result: |L| / |X|, likewise
    float* column;
    float* base_lambda;
    float* twiddles;
} Decomposition;

/// Solves the first `rows` bins, a multiple of FLOATS_PER_VECTOR.
void decomposition_init(Decomposition* decomposition, const Framing* framing, uint32_t rows,
                        Arena* arena);

/// Adds a frame to the block, and solves it. With the control `iterations` on automatic, that takes
/// `iterations` and then one sliding_polish(). `odds` has the log-odds of voice in each bin, or is
/// NULL. Higher odds lower the bin's lambda, so that more of it goes to S. If the solver fails, the
/// last results are kept.
void decomposition_update(Decomposition* decomposition, const Framing* framing,
                          const VoiceControls* controls, uint32_t iterations,
                          const Spectrum* spectrum, const float* odds);

/// Sets the newest frame's lambda again from better `odds`, so that later solves keep its voice out
/// of L.
void decomposition_revise(Decomposition* decomposition, const VoiceControls* controls,
                          const float* odds);

#endif
