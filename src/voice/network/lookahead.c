// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/lookahead.h"

#include "voice/network/tables.h"
#include "voice/rows.h"

enum {
    VALUES = FEATURE_FLOATS,
    SHARES = VALUES + LEVEL_FLOATS,
    ENTRY_FLOATS = SHARES + LEVEL_FLOATS,
};

void lookahead_init(Lookahead* lookahead, const Model* model, uint32_t delay, Arena* arena)
{
    *lookahead = (Lookahead){
        .memories = model->future,
        .kernel = dense_available(0),
        .future = arena_uncleared(arena, LEVEL_FLOATS),
        .frames = arena_uncleared(arena, (size_t)(delay + 1) * ENTRY_FLOATS),
        .length = delay + 1,
    };
}

static float* entry_at(const Lookahead* lookahead, uint32_t age)
{
    const size_t index = (lookahead->newest + lookahead->length - age) % lookahead->length;
    return lookahead->frames + index * ENTRY_FLOATS;
}

static void admit(Lookahead* lookahead, const float* features, const float* levels)
{
    lookahead->newest = (lookahead->newest + 1) % lookahead->length;
    lookahead->filled += lookahead->filled < lookahead->length;
    float* entry = entry_at(lookahead, 0);
    floats_copy(entry, features, FEATURE_FLOATS);
    for (Level level = 0; level < LEVELS; ++level) {
        const Memory* memory = &lookahead->memories[level];
        const size_t at = level_offset(level);
        lookahead->kernel->apply(&memory->value, levels + at, entry + VALUES + at);
        lookahead->kernel->apply(&memory->gate, levels + at, entry + SHARES + at);
    }
    row_logistic(entry + SHARES, entry + SHARES, LEVEL_FLOATS);
}

const float* lookahead_step(Lookahead* lookahead, const float* features, const float* levels)
{
    admit(lookahead, features, levels);
    if (lookahead->filled < lookahead->length) {
        return NULL;
    }
    floats_clear(lookahead->future, LEVEL_FLOATS);
    const float* entry = NULL;
    for (uint32_t age = 0; age < lookahead->length; ++age) {
        entry = entry_at(lookahead, age);
        table_follow(lookahead->future, entry + SHARES, entry + VALUES, LEVEL_FLOATS);
    }
    return entry;
}
