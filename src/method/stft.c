// SPDX-License-Identifier: GPL-3.0-or-later

#include "method/stft.h"

#include "algebra/matrix.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The paper resamples to 22 050 Hz and takes 1411 samples. Dropping the upper bins does the same.
static const double window_seconds = 0.064;
static const double overlap = 0.75;
static const double top_hz = 11025.0;

// The hop need not divide the window, so each sample is divided by its own sum of squares.
static void make_windows(Stft* stft)
{
    const uint32_t size = stft->fft.size;
    for (uint32_t i = 0; i < size; ++i) {
        stft->analysis[i] = (float)(0.5 - 0.5 * cos(2.0 * M_PI * i / size));
    }
    for (uint32_t i = 0; i < size; ++i) {
        float power = 0.0f;
        for (uint32_t k = i % stft->hop; k < size; k += stft->hop) {
            power += stft->analysis[k] * stft->analysis[k];
        }
        stft->synthesis[i] = stft->analysis[i] / (power * (float)size);
    }
}

bool stft_init(Stft* stft, double rate)
{
    const uint32_t size = (uint32_t)lround(window_seconds * rate);
    *stft = (Stft){
        .hop = (uint32_t)lround((1.0 - overlap) * size),
        .bins = (uint32_t)(fmin(top_hz / rate, 0.5) * size) + 1,
        .analysis = calloc(size, sizeof(float)),
        .synthesis = calloc(size, sizeof(float)),
    };
    const bool has_fft = fft_init(&stft->fft, size);
    if (!stft->analysis || !stft->synthesis || !has_fft) {
        return false;
    }
    make_windows(stft);
    return true;
}

void stft_destroy(Stft* stft)
{
    fft_destroy(&stft->fft);
    free(stft->analysis);
    free(stft->synthesis);
    *stft = (Stft){0};
}

uint32_t stft_columns(const Stft* stft, uint32_t length)
{
    return (length + stft->fft.size - 1) / stft->hop;
}

// The sample under place `i` of a column's window. Before the first, it wraps to past the last.
static uint32_t sample_under(const Stft* stft, uint32_t column, uint32_t i)
{
    return (column + 1) * stft->hop + i - stft->fft.size;
}

void stft_analyse(const Stft* stft, const float* samples, uint32_t length,
                  UnsingComplex* spectrogram)
{
    const Fft* fft = &stft->fft;
    for (uint32_t column = 0; column < stft_columns(stft, length); ++column) {
        for (uint32_t i = 0; i < fft->size; ++i) {
            const uint32_t at = sample_under(stft, column, i);
            fft->samples[i] = at < length ? samples[at] * stft->analysis[i] : 0.0f;
        }
        fft_forward(fft);
        for (uint32_t bin = 0; bin < stft->bins; ++bin) {
            *spectrogram++ =
                complex_of((double)fft->spectrum[2 * bin], (double)fft->spectrum[2 * bin + 1]);
        }
    }
}

void stft_synthesise(const Stft* stft, const UnsingComplex* spectrogram, uint32_t length,
                     float* samples)
{
    const Fft* fft = &stft->fft;
    memset(samples, 0, length * sizeof *samples);
    for (uint32_t column = 0; column < stft_columns(stft, length); ++column) {
        memset(fft->spectrum, 0, 2 * (fft->size / 2 + 1) * sizeof *fft->spectrum);
        for (uint32_t bin = 0; bin < stft->bins; ++bin, ++spectrogram) {
            fft->spectrum[2 * bin] = (float)creal(*spectrogram);
            fft->spectrum[2 * bin + 1] = (float)cimag(*spectrogram);
        }
        fft_inverse(fft);
        for (uint32_t i = 0; i < fft->size; ++i) {
            const uint32_t at = sample_under(stft, column, i);
            if (at < length) {
                samples[at] += fft->samples[i] * stft->synthesis[i];
            }
        }
    }
}
