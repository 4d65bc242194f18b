// SPDX-License-Identifier: GPL-3.0-or-later

/// The network's frequency axis: single bins where harmonics are resolved, and ever wider bands
/// above. Bins are about 23 Hz apart at every rate, so one axis serves all. Any thread.

#ifndef UNSING_VOICE_BANDS_H
#define UNSING_VOICE_BANDS_H

#include "voice/layout.h"

enum { BANDS = 256 };

/// The mean of `bins` in each band, counting zeros past the layout's stride.
void bands_from_bins(float* bands, const float* bins, const VoiceLayout* layout);

/// Gives each bin, up to the layout's stride, the value of its band.
void bins_from_bands(float* bins, const float* bands, const VoiceLayout* layout);

#endif
