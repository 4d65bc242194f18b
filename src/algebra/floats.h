// SPDX-License-Identifier: GPL-3.0-or-later

/// Arrays of floats laid out for the vector unit, and what loops over them need. Any thread.

#ifndef UNSING_ALGEBRA_FLOATS_H
#define UNSING_ALGEBRA_FLOATS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/// Floats in the widest vector. Rows are padded to this, so that loops have no remainder.
enum { FLOATS_PER_VECTOR = 16 };

/// Compiles a function's loops for plain x86-64, AVX2 with FMA and AVX-512; the loader picks one.
/// For static functions only, as GCC exports the others. Not under ThreadSanitizer, which is not
/// yet running when the loader picks.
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

/// `count` zeros, aligned for any vector, or NULL. The caller frees them with free().
float* floats_new(size_t count);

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

#endif
