// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/arena.h"

#include "algebra/floats.h"

#include <stdalign.h>
#include <stdlib.h>

typedef struct ArenaBlock {
    struct ArenaBlock* next;
    size_t to_clear;
    alignas(64) float values[];
} ArenaBlock;

static float* add_block(Arena* arena, size_t count, size_t to_clear)
{
    ArenaBlock* block = (ArenaBlock*)floats_new(sizeof(ArenaBlock) / sizeof(float) + count);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    block->next = arena->blocks;
    block->to_clear = to_clear;
    arena->blocks = block;
    return block->values;
}

float* arena_floats(Arena* arena, size_t count)
{
    return add_block(arena, count, count);
}

float* arena_uncleared(Arena* arena, size_t count)
{
    return add_block(arena, count, 0);
}

void arena_clear(Arena* arena)
{
    for (ArenaBlock* block = arena->blocks; block; block = block->next) {
        floats_clear(block->values, block->to_clear);
    }
}

void arena_destroy(Arena* arena)
{
    while (arena->blocks) {
        ArenaBlock* next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
}
