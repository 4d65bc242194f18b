// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/bands.h"

#include "algebra/floats.h"

/// The three widths, in bins, hold up to about 7.3, 10.3 and 22 kHz.
enum { NARROW = 4, MEDIUM = 8, WIDE = 32, NARROW_END = 224, MEDIUM_END = 240 };

static size_t width_of(size_t band)
{
    if (band < NARROW_END) {
        return NARROW;
    }
    return band < MEDIUM_END ? MEDIUM : WIDE;
}

void bands_from_bins(float* bands, const float* bins, const VoiceLayout* layout)
{
    floats_copy(bands, bins, FINE_BINS);
    size_t bin = FINE_BINS;
    for (size_t band = FINE_BINS; band < BANDS; ++band) {
        float sums[NARROW] = {0};
        for (const size_t end = bin + width_of(band); bin < end && bin < layout->stride;
             bin += NARROW) {
            EACH (i, NARROW) {
                sums[i] += bins[bin + i];
            }
        }
        bands[band] = (sums[0] + sums[1] + sums[2] + sums[3]) / (float)width_of(band);
    }
}

void bins_from_bands(float* bins, const float* bands, const VoiceLayout* layout)
{
    floats_copy(bins, bands, FINE_BINS);
    size_t bin = FINE_BINS;
    for (size_t band = FINE_BINS; band < BANDS; ++band) {
        const size_t end = band + 1 < BANDS ? bin + width_of(band) : layout->stride;
        for (; bin < end && bin < layout->stride; bin += NARROW) {
            EACH (i, NARROW) {
                bins[bin + i] = bands[band];
            }
        }
    }
}
