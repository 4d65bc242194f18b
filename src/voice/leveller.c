// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/leveller.h"

#include "algebra/floats.h"

#include <math.h>

static const float USUAL_SECONDS = 7.0f;
static const float SPAN_SECONDS = 0.3f;
static const float BASS_HZ = 150.0f;
static const float SILENCE = 1e-12f; ///< Below this level, squares would underflow

// A level this far from the usual one is a new song or a moved fader, and the mean starts afresh.
static const float LEAP_UP = 10.0f;
static const float LEAP_DOWN = 8.0f;

void leveller_init(Leveller* leveller, const VoiceLayout* layout, Arena* arena)
{
    *leveller = (Leveller){
        .spectrum.cells = arena_floats(arena, layout->frame_floats),
        .spectrum.magnitude = arena_floats(arena, layout->stride),
        .forgetting = forgetting_over(USUAL_SECONDS, layout),
    };
}

/// Leaves out the bass.
static float body_mean(const VoiceLayout* layout, const float* row)
{
    const uint32_t first = (uint32_t)(BASS_HZ / layout->bin_hz) + 1;
    return row_sum(row + first, BODY_BINS - first) / (float)(BODY_BINS - first);
}

VECTORISED static void measure(const VoiceLayout* layout, const float* frame, float* magnitude)
{
    const size_t bins = layout->stride;
    floats_clear(magnitude, bins);
    for (size_t part = 0; part < (size_t)2 * layout->channels; ++part) {
        const float* row = frame + part * bins;
        EACH (i, bins) {
            magnitude[i] += row[i] * row[i];
        }
    }
    EACH (i, bins) {
        magnitude[i] = sqrtf(magnitude[i]);
    }
}

static void follow(Leveller* leveller, const VoiceLayout* layout, float level)
{
    if (leveller->span_left-- == 0) {
        leveller->span_left = voice_hops(layout, SPAN_SECONDS);
        leveller->peaks[1] = leveller->peaks[0];
        leveller->peaks[0] = 0.0f;
    }
    leveller->peaks[0] = larger(leveller->peaks[0], level);
    const float peak = larger(leveller->peaks[0], leveller->peaks[1]);
    if (level > LEAP_UP * leveller->usual || peak * LEAP_DOWN < leveller->usual) {
        leveller->forgetting.filled = 0.0f;
    }
    const float share = forgetting_next(&leveller->forgetting);
    leveller->usual = (1.0f - share) * leveller->usual + share * level;
}

void leveller_update(Leveller* leveller, const VoiceLayout* layout, const float* frame)
{
    Spectrum* spectrum = &leveller->spectrum;
    measure(layout, frame, spectrum->magnitude);
    // A little of the whole spectrum bounds the result when the body is empty.
    const float level = body_mean(layout, spectrum->magnitude) +
                        0.01f * row_sum(spectrum->magnitude, layout->stride) / (float)layout->bins;
    float gain = 0.0f;
    if (level > SILENCE) {
        follow(leveller, layout, level);
        gain = 1.0f / leveller->usual;
    }
    row_scale(spectrum->magnitude, gain, layout->stride);
    floats_copy(spectrum->cells, frame, layout->frame_floats);
    row_scale(spectrum->cells, gain, layout->frame_floats);
}
