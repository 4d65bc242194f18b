// SPDX-License-Identifier: GPL-3.0-or-later

/// Hands levelled frames to the sliding solver, and reads its answer. One thread at a time.

#ifndef UNSING_VOICE_PURSUIT_H
#define UNSING_VOICE_PURSUIT_H

#include "pcp/sliding.h"
#include "voice/controls.h"
#include "voice/leveller.h"

typedef struct {
    SlidingPcp* block;
    uint32_t rows;
    float* share;    ///< Result: |S| / (|S| + |X - S|) in the newest frame
    float* low_rank; ///< Result: |L| / |X|, likewise
    float* column;
    float* base_lambda;
    float* twiddles; ///< The n-th roots of unity over sqrt(n), as pairs
} Pursuit;

/// Solves the first `rows` bins, a multiple of FLOATS_PER_VECTOR. Sets `arena->failed` when short
/// of memory. Call pursuit_destroy() either way.
void pursuit_init(Pursuit* pursuit, const VoiceLayout* layout, uint32_t rows, Arena* arena);

/// A Pursuit that is all zeros is allowed.
void pursuit_destroy(Pursuit* pursuit);

/// Empties the block, which is not in the arena.
void pursuit_reset(Pursuit* pursuit);

/// Slides the block on by a frame and solves it: in `iterations` and a polish, unless the controls
/// have their own number. `odds` has the log-odds of voice in each bin, or is NULL: the higher, the
/// cheaper it is to call a cell sparse. If the solver fails, the last results stand.
void pursuit_update(Pursuit* pursuit, const VoiceLayout* layout, const VoiceControls* controls,
                    uint32_t iterations, const Spectrum* spectrum, const float* odds);

/// Takes better odds for the newest frame, so that later solves keep its voice out of L.
void pursuit_revise(Pursuit* pursuit, const VoiceControls* controls, const float* odds);

#endif
