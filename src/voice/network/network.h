// SPDX-License-Identifier: GPL-3.0-or-later

/// From a frame's features to the odds of voice in each band. One thread at a time; only
/// network_init() allocates. docs/architecture.md describes the network.

#ifndef UNSING_VOICE_NETWORK_NETWORK_H
#define UNSING_VOICE_NETWORK_NETWORK_H

#include "base/ring.h"
#include "voice/network/model.h"

/// The tables of all levels lie one after another in this many floats.
enum { LEVEL_FLOATS = PATCH_FLOATS + PITCH_FLOATS + REGION_FLOATS + WHOLE_FLOATS };

/// One pass over a frame: from patches through pitch, regions and the whole, and back to patches.
typedef struct {
    const Model* model; ///< That of the present step; borrowed
    const DenseKernel* kernel;
    float* levels;     ///< Result: the tables of all levels
    float* past;       ///< What each level remembers
    float* context;    ///< The first layer's output less the patches, at the last deep step
    float* scratch[2]; ///< With room for three tables of patches, and for one
    uint32_t period;   ///< Frames between deep steps, which run all layers and not just the first
    uint32_t turn;     ///< Frames since the last
} Trunk;

/// Log-odds of voice in each band.
typedef struct {
    ROW guess[BANDS]; ///< For the newest frame
    ROW beam[BANDS];  ///< For the one `lookahead` frames older: what comes from the voice's place,
    ROW off_axis[BANDS]; ///< and what comes from elsewhere
} Odds;

typedef struct {
    UnsingMode mode;
    Trunk first;
    Ring inputs;   ///< Those of the look-ahead, and the one that is judged
    Ring patches;  ///< For the head
    float* hidden; ///< Scratch for the head: a table of patches

    // In Studio only.
    Ring ahead;    ///< What the first pass found, for memories that run backwards
    float* future; ///< Their summary, as the tables of all levels
    Trunk second;
    Ring unrefined[REFINERS];
} Network;

/// Sets `arena->failed` when short of memory.
void network_init(Network* network, const Framing* framing, Arena* arena);

/// Call it once before each step, and fill in the result, which the network owns.
NetworkInput* network_next_input(Network* network);

/// `models` may be others from one step to the next. The memories carry over, and soon follow.
void network_step(Network* network, const Models* models, UnsingLiveDelay delay, Odds* odds);

#endif
