// SPDX-License-Identifier: GPL-3.0-or-later

/// A real FFT and its inverse on FFTW, with their buffers. One thread at a time for each.

#ifndef UNSING_BASE_FFT_H
#define UNSING_BASE_FFT_H

#include "base/system.h"

typedef struct {
    uint32_t size;
    float* samples;  ///< `size` values
    float* spectrum; ///< `size` / 2 + 1 pairs of real and imaginary parts
    struct fftwf_plan_s* forward;
    struct fftwf_plan_s* inverse;
} Fft;

/// The size nearest to `samples` among those that are fast, and run without allocating.
uint32_t fft_good_size(double samples);

/// Sets `arena->failed` when short of memory. Call fft_destroy() either way.
void fft_init(Fft* fft, uint32_t size, Arena* arena);

/// A zeroed Fft is allowed.
void fft_destroy(Fft* fft);

/// From `samples` to `spectrum`.
UNSING_REALTIME void fft_forward(const Fft* fft);

/// From `spectrum`, which it spoils, to `size` times the samples.
UNSING_REALTIME void fft_inverse(const Fft* fft);

#endif
