// SPDX-License-Identifier: GPL-3.0-or-later

/// Plays a long FIR filter on each channel with no delay, and crossfades from one filter to the
/// next. Stereo is filtered as mid and side. One thread at a time for each struct.
///
/// A filter is cut into blocks of taps. The first block is applied sample by sample. The others
/// reach only input that is at least a block old, so they are applied by FFT, once in each block:
/// a uniformly partitioned convolution. The output does not depend on how calls divide the input.

#ifndef UNSING_VOICE_CONVOLVER_H
#define UNSING_VOICE_CONVOLVER_H

#include "base/fft.h"
#include "base/simd.h"

/// How a filter is stored. Each channel has its first block as taps, and then a spectrum for each
/// later block: a row of real parts and a row of imaginary parts.
typedef struct {
    size_t block;   ///< Taps in a block, which is half the FFT's size
    size_t spectra; ///< Blocks after the first
    size_t stride;  ///< Floats in a row of a spectrum
    size_t floats;  ///< In one channel's filter; a multiple of 16
} Partition;

/// For filters of up to `taps` taps.
Partition partition_for(size_t taps);

/// Writes one channel's `filter` from its taps, which are padded to whole blocks. `fft` is scratch,
/// of two blocks.
void partition_cut(const Partition* partition, const Fft* fft, const float* taps, float* filter);

/// A stretch of one channel under two filters: the one that fades out, and the one that fades in.
/// Each array is read or written up to CONVOLVER_OVERRUN floats past `count`.
typedef struct {
    const float* input;    ///< It has a block of earlier samples before it
    const float* taps[2];  ///< The first block of each filter
    const float* tails[2]; ///< What the later blocks of each add to the output
    const float* fade;     ///< The first filter's share of each sample
    float* output;
    size_t count;
} Stretch;

enum { CONVOLVER_OVERRUN = 32 };

typedef struct {
    const char* name;
    void (*play)(const Partition* partition, const Stretch* stretch);

    /// Adds the products of `count` pairs of spectra to the spectrum `sum`. All are aligned.
    void (*multiply_add)(const Partition* partition, const float* a, const float* b, size_t count,
                         float* sum);
} ConvolverKernel;

/// The kernels that this CPU can run, fastest first, by `index`; NULL after the last.
const ConvolverKernel* convolver_available(uint32_t index);

// For convolver_available() alone.
extern const ConvolverKernel convolver_portable;
extern const ConvolverKernel convolver_avx2;
extern const ConvolverKernel convolver_avx512;

typedef struct {
    Partition partition;
    const ConvolverKernel* kernel;
    Fft fft;
    uint32_t channels;
    uint32_t fade_length; ///< Samples
    uint32_t faded;       ///< Samples of the crossfade that have been played
    float* fade;          ///< The old filter's share of each of those, and then zeros
    float* filters[2];    ///< The old and the new, for all channels
    float* tails[2];      ///< What their later blocks add to this block of each channel's output
    float* input;         ///< The last block of each channel, and this block so far
    float* past;          ///< For each channel, a ring of the input's spectra
    float* scratch;       ///< A spectrum, or a block of output
    size_t newest;        ///< The place of the newest spectrum in a ring. Older ones follow it
    size_t filled;        ///< Samples in this block so far
} Convolver;

/// A crossfade will take `fade` samples. Sets `arena->failed` when short of memory. Destroy its
/// `fft` either way.
void convolver_init(Convolver* convolver, size_t taps, uint32_t channels, uint32_t fade,
                    Arena* arena);

/// Forgets the input, and goes back to a filter that passes nothing.
UNSING_REALTIME void convolver_reset(Convolver* convolver);

/// Samples until the crossfade is over.
UNSING_REALTIME static inline uint32_t convolver_fade_left(const Convolver* convolver)
{
    return convolver->fade_length - convolver->faded;
}

/// Starts a crossfade to a copy of `filter`, which has each channel's in turn. The last crossfade
/// must be over.
UNSING_REALTIME void convolver_change(Convolver* convolver, const float* filter);

/// Filters `count` samples of each channel. No output may overlap an input.
UNSING_REALTIME void convolver_play(Convolver* convolver, const float* const* input,
                                    float* const* output, size_t count);

/// Replaces each a and b by `gain` times a + b and a - b. With a gain of 0.5 that turns left and
/// right into mid and side, and with 1 it turns them back.
UNSING_REALTIME void sum_and_difference(float* a, float* b, float gain, size_t count);

#endif
