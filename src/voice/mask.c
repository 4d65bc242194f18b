// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/mask.h"

#include "voice/curves.h"

/// The voice and the backing can cancel in a cell, so gains may pass 1. With this limit, a beam
/// still cannot carry a voice into a channel that it has just left.
static const float GREATEST_GAIN = 2.0f;

static const float LEAST_MODULUS = 1e-18f; ///< Squares underflow below this

VECTORISED static void divide(float* y, const float* x, size_t bins)
{
    EACH (i, bins) {
        const float heard = modulus(x[i], x[bins + i]) + LEAST_MODULUS;
        const float taken = modulus(y[i], y[bins + i]);
        const float scale = 1.0f / (heard * larger(heard, taken / GREATEST_GAIN));
        const float re = y[i] * x[i] + y[bins + i] * x[bins + i];
        const float im = y[bins + i] * x[i] - y[i] * x[bins + i];
        y[i] = scale * re;
        y[bins + i] = scale * im;
    }
}

VECTORISED static void multiply(float* y, const float* m, const float* x, size_t bins)
{
    EACH (i, bins) {
        y[i] = m[i] * x[i] - m[bins + i] * x[bins + i];
        y[bins + i] = m[i] * x[bins + i] + m[bins + i] * x[i];
    }
}

void mask_from_vocal(float* vocal, const VoiceLayout* layout, const float* frame)
{
    const size_t bins = layout->stride;
    for (size_t at = 0; at < layout->frame_floats; at += 2 * bins) {
        divide(vocal + at, frame + at, bins);
    }
}

void mask_flatten(float* mask, const VoiceLayout* layout)
{
    const size_t bins = layout->stride;
    for (size_t at = 0; at < layout->frame_floats; at += 2 * bins) {
        EACH (i, bins) {
            mask[at + i] = clamped(mask[at + i], 0.0f, 1.0f);
            mask[at + bins + i] = 0.0f;
        }
    }
}

void mask_apply(const float* mask, const VoiceLayout* layout, const float* frame, float* vocal)
{
    const size_t bins = layout->stride;
    for (size_t at = 0; at < layout->frame_floats; at += 2 * bins) {
        multiply(vocal + at, mask + at, frame + at, bins);
    }
}
