// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/plot.h"

#include "base/simd.h"
#include "cli/process.h"

#include <libavutil/macros.h>
#include <math.h>
#include <stdlib.h>

#define WINDOW_SECONDS 0.064 ///< Resolves a low voice's harmonics, and still shows vibrato
#define HANN_BANDWIDTH 1.5f  ///< Bins
enum { HOPS_PER_WINDOW = 8 };

static float* recent_of(const Spectrogram* spectrogram, size_t stem, size_t channel)
{
    return spectrogram->recent + (stem * spectrogram->channels + channel) * spectrogram->fft.size;
}

Spectrogram* spectrogram_new(double rate, uint32_t channels)
{
    Spectrogram* const spectrogram = checked(calloc(1, sizeof *spectrogram));
    const uint32_t size = fft_good_size(WINDOW_SECONDS * rate);
    spectrogram->rate = rate;
    spectrogram->low_hz = UNSING_PICTURE_LOW_HZ;
    spectrogram->high_hz = fmin(UNSING_PICTURE_HIGH_HZ, rate / 2);
    spectrogram->channels = channels;
    spectrogram->hop = size / HOPS_PER_WINDOW;
    spectrogram->filled = size / 2; // So that the first window is centred on the first frame
    spectrogram->spectra_per_column = 1;
    spectrogram->window = arena_cleared(&spectrogram->arena, size);
    spectrogram->power = arena_cleared(&spectrogram->arena, size / 2 + 2);
    spectrogram->recent = arena_cleared(&spectrogram->arena, (size_t)STEM_COUNT * channels * size);
    fft_init(&spectrogram->fft, size, &spectrogram->arena);
    memory_check(spectrogram->arena.failed ? -1 : 0);
    for (uint32_t i = 0; i < size; ++i) {
        spectrogram->window[i] = (float)(2 * (1 - cos(2 * M_PI * i / size)) / size);
    }
    return spectrogram;
}

void spectrogram_free(Spectrogram* spectrogram)
{
    if (spectrogram) {
        fft_destroy(&spectrogram->fft);
        arena_destroy(&spectrogram->arena);
    }
    free(spectrogram);
}

/// Adds the power of a window of samples to `power`, and moves the samples on by a hop.
static void analyse(const Spectrogram* spectrogram, float* samples)
{
    const Fft* const fft = &spectrogram->fft;
    for (uint32_t i = 0; i < fft->size; ++i) {
        fft->samples[i] = samples[i] * spectrogram->window[i];
    }
    fft_forward(fft);
    for (size_t bin = 0; bin <= fft->size / 2; ++bin) {
        const float* const pair = fft->spectrum + 2 * bin;
        spectrogram->power[bin] += pair[0] * pair[0] + pair[1] * pair[1];
    }
    const uint32_t hop = spectrogram->hop;
    memmove(samples, samples + hop, (fft->size - hop) * sizeof *samples);
    floats_clear(samples + fft->size - hop, hop);
}

/// A row wider than a bin sums its bins, and a narrower one lies between two.
static float power_between(const float* power, double low, double high)
{
    if (high - low < 1) {
        const double middle = (low + high) / 2;
        const size_t bin = (size_t)middle;
        return power[bin] + (power[bin + 1] - power[bin]) * (float)(middle - floor(middle));
    }
    double sum = 0;
    for (size_t bin = (size_t)lround(low); bin <= (size_t)lround(high); ++bin) {
        sum += (double)power[bin] * (fmin(high, (double)bin + 0.5) - fmax(low, (double)bin - 0.5));
    }
    return (float)sum;
}

static void add_spectrum(Spectrogram* spectrogram, Column* column, size_t stem)
{
    const uint32_t bins = spectrogram->fft.size / 2 + 1;
    floats_clear(spectrogram->power, bins);
    for (size_t c = 0; c < spectrogram->channels; ++c) {
        analyse(spectrogram, recent_of(spectrogram, stem, c));
    }
    const float weight = 1 / (float)(spectrogram->channels * spectrogram->spectra_per_column);
    const double ratio = pow(spectrogram->high_hz / spectrogram->low_hz, 1.0 / SPECTROGRAM_ROWS);
    double edge = spectrogram->low_hz * spectrogram->fft.size / spectrogram->rate;
    for (size_t row = 0; row < SPECTROGRAM_ROWS; ++row) {
        column->rows[stem][row] += weight * power_between(spectrogram->power, edge, edge * ratio);
        edge *= ratio;
    }
    for (size_t bin = 0; bin < bins; ++bin) {
        column->total[stem] += weight / HANN_BANDWIDTH * spectrogram->power[bin];
    }
}

static void merge_columns(Spectrogram* spectrogram)
{
    const size_t half = SPECTROGRAM_MAX_COLUMNS / 2;
    for (size_t i = 0; i < half; ++i) {
        const Column* const pair = &spectrogram->columns[2 * i];
        Column* const merged = &spectrogram->columns[i];
        for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
            for (size_t row = 0; row < SPECTROGRAM_ROWS; ++row) {
                merged->rows[stem][row] = (pair[0].rows[stem][row] + pair[1].rows[stem][row]) / 2;
            }
            merged->total[stem] = (pair[0].total[stem] + pair[1].total[stem]) / 2;
        }
    }
    memset(&spectrogram->columns[half], 0, half * sizeof(Column));
    spectrogram->spectra_per_column *= 2;
}

static void step(Spectrogram* spectrogram)
{
    if (spectrogram->spectra / spectrogram->spectra_per_column == SPECTROGRAM_MAX_COLUMNS) {
        merge_columns(spectrogram);
    }
    const size_t column = spectrogram->spectra++ / spectrogram->spectra_per_column;
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        add_spectrum(spectrogram, &spectrogram->columns[column], stem);
    }
    spectrogram->filled = spectrogram->fft.size - spectrogram->hop;
}

void spectrogram_add(Spectrogram* spectrogram, const Stems* stems)
{
    for (uint32_t done = 0, count = 0; done < stems->frames; done += count) {
        const uint32_t room = spectrogram->fft.size - spectrogram->filled;
        count = FFMIN(stems->frames - done, room);
        for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
            for (size_t c = 0; c < spectrogram->channels; ++c) {
                floats_copy(recent_of(spectrogram, stem, c) + spectrogram->filled,
                            stems->planes[stem][c] + done, count);
            }
        }
        spectrogram->filled += count;
        if (count == room) {
            step(spectrogram);
        }
    }
    spectrogram->frames += stems->frames;
}

uint32_t spectrogram_finish(Spectrogram* spectrogram)
{
    while (spectrogram->spectra * spectrogram->hop < (uint64_t)spectrogram->frames) {
        step(spectrogram);
    }
    const uint32_t per_column = spectrogram->spectra_per_column;
    return (uint32_t)((spectrogram->spectra + per_column - 1) / per_column);
}
