// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/bands.h"

#include "voice/rows.h"

/// Past the fine bins, bands are made of quads of bins: one each up to about 6.8 kHz, two up to
/// 9.5 kHz, and eight above that.
enum { NARROW_END = 224, MEDIUM_END = 240, QUADS = (MAX_BINS - FINE_BINS) / 4 };

static size_t quads_in(size_t band)
{
    if (band < NARROW_END) {
        return 1;
    }
    return band < MEDIUM_END ? 2 : 8;
}

void bands_from_bins(float* bands, const float* bins, const VoiceLayout* layout)
{
    ROW quads[QUADS] = {0};
    EACH (i, (layout->stride - FINE_BINS) / 4) {
        const float* quad = bins + FINE_BINS + 4 * i;
        quads[i] = 0.25f * (quad[0] + quad[1] + quad[2] + quad[3]);
    }
    floats_copy(bands, bins, FINE_BINS);
    const float* quad = quads;
#pragma GCC unroll 64
    for (size_t band = FINE_BINS; band < BANDS; ++band) {
        float sum = 0.0f;
        for (size_t i = 0; i < quads_in(band); ++i) {
            sum += *quad++;
        }
        bands[band] = sum / (float)quads_in(band);
    }
}

void bins_from_bands(float* bins, const float* bands, const VoiceLayout* layout)
{
    floats_copy(bins, bands, FINE_BINS);
    size_t bin = FINE_BINS;
    for (size_t band = FINE_BINS; band < BANDS; ++band) {
        const size_t end = band + 1 < BANDS ? bin + 4 * quads_in(band) : layout->stride;
        for (; bin < end && bin < layout->stride; bin += 4) {
            EACH (i, 4) {
                bins[bin + i] = bands[band];
            }
        }
    }
}
