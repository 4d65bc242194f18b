// SPDX-License-Identifier: GPL-3.0-or-later

/// The STFT: samples to frames, and masked frames back to samples. One thread at a time.

#ifndef UNSING_VOICE_FILTERBANK_H
#define UNSING_VOICE_FILTERBANK_H

#include "voice/layout.h"

/// The largest magnitude of a sample that may be analysed; its square must not overflow.
#define FILTERBANK_MAX_SAMPLE 1e6f

typedef struct Filterbank Filterbank;

/// Returns NULL when short of memory. The caller owns the result.
Filterbank* filterbank_new(const VoiceLayout* layout);

/// NULL is allowed.
void filterbank_free(Filterbank* bank);

/// Forgets the overlap of earlier frames.
UNSING_REALTIME void filterbank_reset(Filterbank* bank);

/// Makes a frame from the newest `window` samples of each channel, oldest first.
UNSING_REALTIME void filterbank_analyse(Filterbank* bank, const float* const* input, float* frame);

/// Adds the vocal part of `frame`, and writes the `hop` samples per channel that this completes.
/// They start `synthesis` samples before the end of the frame's input. Frames come in order.
UNSING_REALTIME void filterbank_synthesise(Filterbank* bank, const float* frame, const float* mask,
                                           float* const* vocal);

#endif
