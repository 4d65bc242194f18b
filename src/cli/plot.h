// SPDX-License-Identifier: GPL-3.0-or-later

/// The split as a PNG: a spectrogram in which colour tells vocal from backing, above their levels.
/// One thread at a time.

#ifndef UNSING_CLI_PLOT_H
#define UNSING_CLI_PLOT_H

#include "base/fft.h"
#include "cli/files.h"
#include "cli/separate.h"

enum { SPECTROGRAM_ROWS = 480, SPECTROGRAM_MAX_COLUMNS = 2048 };

/// Mean power over the channels, where a full-scale sine is about 1.
typedef struct {
    float rows[STEM_COUNT][SPECTROGRAM_ROWS]; ///< Lowest first
    float total[STEM_COUNT];
} Column;

/// The power of both stems over time and log frequency. It takes constant memory: whenever its
/// columns run out, neighbours are merged.
typedef struct {
    double rate;    ///< Hz
    double low_hz;  ///< The lower edge of the first row
    double high_hz; ///< The upper edge of the last row
    int64_t frames; ///< Of audio so far

    uint32_t channels;
    uint32_t hop; ///< Frames from one spectrum to the next
    Arena arena;
    Fft fft;
    float* window;
    float* power;  ///< By bin
    float* recent; ///< A window's worth of each channel of each stem
    uint32_t filled;
    uint64_t spectra;
    uint32_t spectra_per_column;
    Column columns[SPECTROGRAM_MAX_COLUMNS];
} Spectrogram;

/// The caller owns the result.
Spectrogram* spectrogram_new(double rate, uint32_t channels);

/// NULL is allowed.
void spectrogram_free(Spectrogram* spectrogram);

void spectrogram_add(Spectrogram* spectrogram, const Stems* stems);

/// Ends the audio, and returns how many columns there are.
uint32_t spectrogram_finish(Spectrogram* spectrogram);

/// Finishes the spectrogram, which must hold some audio, and draws it. Reports a failure.
bool plot_write(OutFile* file, Spectrogram* spectrogram, const char* title);

#endif
