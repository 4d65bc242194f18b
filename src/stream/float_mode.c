// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/float_mode.h"

#if defined(__SSE2__)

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
