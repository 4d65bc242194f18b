// SPDX-License-Identifier: GPL-3.0-or-later

// Compiled once for each instruction set. Only the portable copy has more than the two kernels.

#include "voice/convolver.h"

#include "unsing.h"

// The floats in a vector, and the vectors of output that are summed in registers at a time.
#if defined(KERNELS_AVX512)
enum { LANES = 16, TILE_VECTORS = 2 };
#elif defined(KERNELS_AVX2)
enum { LANES = 8, TILE_VECTORS = 4 };
#else
enum { LANES = 4, TILE_VECTORS = 4 };
#endif

_Static_assert(CONVOLVER_OVERRUN >= TILE_VECTORS * LANES, "the last tile is made whole");

/// It may start at any float.
typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), may_alias, aligned(4)));

INLINE Lanes load(const float* floats)
{
    return *(const Lanes*)floats;
}

enum { OLD, NEW };

// Both filters are applied to each vector of input that is loaded. There is no scalar remainder, so
// a sample is rounded in the same way wherever in a call it falls.
static void play(const Partition* partition, const Stretch* stretch)
{
    for (size_t at = 0; at < stretch->count; at += (size_t)TILE_VECTORS * LANES) {
        Lanes sums[2][TILE_VECTORS] = {0};
        for (size_t tap = 0; tap < partition->block; ++tap) {
#pragma GCC unroll 4
            for (size_t v = 0; v < TILE_VECTORS; ++v) {
                const Lanes input = load(stretch->input + at + v * LANES - tap);
                sums[OLD][v] += stretch->taps[OLD][tap] * input;
                sums[NEW][v] += stretch->taps[NEW][tap] * input;
            }
        }
#pragma GCC unroll 4
        for (size_t v = 0; v < TILE_VECTORS; ++v) {
            const size_t i = at + v * LANES;
            const Lanes from = sums[OLD][v] + load(stretch->tails[OLD] + i);
            const Lanes to = sums[NEW][v] + load(stretch->tails[NEW] + i);
            *(Lanes*)(stretch->output + i) = to + load(stretch->fade + i) * (from - to);
        }
    }
}

static void multiply_add(const Partition* partition, const float* a, const float* b, size_t count,
                         float* sum)
{
    const size_t im = partition->stride;
    for (size_t bin = 0; bin <= partition->block; bin += LANES) {
        Lanes products[4] = {0}; // Apart, so that none waits for another
        for (size_t at = bin; at < 2 * im * count; at += 2 * im) {
            products[0] += load(a + at) * load(b + at);
            products[1] += load(a + at + im) * load(b + at + im);
            products[2] += load(a + at) * load(b + at + im);
            products[3] += load(a + at + im) * load(b + at);
        }
        *(Lanes*)(sum + bin) += products[0] - products[1];
        *(Lanes*)(sum + bin + im) += products[2] + products[3];
    }
}

#if defined(KERNELS_AVX512)
const ConvolverKernel convolver_avx512 = {"avx512", play, multiply_add};
#elif defined(KERNELS_AVX2)
const ConvolverKernel convolver_avx2 = {"avx2", play, multiply_add};
#else
const ConvolverKernel convolver_portable = {"portable", play, multiply_add};

const ConvolverKernel* convolver_available(uint32_t index)
{
    static const ConvolverKernel* const all[VECTOR_UNITS] = {
#ifdef __x86_64__
        [VECTOR_AVX512] = &convolver_avx512,
        [VECTOR_AVX2] = &convolver_avx2,
#endif
        [VECTOR_PORTABLE] = &convolver_portable,
    };
    const uint32_t unit = widest_vector_unit() + index;
    return unit < VECTOR_UNITS ? all[unit] : NULL;
}

// A sample costs `block` products in the first block, and 4 `taps` / `block` in the others. Their
// sum is least where they are equal.
Partition partition_for(size_t taps)
{
    size_t block = CONVOLVER_OVERRUN;
    while (block * block < 4 * taps) {
        block *= 2;
    }
    const size_t spectra = (taps - 1) / block;
    const size_t stride = block + FLOATS_PER_VECTOR;
    return (Partition){block, spectra, stride, block + 2 * spectra * stride};
}

/// Writes the spectrum of the FFT's samples as two rows.
VECTORISED static void transform(const Partition* partition, const Fft* fft, float* spectrum)
{
    fft_forward(fft);
    const float* pairs = fft->spectrum;
    float* im = spectrum + partition->stride;
    EACH (i, partition->block + 1) {
        spectrum[i] = pairs[2 * i];
        im[i] = pairs[2 * i + 1];
    }
}

/// The way back, but for a factor of the FFT's size.
VECTORISED static void transform_back(const Partition* partition, const Fft* fft,
                                      const float* spectrum)
{
    float* pairs = fft->spectrum;
    const float* im = spectrum + partition->stride;
    EACH (i, partition->block + 1) {
        pairs[2 * i] = spectrum[i];
        pairs[2 * i + 1] = im[i];
    }
    fft_inverse(fft);
}

void partition_cut(const Partition* partition, const Fft* fft, const float* taps, float* filter)
{
    const size_t block = partition->block;
    floats_copy(filter, taps, block);
    floats_clear(fft->samples + block, block);
    for (size_t i = 0; i < partition->spectra; ++i) {
        floats_copy(fft->samples, taps + (i + 1) * block, block);
        row_scale(fft->samples, 1.0f / (float)fft->size, block);
        transform(partition, fft, filter + block + 2 * i * partition->stride);
    }
}

/// Floats from one channel to the next in `input` and `tails`.
static size_t pitch(const Convolver* convolver)
{
    return 2 * convolver->partition.block + CONVOLVER_OVERRUN;
}

void convolver_init(Convolver* convolver, size_t taps, uint32_t channels, uint32_t fade,
                    Arena* arena)
{
    const Partition partition = partition_for(taps);
    *convolver = (Convolver){
        .partition = partition,
        .kernel = convolver_available(0),
        .channels = channels,
        .fade_length = fade,
        .faded = fade,
        .fade = arena_kept(arena, fade + partition.block + CONVOLVER_OVERRUN, sizeof(float)),
        .past = arena_cleared(arena, channels * partition.floats),
        .scratch = arena_cleared(arena, 2 * partition.stride),
    };
    convolver->input = arena_cleared(arena, channels * pitch(convolver));
    for (size_t which = OLD; which <= NEW; ++which) {
        convolver->filters[which] = arena_cleared(arena, channels * partition.floats);
        convolver->tails[which] = arena_cleared(arena, channels * pitch(convolver));
    }
    fft_init(&convolver->fft, (uint32_t)(2 * partition.block), arena);
    for (uint32_t i = 0; i < fade && !arena->failed; ++i) {
        convolver->fade[i] = (float)(0.5 + 0.5 * cos(M_PI * (i + 0.5) / fade));
    }
}

void convolver_reset(Convolver* convolver)
{
    const size_t channels = convolver->channels;
    floats_clear(convolver->input, channels * pitch(convolver));
    floats_clear(convolver->past, channels * convolver->partition.floats);
    floats_clear(convolver->filters[NEW], channels * convolver->partition.floats);
    floats_clear(convolver->tails[NEW], channels * pitch(convolver));
    convolver->faded = convolver->fade_length;
    convolver->newest = convolver->filled = 0;
}

/// Works out what the later blocks of a filter add to this block of output, by overlap-save.
static void make_tails(const Convolver* convolver, size_t which)
{
    const Partition* partition = &convolver->partition;
    const size_t size = 2 * partition->stride;
    const size_t unwrapped = partition->spectra - convolver->newest;
    float* sum = convolver->scratch;
    for (size_t c = 0; c < convolver->channels; ++c) {
        const float* past = convolver->past + c * partition->floats;
        const float* filter = convolver->filters[which] + c * partition->floats + partition->block;
        floats_clear(sum, size);
        convolver->kernel->multiply_add(partition, past + convolver->newest * size, filter,
                                        unwrapped, sum);
        convolver->kernel->multiply_add(partition, past, filter + unwrapped * size,
                                        convolver->newest, sum);
        transform_back(partition, &convolver->fft, sum);
        floats_copy(convolver->tails[which] + c * pitch(convolver),
                    convolver->fft.samples + partition->block, partition->block);
    }
}

static void swap(float* pair[2])
{
    float* first = pair[0];
    pair[0] = pair[1];
    pair[1] = first;
}

void convolver_change(Convolver* convolver, const float* filter)
{
    swap(convolver->filters);
    swap(convolver->tails);
    floats_copy(convolver->filters[NEW], filter, convolver->channels * convolver->partition.floats);
    make_tails(convolver, NEW);
    convolver->faded = 0;
}

static void next_block(Convolver* convolver)
{
    const Partition* partition = &convolver->partition;
    convolver->newest = (convolver->newest > 0 ? convolver->newest : partition->spectra) - 1;
    convolver->filled = 0;
    float* newest = convolver->past + 2 * convolver->newest * partition->stride;
    for (size_t c = 0; c < convolver->channels; ++c) {
        float* input = convolver->input + c * pitch(convolver);
        floats_copy(convolver->fft.samples, input, 2 * partition->block);
        floats_copy(input, input + partition->block, partition->block);
        transform(partition, &convolver->fft, newest + c * partition->floats);
    }
    make_tails(convolver, NEW);
    if (convolver_fade_left(convolver) > 0) {
        make_tails(convolver, OLD);
    }
}

VECTORISED void sum_and_difference(float* a, float* b, float gain, size_t count)
{
    EACH (i, count) {
        const float sum = a[i] + b[i];
        b[i] = gain * (a[i] - b[i]);
        a[i] = gain * sum;
    }
}

/// Filters the `count` samples from `offset` on, which fit into this block.
static void play_within_block(const Convolver* convolver, const float* const* input,
                              float* const* output, size_t offset, size_t count)
{
    const Partition* partition = &convolver->partition;
    float* fresh = convolver->input + partition->block + convolver->filled;
    for (size_t c = 0; c < convolver->channels; ++c) {
        floats_copy(fresh + c * pitch(convolver), input[c] + offset, count);
    }
    if (convolver->channels == 2) {
        sum_and_difference(fresh, fresh + pitch(convolver), 0.5f, count);
    }
    for (size_t c = 0; c < convolver->channels; ++c) {
        const size_t filter = c * partition->floats;
        const size_t tail = c * pitch(convolver) + convolver->filled;
        const Stretch stretch = {
            .input = fresh + c * pitch(convolver),
            .taps = {convolver->filters[OLD] + filter, convolver->filters[NEW] + filter},
            .tails = {convolver->tails[OLD] + tail, convolver->tails[NEW] + tail},
            .fade = convolver->fade + convolver->faded,
            .output = convolver->scratch,
            .count = count,
        };
        convolver->kernel->play(partition, &stretch);
        floats_copy(output[c] + offset, convolver->scratch, count);
    }
    if (convolver->channels == 2) {
        sum_and_difference(output[0] + offset, output[1] + offset, 1.0f, count);
    }
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

void convolver_play(Convolver* convolver, const float* const* input, float* const* output,
                    size_t count)
{
    for (size_t done = 0; done < count;) {
        const size_t some = least(count - done, convolver->partition.block - convolver->filled);
        play_within_block(convolver, input, output, done, some);
        done += some;
        convolver->filled += some;
        convolver->faded += (uint32_t)least(some, convolver_fade_left(convolver));
        if (convolver->filled == convolver->partition.block) {
            next_block(convolver);
        }
    }
}
#endif
