// SPDX-License-Identifier: GPL-3.0-or-later

/// Runs the voice layer alone over whole signals, with its delay removed.

#ifndef UNSING_TESTS_SEPARATE_H
#define UNSING_TESTS_SEPARATE_H

#include "support/song.h"
#include "voice/filterbank.h"
#include "voice/separator.h"

/// The engine's defaults.
VoiceControls separate_controls(void);

/// `input` and `vocal` have a buffer of `frames` samples for each channel. Aborts when memory runs
/// out.
void separate(const VoiceLayout* layout, const VoiceControls* controls, const float* const* input,
              float* const* vocal, size_t frames);

/// A new song whose `vocal` is the estimate. `controls` may be NULL, for the defaults.
Song separate_song(const Song* song, UnsingMode mode, const VoiceControls* controls);

/// The estimate's SDR in the first channel, in dB, at the defaults. Frees the song.
double separate_sdr(Song song, UnsingMode mode);

/// Analyses the window of `input` that ends at sample `end`, with silence round the signal.
void separate_frame(Filterbank* bank, const VoiceLayout* layout, const float* const* input,
                    size_t frames, size_t end, float* frame);

#endif
