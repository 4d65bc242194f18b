// SPDX-License-Identifier: GPL-3.0-or-later

/// Runs the voice layer alone over whole signals, with its delay removed.

#ifndef UNSING_TESTS_SEPARATE_H
#define UNSING_TESTS_SEPARATE_H

#include "support/song.h"
#include "voice/separator.h"
#include "voice/stft.h"

/// `count` zeros, aligned for any vector. The caller frees them with free().
float* floats_new(size_t count);

/// An STFT with memory of its own, for stft_free().
Stft* stft_new(const Framing* framing);

void stft_free(Stft* stft);

/// The engine's defaults, but with the repeats off.
VoiceControls separate_controls(void);

/// `input` and `vocal` have a buffer of `frames` samples for each channel. Aborts when memory runs
/// out.
void separate(const Framing* framing, const VoiceControls* controls, const float* const* input,
              float* const* vocal, size_t frames);

/// A new song whose `vocal` is the estimate. `controls` may be NULL, for the defaults.
Song separate_song(const Song* song, UnsingMode mode, const VoiceControls* controls);

/// The estimate's SDR in the first channel, in dB, at the defaults. Frees the song.
double separate_sdr(Song song, UnsingMode mode);

/// Analyses the window of `input` that ends at sample `end`, with silence round the signal.
void separate_frame(Stft* stft, const Framing* framing, const float* const* input, size_t frames,
                    size_t end, float* frame);

#endif
