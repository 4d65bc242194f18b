// SPDX-License-Identifier: GPL-3.0-or-later

/// Weighted sums over the channels of a frame.

#ifndef UNSING_VOICE_BEAM_H
#define UNSING_VOICE_BEAM_H

#include "algebra/floats.h"
#include "voice/layout.h"

/// beam += sign * the sum over channels of conj(weights) * cells. `beam` is a real and an imaginary
/// row, and the others are frames.
UNSING_REALTIME INLINE void beam_add(float* beam, float sign, const float* weights,
                                     const float* cells, const VoiceLayout* layout)
{
    const size_t bins = layout->stride;
    for (size_t c = 0; c < layout->channels; ++c) {
        const float* w = weights + 2 * c * bins;
        const float* x = cells + 2 * c * bins;
        EACH (i, bins) {
            beam[i] += sign * (w[i] * x[i] + w[bins + i] * x[bins + i]);
            beam[bins + i] += sign * (w[i] * x[bins + i] - w[bins + i] * x[i]);
        }
    }
}

#endif
