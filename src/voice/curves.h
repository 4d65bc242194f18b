// SPDX-License-Identifier: GPL-3.0-or-later

/// Logarithms and exponentials that vectorise, good to about 1e-5. Any thread.

#ifndef UNSING_VOICE_CURVES_H
#define UNSING_VOICE_CURVES_H

#include "algebra/floats.h"

#include <math.h>

typedef union {
    float value;
    uint32_t bits;
} FloatBits;

/// The natural logarithm of a positive, normal number.
INLINE float quick_log(float x)
{
    // x = 2^exponent m with m within a factor sqrt(2) of 1, and log m = 2 atanh((m - 1) / (m + 1)).
    const uint32_t bits = (FloatBits){x}.bits;
    const uint32_t biased = (bits + 0x4AFB0DU) >> 23U;
    const int32_t exponent = (int32_t)biased - 127;
    const float m = (FloatBits){.bits = bits - ((biased - 127U) << 23U)}.value;
    const float t = (m - 1.0f) / (m + 1.0f);
    return 0.69314718f * (float)exponent + t * (2.0f + t * t * (2.0f / 3 + t * t * (2.0f / 5)));
}

/// e^x, with x held within 60 of 0.
INLINE float quick_exp(float x)
{
    const float held = clamped(x, -60.0f, 60.0f);
    const int32_t biased = (int32_t)(held * 1.44269504f + 127.5f);
    const float r = held - 0.69314718f * (float)(biased - 127);
    const float series = 1 + r * (1 + r * (0.5f + r * (1.0f / 6 + r * (1.0f / 24 + r / 120))));
    return series * (FloatBits){.bits = (uint32_t)biased << 23U}.value;
}

INLINE float quick_power(float base, float exponent)
{
    return quick_exp(exponent * quick_log(base));
}

INLINE float power_of(float re, float im)
{
    return re * re + im * im;
}

/// Unlike hypotf, for values whose squares do not overflow.
INLINE float modulus(float re, float im)
{
    return sqrtf(power_of(re, im));
}

/// The share that log-odds stand for.
INLINE float logistic(float odds)
{
    return 1.0f / (1.0f + quick_exp(-odds));
}

/// Far below any magnitude that matters, once a frame is levelled to about 1.
#define TINY 1e-6f

/// A magnitude too faint to say anything: cues fade out below it.
#define FAINT 1e-3f

#endif
