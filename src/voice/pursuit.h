// SPDX-License-Identifier: GPL-3.0-or-later

/// Hands levelled frames to the sliding solver, with a lambda for each cell from the cues.

#ifndef UNSING_VOICE_PURSUIT_H
#define UNSING_VOICE_PURSUIT_H

#include "pcp/sliding.h"
#include "voice/controls.h"
#include "voice/leveller.h"
#include "voice/tuning.h"

enum { MAX_INTERLEAVE = 4 };

typedef struct {
    /// Frames that overlap by more than half would look low-rank whatever they hold, so short hops
    /// take turns among several blocks.
    SlidingPcp* blocks[MAX_INTERLEAVE];
    uint32_t turn;
    float* share; ///< |S| / (|S| + |X - S|) in the newest frame, for the layout's `body`
    float* column;
    float* base_lambda;
    float* twiddles; ///< The n-th roots of unity over sqrt(n), as pairs
} Pursuit;

/// Sets `arena->failed` when short of memory. Call pursuit_destroy() either way.
void pursuit_init(Pursuit* pursuit, const VoiceLayout* layout, const SolverTuning* tuning,
                  Arena* arena);

void pursuit_destroy(Pursuit* pursuit);

/// Empties the blocks, which are not in the arena.
void pursuit_reset(Pursuit* pursuit, const VoiceLayout* layout);

/// `prior` has the log-odds of voice in each bin: the higher, the cheaper it is to call it sparse.
void pursuit_update(Pursuit* pursuit, const VoiceLayout* layout, const SolverTuning* tuning,
                    const VoiceControls* controls, const Spectrum* spectrum, const float* prior);

#endif
