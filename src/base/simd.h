// SPDX-License-Identifier: GPL-3.0-or-later

/// Rows of floats laid out for the vector unit, and the arithmetic on them. Any thread; nothing
/// allocates.

#ifndef UNSING_BASE_SIMD_H
#define UNSING_BASE_SIMD_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/// Floats in the widest vector. Rows are padded to this, so that loops have no remainder.
enum { FLOATS_PER_VECTOR = 16 };

/// The instruction sets that a file of kernels is compiled for, once each. A CPU that has one of
/// these has all that follow it.
enum {
#ifdef __x86_64__
    VECTOR_AVX512,
    VECTOR_AVX2,
#endif
    VECTOR_PORTABLE,
    VECTOR_UNITS
};

static inline uint32_t widest_vector_unit(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vnni")
                   ? VECTOR_AVX512
                   : VECTOR_AVX2;
    }
#endif
    return VECTOR_PORTABLE;
}

/// Compiles a function's loops for plain x86-64, AVX2 with FMA and AVX-512; the loader picks one.
/// Not under ThreadSanitizer, which is not yet running when the loader picks.
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && !defined(__SANITIZE_THREAD__)
#define VECTORISED __attribute__((target_clones("default", "arch=x86-64-v3", "arch=x86-64-v4")))
#else
#define VECTORISED
#endif

/// For helpers of VECTORISED functions, which must be compiled as part of each version.
#define INLINE static inline __attribute__((always_inline))

#define PRAGMA(text) _Pragma(#text)

// NOLINTBEGIN(bugprone-macro-parentheses): a declared name cannot stand in parentheses.

/// A loop whose turns may run side by side in a vector.
#define EACH(i, count) PRAGMA(omp simd) for (size_t i = 0; i < (count); ++i)

/// The same, where the turns add to `sum` in any order.
#define EACH_INTO(sum, i, count)                                                                   \
    PRAGMA(omp simd reduction(+ : sum)) for (size_t i = 0; i < (count); ++i)

// NOLINTEND(bugprone-macro-parentheses)

/// Declares an aligned array on the stack: `ROW scratch[256];`
#define ROW _Alignas(64) float

static inline uint32_t floats_padded(uint32_t count)
{
    return (count + FLOATS_PER_VECTOR - 1) / FLOATS_PER_VECTOR * FLOATS_PER_VECTOR;
}

static inline void floats_clear(float* values, size_t count)
{
    memset(values, 0, count * sizeof(float));
}

static inline void floats_copy(float* restrict to, const float* restrict from, size_t count)
{
    memcpy(to, from, count * sizeof(float));
}

INLINE float floats_dot(const float* a, const float* b, size_t count)
{
    float sum = 0.0f;
    EACH_INTO (sum, i, count) {
        sum += a[i] * b[i];
    }
    return sum;
}

// Unlike fmaxf and fminf, these make no promise about NaN, and so are one instruction each.

INLINE float larger(float a, float b)
{
    return a > b ? a : b;
}

INLINE float smaller(float a, float b)
{
    return a < b ? a : b;
}

INLINE float clamped(float value, float low, float high)
{
    return smaller(larger(value, low), high);
}

/// 0 up to `low`, 1 from `high` on, and a straight line between.
INLINE float share_between(float value, float low, float high)
{
    return clamped((value - low) / (high - low), 0.0f, 1.0f);
}

// Curves that vectorise, good to about 1e-5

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

// Whole rows

float row_sum(const float* row, size_t count);

float row_dot(const float* a, const float* b, size_t count);

/// sum += weight * row.
void row_add(float* sum, float weight, const float* row, size_t count);

/// sum += weight * a * b.
void row_add_product(float* sum, float weight, const float* a, const float* b, size_t count);

/// out = a - b. `out` may be either.
void row_subtract(float* out, const float* a, const float* b, size_t count);

/// out = a * b.
void row_multiply(float* out, const float* a, const float* b, size_t count);

/// out = a * b, where each is `count` real parts and then as many imaginary ones. `out` may be
/// either.
void row_multiply_complex(float* out, const float* a, const float* b, size_t count);

/// gain * e^(i step k) for k below `count`, a multiple of FLOATS_PER_VECTOR.
void row_spiral(float* re, float* im, float gain, float step, size_t count);

/// row = max(row, 0).
void row_rectify(float* row, size_t count);

/// row *= factor.
void row_scale(float* row, float factor, size_t count);

/// row += offset.
void row_shift(float* row, float offset, size_t count);

/// The shares that log-odds stand for. `shares` may be `odds`.
void row_logistic(float* shares, const float* odds, size_t count);

/// mean += share * (row - mean).
void row_follow(float* mean, float share, const float* row, size_t count);

#endif
