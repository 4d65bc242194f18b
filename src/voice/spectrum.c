// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/spectrum.h"

Forgetting forgetting_over(float seconds, const Framing* framing)
{
    return (Forgetting){.rate = -expm1f(-framing->hop_seconds / seconds)};
}

float forgetting_next(Forgetting* forgetting)
{
    forgetting->filled += forgetting->rate * (1.0f - forgetting->filled);
    return forgetting->rate / forgetting->filled;
}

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

void bands_from_bins(float* bands, const float* bins, const Framing* framing)
{
    ROW quads[QUADS] = {0};
    EACH (i, (framing->stride - FINE_BINS) / 4) {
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

void bins_from_bands(float* bins, const float* bands, const Framing* framing)
{
    floats_copy(bins, bands, FINE_BINS);
    size_t bin = FINE_BINS;
    for (size_t band = FINE_BINS; band < BANDS; ++band) {
        const size_t end = band + 1 < BANDS ? bin + 4 * quads_in(band) : framing->stride;
        for (; bin < end && bin < framing->stride; bin += 4) {
            EACH (i, 4) {
                bins[bin + i] = bands[band];
            }
        }
    }
}

static const float USUAL_SECONDS = 7.0f;
static const float SPAN_SECONDS = 0.3f;
static const float BASS_HZ = 150.0f;
static const float SILENCE = 1e-12f; ///< Below this level, squares would underflow

// A new song, a cut or a moved fader starts the mean afresh. These ratios of levels detect them.
static const float LEAP_UP = 10.0f;     ///< One frame is this far above the mean
static const float LEAP_DOWN = 8.0f;    ///< A whole span, or one frame, is this far below the mean
static const float BELOW_PAUSES = 3.0f; ///< One frame must also be this far below the recent dips

void leveller_init(Leveller* leveller, const Framing* framing, Arena* arena)
{
    *leveller = (Leveller){
        .spectrum.cells = arena_cleared(arena, framing->frame_floats),
        .spectrum.magnitude = arena_cleared(arena, framing->stride),
        .forgetting = forgetting_over(USUAL_SECONDS, framing),
    };
}

/// Leaves out the bass.
static float body_mean(const Framing* framing, const float* row)
{
    const uint32_t first = (uint32_t)(BASS_HZ / framing->bin_hz) + 1;
    return row_sum(row + first, BODY_BINS - first) / (float)(BODY_BINS - first);
}

VECTORISED static void measure(const Framing* framing, const float* frame, float* magnitude)
{
    const size_t bins = framing->stride;
    floats_clear(magnitude, bins);
    for (size_t part = 0; part < (size_t)2 * framing->channels; ++part) {
        const float* row = frame + part * bins;
        EACH (i, bins) {
            magnitude[i] += row[i] * row[i];
        }
    }
    EACH (i, bins) {
        magnitude[i] = sqrtf(magnitude[i]);
    }
}

static void note_extremes(Leveller* leveller, const Framing* framing, float level)
{
    if (leveller->span_left-- == 0) {
        leveller->span_left = framing_hops(framing, SPAN_SECONDS);
        leveller->peaks[1] = leveller->peaks[0];
        memmove(leveller->troughs + 1, leveller->troughs, (LEVEL_SPANS - 1) * sizeof(float));
        leveller->peaks[0] = leveller->troughs[0] = level;
    }
    leveller->peaks[0] = larger(leveller->peaks[0], level);
    leveller->troughs[0] = smaller(leveller->troughs[0], level);
}

// Detects a drop in level. Waiting for a whole quiet span would fill the features' running means
// with frames that are scaled far too low, so one frame may be enough. But speech and sparse music
// dip all the time, so that frame must also be BELOW_PAUSES times quieter than their recent dips.
static bool has_fallen(const Leveller* leveller, float level)
{
    float pauses = leveller->usual;
    for (size_t span = 2; span < LEVEL_SPANS; ++span) { // The newest two may hold the fall itself
        pauses = smaller(pauses, leveller->troughs[span]);
    }
    return (level * LEAP_DOWN < leveller->usual && level * BELOW_PAUSES < pauses) ||
           larger(leveller->peaks[0], leveller->peaks[1]) * LEAP_DOWN < leveller->usual;
}

static void follow(Leveller* leveller, const Framing* framing, float level)
{
    note_extremes(leveller, framing, level);
    if (level > LEAP_UP * leveller->usual || has_fallen(leveller, level)) {
        leveller->forgetting.filled = 0.0f;
    }
    const float share = forgetting_next(&leveller->forgetting);
    leveller->usual = (1.0f - share) * leveller->usual + share * level;
}

void leveller_update(Leveller* leveller, const Framing* framing, const float* frame)
{
    Spectrum* spectrum = &leveller->spectrum;
    measure(framing, frame, spectrum->magnitude);
    // A little of the whole spectrum bounds the result when the body is empty.
    const float level =
        body_mean(framing, spectrum->magnitude) +
        0.01f * row_sum(spectrum->magnitude, framing->stride) / (float)framing->bins;
    float gain = 0.0f;
    if (level > SILENCE) {
        follow(leveller, framing, level);
        gain = 1.0f / leveller->usual;
    }
    spectrum->gain = gain;
    row_scale(spectrum->magnitude, gain, framing->stride);
    floats_copy(spectrum->cells, frame, framing->frame_floats);
    row_scale(spectrum->cells, gain, framing->frame_floats);
}
