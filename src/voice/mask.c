// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/mask.h"

#include "voice/spatial.h"

/// The most log-odds that `strength` adds at 100 %, and takes away at 0. It is below 4, so that
/// higher odds always give a higher gain.
static const float FULL_STRENGTH = 3.9f;

/// Strength has half its effect on a bin with these log-odds, and hardly any far below them. The
/// threshold rises by 1 for each HZ_PER_ODDS, since treble that is wrongly taken dulls the backing.
static const float HALF_STRENGTH_ODDS = -3.3f;
static const float HZ_PER_ODDS = 4100.0f;

/// Above these odds it acts less, by up to this share, so that equal steps of the control lower a
/// plain voice by about equal steps in dB.
static const float SURE_ODDS = 2.0f;
static const float SURE_RELIEF = 0.45f;

VECTORISED static void strengthen(float* odds, const Framing* framing, float shift)
{
    const float rise = framing->bin_hz / HZ_PER_ODDS;
    EACH (i, framing->stride) {
        const float half = HALF_STRENGTH_ODDS + (float)(int32_t)i * rise;
        const float relief = 1.0f - SURE_RELIEF * logistic(odds[i] - SURE_ODDS);
        odds[i] += shift * relief * logistic(odds[i] - half);
    }
}

VECTORISED static void gains_from_odds(float* gains, const float* odds, const Framing* framing,
                                       const VoiceControls* controls)
{
    const float shift = FULL_STRENGTH * (controls->strength / FAITHFUL_STRENGTH - 1.0f);
    floats_copy(gains, odds, framing->stride);
    if (shift != 0.0f) {
        strengthen(gains, framing, shift);
    }
    const float low = controls->low_cut / framing->bin_hz;
    const float high = controls->high_cut / framing->bin_hz;
    EACH (i, framing->stride) {
        // An edge that falls within a bin takes part of it, so that the cuts move smoothly.
        const float bin = (float)(int32_t)i;
        const float inside = clamped(smaller(bin - low, high - bin) + 0.5f, 0.0f, 1.0f);
        gains[i] = inside * logistic(gains[i]);
    }
}

/// vocal += gains d d* x, for the unit vectors d of `steering`.
VECTORISED static void add_beam(float* vocal, const Framing* framing, const float* gains,
                                const float* steering, const float* frame)
{
    const size_t bins = framing->stride;
    ROW beam[2 * MAX_BINS];
    floats_clear(beam, 2 * bins);
    beam_add(beam, 1.0f, steering, frame, framing);
    for (size_t c = 0; c < framing->channels; ++c) {
        const float* d = steering + 2 * c * bins;
        float* y = vocal + 2 * c * bins;
        EACH (i, bins) {
            y[i] += gains[i] * (d[i] * beam[i] - d[bins + i] * beam[bins + i]);
            y[bins + i] += gains[i] * (d[i] * beam[bins + i] + d[bins + i] * beam[i]);
        }
    }
}

void vocal_from_odds(BinOdds odds, const Framing* framing, const VoiceControls* controls,
                     const float* frame, float* vocal)
{
    const size_t bins = framing->stride;
    ROW gains[MAX_BINS];
    gains_from_odds(gains, odds.steering ? odds.off_axis : odds.beam, framing, controls);
    for (size_t at = 0; at < framing->frame_floats; at += bins) {
        row_multiply(vocal + at, gains, frame + at, bins);
    }
    if (odds.steering) {
        ROW beam_extra[MAX_BINS];
        gains_from_odds(beam_extra, odds.beam, framing, controls);
        row_add(beam_extra, -1.0f, gains, bins);
        add_beam(vocal, framing, beam_extra, odds.steering, frame);
    }
}

// The mask itself

/// The voice and the backing can cancel in a cell, so gains may pass 1. The limit stops a beam that
/// still points at a singer's old place from putting voice into a channel that is now silent.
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

void mask_from_vocal(float* vocal, const Framing* framing, const float* frame)
{
    const size_t bins = framing->stride;
    for (size_t at = 0; at < framing->frame_floats; at += 2 * bins) {
        divide(vocal + at, frame + at, bins);
    }
}

void mask_flatten(float* mask, const Framing* framing)
{
    const size_t bins = framing->stride;
    for (size_t at = 0; at < framing->frame_floats; at += 2 * bins) {
        EACH (i, bins) {
            mask[at + i] = clamped(mask[at + i], 0.0f, 1.0f);
            mask[at + bins + i] = 0.0f;
        }
    }
}

void mask_apply(const float* mask, const Framing* framing, const float* frame, float* vocal)
{
    const size_t bins = framing->stride;
    for (size_t at = 0; at < framing->frame_floats; at += 2 * bins) {
        row_multiply_complex(vocal + at, mask + at, frame + at, bins);
    }
}

// Its picture

/// Raises one band of the picture to `weight` times the powers in `bin`.
static void draw_bin(const Framing* framing, const float* frame, const float* mask, uint32_t bin,
                     float weight, float* vocal, float* backing)
{
    if (bin >= framing->bins) {
        return;
    }
    const size_t bins = framing->stride;
    float taken = 0.0f;
    float left = 0.0f;
    for (size_t at = bin; at < framing->frame_floats; at += 2 * bins) {
        const float power = power_of(frame[at], frame[at + bins]);
        taken += power * power_of(mask[at], mask[at + bins]);
        left += power * power_of(1.0f - mask[at], mask[at + bins]);
    }
    *vocal = larger(*vocal, weight * taken / (float)framing->channels);
    *backing = larger(*backing, weight * left / (float)framing->channels);
}

void mask_draw(const Framing* framing, const float* frame, const float* mask,
               UnsingPicture* picture)
{
    const float ratio =
        powf((float)UNSING_PICTURE_HIGH_HZ / UNSING_PICTURE_LOW_HZ, 1.0f / UNSING_PICTURE_BANDS);
    *picture = (UnsingPicture){0};
    float low = UNSING_PICTURE_LOW_HZ / framing->bin_hz;
    for (size_t band = 0; band < UNSING_PICTURE_BANDS; ++band) {
        // A band shows its strongest bin. Bins just outside count less, so that low bands, which
        // are narrower than a bin, shade into each other.
        const float high = low * ratio;
        for (uint32_t bin = (uint32_t)low; bin <= (uint32_t)high + 1; ++bin) {
            const float outside = larger(0.0f, larger(low - (float)bin, (float)bin - high));
            draw_bin(framing, frame, mask, bin, 1.0f - outside * outside, &picture->vocal[band],
                     &picture->backing[band]);
        }
        low = high;
    }
}
