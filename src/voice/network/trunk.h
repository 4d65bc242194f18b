// SPDX-License-Identifier: GPL-3.0-or-later

/// One pass over a frame: from patches through pitch, regions and the whole, and back to patches.
/// One thread at a time.

#ifndef UNSING_VOICE_NETWORK_TRUNK_H
#define UNSING_VOICE_NETWORK_TRUNK_H

#include "voice/arena.h"
#include "voice/network/model.h"

/// The tables of all levels lie one after another in this many floats.
enum { LEVEL_FLOATS = PATCH_FLOATS + PITCH_FLOATS + REGION_FLOATS + WHOLE_FLOATS };

typedef struct {
    const Model* model; ///< Borrowed
    const DenseKernel* kernel;
    float* levels;     ///< Result: the tables of all levels
    float* past;       ///< What each level remembers
    float* context;    ///< What the last deep step took from the embedded features
    float* scratch[2]; ///< With room for two tables of patches, and for one
    uint32_t period;   ///< Frames from one deep step to the next
    uint32_t turn;     ///< Frames since the last
} Trunk;

/// Where a level starts among the tables of all.
size_t level_offset(Level level);

/// `period` is 1 unless frames follow each other so closely that only the first layer need see all.
void trunk_init(Trunk* trunk, const Model* model, uint32_t period, Arena* arena);

/// Makes `levels` from `features`. `future` is added to the levels' memories, unless it is NULL.
void trunk_step(Trunk* trunk, const float* features, const float* future);

#endif
