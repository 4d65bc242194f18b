// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/split/edges.h"

#include <math.h>

#define SILENCE 1e-4f ///< -80 dB, below which no step is heard

/// The vocal's part of the mix's slope, by least squares. The outer half is left out, since the
/// separator hears the edge itself as a click.
static float vocal_share(const float* mix, const float* vocal, ptrdiff_t step, uint32_t frames)
{
    double both = 0;
    double whole = 0;
    for (ptrdiff_t i = frames / 2; i < frames; ++i) {
        const double slope = (double)(mix[i * step] - mix[(i - 1) * step]);
        both += slope * (double)(vocal[i * step] - vocal[(i - 1) * step]);
        whole += slope * slope;
    }
    return whole > 0 ? (float)fmin(fmax(both / whole, 0), 1) : 0;
}

void edge_smooth(const float* mix, float* vocal, ptrdiff_t step, uint32_t frames)
{
    if (frames < 2 || fmaxf(fabsf(mix[0]), fabsf(mix[step])) < SILENCE) {
        return;
    }
    const float share = vocal_share(mix, vocal, step, frames);
    const float at_edge = 1.5f * mix[0] - 0.5f * mix[step]; // Half a frame further out
    for (ptrdiff_t i = 0; i < frames; ++i) {
        const float kept = 0.5f - 0.5f * cosf((float)M_PI * (float)i / (float)frames);
        vocal[i * step] = kept * vocal[i * step] + (1 - kept) * share * (mix[i * step] - at_edge);
    }
}
