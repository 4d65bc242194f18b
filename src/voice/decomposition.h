// SPDX-License-Identifier: GPL-3.0-or-later

/// Splits the newest frames into a low-rank and a sparse part: hands them to the sliding solver,
/// and reads its answer. One thread at a time.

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

/// Slides the block on by a frame and solves it: in `iterations` and a polish, unless the controls
/// have their own number. `odds` has the log-odds of voice in each bin, or is NULL: the higher, the
/// cheaper it is to call a cell sparse. If the solver fails, the last results stand.
void decomposition_update(Decomposition* decomposition, const Framing* framing,
                          const VoiceControls* controls, uint32_t iterations,
                          const Spectrum* spectrum, const float* odds);

/// Takes better odds for the newest frame, so that later solves keep its voice out of L.
void decomposition_revise(Decomposition* decomposition, const VoiceControls* controls,
                          const float* odds);

#endif
