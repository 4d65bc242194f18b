// SPDX-License-Identifier: GPL-3.0-or-later

/// The part of system.h that all systems share. The rest is in linux.c or win32.c.

#include "base/system.h"

#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <malloc.h>
#define aligned_alloc(alignment, size) _aligned_malloc(size, alignment)
#define aligned_free _aligned_free
#else
#define aligned_free free
#endif

// Memory

enum { ALIGNMENT = 64 };

typedef struct ArenaBlock {
    struct ArenaBlock* next;
    size_t to_clear;
    _Alignas(ALIGNMENT) char bytes[];
} ArenaBlock;

static void* add_block(Arena* arena, size_t bytes, size_t to_clear)
{
    const size_t size = (sizeof(ArenaBlock) + bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    ArenaBlock* block = aligned_alloc(ALIGNMENT, size);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    memset(block, 0, size);
    block->next = arena->blocks;
    block->to_clear = to_clear;
    arena->blocks = block;
    return block->bytes;
}

float* arena_cleared(Arena* arena, size_t count)
{
    return add_block(arena, count * sizeof(float), count * sizeof(float));
}

void* arena_kept(Arena* arena, size_t count, size_t size)
{
    return add_block(arena, count * size, 0);
}

void arena_clear(Arena* arena)
{
    for (ArenaBlock* block = arena->blocks; block; block = block->next) {
        memset(block->bytes, 0, block->to_clear);
    }
}

void arena_destroy(Arena* arena)
{
    while (arena->blocks) {
        ArenaBlock* next = arena->blocks->next;
        aligned_free(arena->blocks);
        arena->blocks = next;
    }
}

// The floating-point mode

#if defined(_WIN32)

// MXCSR as below, and over it the x87 control word, as MinGW's exp, log and sin run on that unit:
// extended precision, and all exceptions masked. Threads differ in its precision.
static const FloatMode OUR_MODE = 0x037FULL << 32U | 0x9FC0U;

static FloatMode current_mode(void)
{
    uint16_t x87 = 0;
    __asm__ volatile("fnstcw %0" : "=m"(x87));
    return (FloatMode)x87 << 32U | __builtin_ia32_stmxcsr();
}

// Our exception flags are cleared first, or a host that unmasks one would trap on it.
void float_mode_leave(FloatMode mode)
{
    const uint16_t x87 = (uint16_t)(mode >> 32U);
    __asm__ volatile("fnclex; fldcw %0" : : "m"(x87));
    __builtin_ia32_ldmxcsr((uint32_t)mode);
}

#elif defined(__SSE2__)

#include <xmmintrin.h>

// MXCSR: flush to zero, all six exceptions masked, denormals are zero.
static const FloatMode OUR_MODE = 0x8000 | 0x1F80 | 0x0040;

static FloatMode current_mode(void)
{
    return _mm_getcsr();
}

void float_mode_leave(FloatMode mode)
{
    _mm_setcsr((uint32_t)mode);
}

#elif defined(__aarch64__)

// FPCR: flush to zero.
static const FloatMode OUR_MODE = 1U << 24;

static FloatMode current_mode(void)
{
    FloatMode mode = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}

void float_mode_leave(FloatMode mode)
{
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
}

#else

#include <fenv.h>

// Standard C can set only the rounding.
static const FloatMode OUR_MODE = FE_TONEAREST;

static FloatMode current_mode(void)
{
    return (FloatMode)fegetround();
}

void float_mode_leave(FloatMode mode)
{
    fesetround((int)mode);
}

#endif

FloatMode float_mode_enter(void)
{
    const FloatMode mode = current_mode();
    float_mode_leave(OUR_MODE);
    return mode;
}
