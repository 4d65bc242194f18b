// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/picture.h"

#include "voice/curves.h"

#include <math.h>

/// Raises one band of the picture to `weight` times the powers in `bin`.
static void draw_bin(const VoiceLayout* layout, const float* frame, const float* mask, uint32_t bin,
                     float weight, float* vocal, float* backing)
{
    if (bin >= layout->bins) {
        return;
    }
    const size_t bins = layout->stride;
    float taken = 0.0f;
    float left = 0.0f;
    for (size_t at = bin; at < layout->frame_floats; at += 2 * bins) {
        const float power = power_of(frame[at], frame[at + bins]);
        taken += power * power_of(mask[at], mask[at + bins]);
        left += power * power_of(1.0f - mask[at], mask[at + bins]);
    }
    *vocal = larger(*vocal, weight * taken / (float)layout->channels);
    *backing = larger(*backing, weight * left / (float)layout->channels);
}

void picture_draw(const VoiceLayout* layout, const float* frame, const float* mask,
                  UnsingPicture* picture)
{
    const float ratio =
        powf((float)UNSING_PICTURE_HIGH_HZ / UNSING_PICTURE_LOW_HZ, 1.0f / UNSING_PICTURE_BANDS);
    *picture = (UnsingPicture){0};
    float low = UNSING_PICTURE_LOW_HZ / layout->bin_hz;
    for (size_t band = 0; band < UNSING_PICTURE_BANDS; ++band) {
        // A band shows its strongest bin. Bins just outside count less, so that low bands, which
        // are narrower than a bin, shade into each other.
        const float high = low * ratio;
        for (uint32_t bin = (uint32_t)low; bin <= (uint32_t)high + 1; ++bin) {
            const float outside = larger(0.0f, larger(low - (float)bin, (float)bin - high));
            draw_bin(layout, frame, mask, bin, 1.0f - outside * outside, &picture->vocal[band],
                     &picture->backing[band]);
        }
        low = high;
    }
}
