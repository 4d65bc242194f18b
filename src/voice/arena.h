// SPDX-License-Identifier: GPL-3.0-or-later

/// Many arrays that are made, cleared and freed together. One thread at a time.

#ifndef UNSING_VOICE_ARENA_H
#define UNSING_VOICE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

/// Zero it to begin.
typedef struct {
    struct ArenaBlock* blocks;
    bool failed; ///< An allocation has failed, so that one check serves for all
} Arena;

/// `count` aligned zeros that the arena owns, or NULL. arena_clear() zeroes them again.
float* arena_floats(Arena* arena, size_t count);

/// The same, but arena_clear() leaves them as they are.
float* arena_uncleared(Arena* arena, size_t count);

void arena_clear(Arena* arena);

void arena_destroy(Arena* arena);

#endif
