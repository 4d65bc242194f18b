// SPDX-License-Identifier: GPL-3.0-or-later

/// The paper's STFT, one channel at a time: a 64 ms Hann window with 75 % overlap, up to 11 025 Hz.
/// One thread at a time.

#ifndef UNSING_METHOD_STFT_H
#define UNSING_METHOD_STFT_H

#include "unsing_algebra.h"
#include "voice/fft.h"

typedef struct {
    Fft fft;
    uint32_t hop;     ///< Samples
    uint32_t bins;    ///< Rows of a spectrogram
    float* analysis;  ///< A window of `fft.size` samples
    float* synthesis; ///< The window that undoes it
} Stft;

/// `rate` is in Hz. Returns false when short of memory. Call stft_destroy() either way.
bool stft_init(Stft* stft, double rate);

/// A zeroed Stft is allowed.
void stft_destroy(Stft* stft);

/// Columns in the spectrogram of `length` samples: every window that touches one of them.
uint32_t stft_columns(const Stft* stft, uint32_t length);

/// `spectrogram` is column-major.
void stft_analyse(const Stft* stft, const float* samples, uint32_t length,
                  UnsingComplex* spectrogram);

void stft_synthesise(const Stft* stft, const UnsingComplex* spectrogram, uint32_t length,
                     float* samples);

#endif
