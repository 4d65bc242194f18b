// SPDX-License-Identifier: GPL-3.0-or-later

// Compiled once for each instruction set, so that one text serves them all.

#include "voice/network/dense.h"

#include <float.h>
#include <stdlib.h>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

// The pairs of 16-bit numbers in a vector, and the vectors of outputs that fit the registers.
#if defined(KERNELS_AVX512)
enum { LANES = 16, TILE_VECTORS = 3 };
#elif defined(KERNELS_AVX2)
enum { LANES = 8, TILE_VECTORS = 3 };
#else
enum { LANES = 4, TILE_VECTORS = 2 };
#endif

typedef int32_t Pairs __attribute__((vector_size(LANES * sizeof(int32_t))));

#ifdef __aarch64__

// NEON has no product that also adds neighbours, so those are added at the end.
typedef int32x4x2_t Sums;

INLINE Sums multiply_add(Sums sums, Pairs a, Pairs b)
{
    return (Sums){{vmlal_s16(sums.val[0], vget_low_s16((int16x8_t)a), vget_low_s16((int16x8_t)b)),
                   vmlal_high_s16(sums.val[1], (int16x8_t)a, (int16x8_t)b)}};
}

INLINE Pairs totals(Sums sums)
{
    return (Pairs)vpaddq_s32(sums.val[0], sums.val[1]);
}

#else

typedef Pairs Sums;

/// Adds both products of each pair to its lane.
INLINE Sums multiply_add(Sums sums, Pairs a, Pairs b)
{
#if defined(KERNELS_AVX512)
    return (Sums)_mm512_dpwssd_epi32((__m512i)sums, (__m512i)a, (__m512i)b);
#elif defined(KERNELS_AVX2)
    return sums + (Sums)_mm256_madd_epi16((__m256i)a, (__m256i)b);
#elif defined(__x86_64__)
    return sums + (Sums)_mm_madd_epi16((__m128i)a, (__m128i)b);
#else
    const Pairs low_a = ((a & 0xFFFF) ^ 0x8000) - 0x8000;
    const Pairs low_b = ((b & 0xFFFF) ^ 0x8000) - 0x8000;
    return sums + low_a * low_b + (a >> 16) * (b >> 16);
#endif
}

INLINE Pairs totals(Sums sums)
{
    return sums;
}

#endif

typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), may_alias));

enum { TILE_ROWS = 4, ROW_VECTORS = 4 };

/// Adding this leaves the nearest integer in a float's lowest bits.
static const float ROUNDER = 0x1.8p23f;

/// Writes the input in fixed point, and returns the size of its steps. Magnitudes are compared by
/// their bits, so that a NaN wins and reaches the output.
INLINE float quantise(int16_t* restrict fixed, const float* restrict in, size_t count, float limit)
{
    int32_t peak = 0;
    for (size_t i = 0; i < count; ++i) {
        const int32_t magnitude = (int32_t)((FloatBits){in[i]}.bits & 0x7FFFFFFFU);
        peak = magnitude > peak ? magnitude : peak;
    }
    const float step = (FloatBits){.bits = (uint32_t)peak}.value / limit + FLT_MIN;
    const float scale = 1.0f / step;
    EACH (i, count) {
        fixed[i] = (int16_t)(FloatBits){scale * in[i] + ROUNDER}.bits;
    }
    return step;
}

/// Lane by lane, which GCC makes one instruction of. It makes four of a conversion of the vector.
INLINE Pairs widened(const Weight* weights)
{
    Pairs wide;
#pragma GCC unroll 16
    for (size_t i = 0; i < LANES; ++i) {
        wide[i] = weights[i];
    }
    return wide;
}

/// Makes `rows` rows of `vectors` vectors, with their corner at `top` and `column`.
INLINE void make_tile(const Dense* layer, const int16_t* in, float step, size_t top, size_t column,
                      size_t rows, size_t vectors, float* restrict out)
{
    const size_t outputs = layer->outputs;
    const size_t channels = layer->channels;
    const Weight* matrix = layer->matrix + 2 * column;
    Sums sums[TILE_ROWS][ROW_VECTORS] = {0};
    for (size_t k = 0; k < layer->inputs; k += 2) {
#pragma GCC unroll 4
        for (size_t row = 0; row < rows; ++row) {
            int32_t pair = 0;
            memcpy(&pair, in + (top + row) * channels + k, sizeof pair);
#pragma GCC unroll 4
            for (size_t v = 0; v < vectors; ++v) {
                Pairs weights;
                memcpy(&weights, matrix + k * outputs + 2 * v * LANES, sizeof weights);
                sums[row][v] = multiply_add(sums[row][v], (Pairs){0} + pair, weights);
            }
        }
    }
#pragma GCC unroll 4
    for (size_t row = 0; row < rows; ++row) {
#pragma GCC unroll 4
        for (size_t v = 0; v < vectors; ++v) {
            const size_t at = (top + row) * outputs + column + v * LANES;
            *(Lanes*)(out + at) =
                WEIGHT_STEP * (step * __builtin_convertvector(totals(sums[row][v]), Lanes) +
                               __builtin_convertvector(widened(layer->bias + at), Lanes));
        }
    }
}

/// Columns come outermost, so that their weights serve every row from the first-level cache.
INLINE void make_tiles(const Dense* layer, const int16_t* in, float step, size_t rows,
                       size_t vectors, float* out)
{
    for (size_t column = 0; column < layer->outputs; column += vectors * LANES) {
        for (size_t row = 0; row < layer->rows; row += rows) {
            make_tile(layer, in, step, row, column, rows, vectors, out);
        }
    }
}

static void apply(const Dense* layer, const float* in, float* out)
{
    // A convolution reads a row of zeros past each end.
    _Alignas(64) int16_t fixed[DENSE_MAX_FLOATS];
    const size_t count = (size_t)layer->rows * layer->channels;
    const size_t margin = (layer->inputs - layer->channels) / 2;
    memset(fixed, 0, margin * sizeof(int16_t));
    memset(fixed + margin + count, 0, margin * sizeof(int16_t));
    const float step = quantise(fixed + margin, in, count, layer->input_limit);

    if (layer->rows == 1) {
        make_tiles(layer, fixed, step, 1, ROW_VECTORS, out);
    } else if (layer->outputs % (TILE_VECTORS * LANES) == 0) {
        make_tiles(layer, fixed, step, TILE_ROWS, TILE_VECTORS, out);
    } else if (layer->outputs % (2 * LANES) == 0) {
        make_tiles(layer, fixed, step, TILE_ROWS, 2, out);
    } else {
        make_tiles(layer, fixed, step, TILE_ROWS, 1, out);
    }
}

#if defined(KERNELS_AVX512)
const DenseKernel dense_avx512 = {"avx512", apply};
#elif defined(KERNELS_AVX2)
const DenseKernel dense_avx2 = {"avx2", apply};
#else
const DenseKernel dense_portable = {"portable", apply};

/// The most that the magnitudes of one output's weights add up to.
VECTORISED static int32_t greatest_gain(const Dense* layer)
{
    int32_t greatest = 1;
    for (size_t first = 0; first < layer->outputs; first += FLOATS_PER_VECTOR) {
        int32_t sums[2 * FLOATS_PER_VECTOR] = {0};
        for (size_t k = 0; k < layer->inputs; k += 2) {
            EACH (i, 2 * FLOATS_PER_VECTOR) {
                sums[i] += abs(layer->matrix[k * layer->outputs + 2 * first + i]);
            }
        }
        for (size_t i = 0; i < FLOATS_PER_VECTOR; ++i) {
            const int32_t sum = sums[2 * i] + sums[2 * i + 1];
            greatest = sum > greatest ? sum : greatest;
        }
    }
    return greatest;
}

void dense_attach(Dense* layer, const Weight* weights)
{
    layer->matrix = weights;
    layer->bias = weights + (size_t)layer->inputs * layer->outputs;
    const int32_t without_overflow = INT32_MAX / greatest_gain(layer);
    layer->input_limit = smaller((float)without_overflow, INT16_MAX);
}

const DenseKernel* dense_available(uint32_t index)
{
    static const DenseKernel* const all[VECTOR_UNITS] = {
#ifdef __x86_64__
        [VECTOR_AVX512] = &dense_avx512,
        [VECTOR_AVX2] = &dense_avx2,
#endif
        [VECTOR_PORTABLE] = &dense_portable,
    };
    const uint32_t unit = widest_vector_unit() + index;
    return unit < VECTOR_UNITS ? all[unit] : NULL;
}
#endif
