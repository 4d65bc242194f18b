// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/combs.h"

#include "voice/curves.h"

enum { CONTRAST_BINS = 16 };

static const float SALIENCE_SCALE = 10.0f;
static const float UNLIKELY = 1e-3f;      ///< Pitches below this probability are not drawn
static const float BELOW_OCTAVES = 0.35f; ///< How far under the fundamental its skirt reaches

VECTORISED static void draw_comb(const VoiceLayout* layout, PitchTuning tuning, float pitch,
                                 float* teeth)
{
    const float bin_hz = layout->bin_hz;
    EACH (i, layout->rows) {
        const float hz = (float)(int32_t)i * bin_hz;
        const float harmonic = larger((float)(int32_t)(hz / pitch + 0.5f), 1.0f) * pitch;
        const float distance = (hz - harmonic) / (tuning.tooth_hz + tuning.tooth_slope * hz);
        teeth[i] = quick_exp(-0.5f * distance * distance);
    }
}

void combs_init(Combs* combs, const VoiceLayout* layout, const PitchTuning* tuning, Arena* arena)
{
    *combs = (Combs){
        .teeth = arena_table(arena, (size_t)PITCHES * layout->rows),
        .means = arena_table(arena, PITCHES),
        .tilt = arena_table(arena, layout->body),
        .exponent = tuning->exponent,
    };
    if (arena->failed) {
        return;
    }
    for (size_t k = 0; k < PITCHES; ++k) {
        float* teeth = combs->teeth + k * layout->rows;
        draw_comb(layout, *tuning, LOWEST_PITCH_HZ * exp2f((float)k / PITCHES_PER_OCTAVE), teeth);
        combs->means[k] = row_sum(teeth, layout->body) / (float)layout->body;
    }
    for (size_t i = 0; i < layout->body; ++i) {
        const float hz = larger((float)i * layout->bin_hz, LOWEST_PITCH_HZ);
        combs->tilt[i] = powf(hz / LOWEST_PITCH_HZ, tuning->tilt);
    }
}

VECTORISED static void match(Combs c, const VoiceLayout* layout, const float* magnitude,
                             const float* guess, float* salience)
{
    const size_t body = layout->body;
    ROW voice[MAX_BINS];
    float whole = 0.0f;
    EACH_INTO (whole, i, body) {
        whole += c.tilt[i] * quick_power(magnitude[i] + TINY, c.exponent);
        voice[i] = c.tilt[i] * quick_power(guess[i] * magnitude[i] + TINY * TINY, c.exponent);
    }
    const float voice_sum = row_sum(voice, body);
    for (size_t k = 0; k < PITCHES; ++k) {
        const float on_teeth = floats_dot(c.teeth + k * layout->rows, voice, body);
        salience[k] = (on_teeth - c.means[k] * voice_sum) * (SALIENCE_SCALE / whole);
    }
}

void combs_match(const Combs* combs, const VoiceLayout* layout, const float* magnitude,
                 const float* guess, float* salience)
{
    match(*combs, layout, magnitude, guess, salience);
}

void combs_blend(const Combs* combs, const VoiceLayout* layout, const float* belief, float* comb)
{
    floats_clear(comb, layout->stride);
    for (size_t k = 0; k < PITCHES; ++k) {
        if (belief[k] > UNLIKELY) {
            row_add(comb, belief[k], combs->teeth + k * layout->rows, layout->rows);
        }
    }
    row_shift(comb + layout->rows, COMB_NEUTRAL, layout->stride - layout->rows);
}

void combs_below(const VoiceLayout* layout, const float* belief, float* below)
{
    const float step = exp2f(1.0f / PITCHES_PER_OCTAVE);
    float edge = LOWEST_PITCH_HZ * exp2f(-BELOW_OCTAVES) / layout->bin_hz;
    float higher = 1.0f;
    uint32_t row = 0;
    floats_clear(below, layout->rows);
    for (size_t k = 0; k < PITCHES; ++k) {
        for (; (float)row < edge; ++row) {
            below[row] = higher;
        }
        higher -= belief[k];
        edge *= step;
    }
}

VECTORISED static void contrast_of(const float* comb, const float* magnitude, float* contrast,
                                   size_t rows)
{
    enum { ON, ON_WEIGHT, BETWEEN, BETWEEN_WEIGHT, SUMS };
    ROW sums[SUMS][MAX_BINS];
    EACH (i, rows) {
        sums[ON_WEIGHT][i] = comb[i] * comb[i] + UNLIKELY;
        sums[ON][i] = sums[ON_WEIGHT][i] * magnitude[i];
        sums[BETWEEN_WEIGHT][i] = (1.0f - comb[i]) * (1.0f - comb[i]) + UNLIKELY;
        sums[BETWEEN][i] = sums[BETWEEN_WEIGHT][i] * magnitude[i];
    }
    for (size_t k = 0; k < SUMS; ++k) {
        row_smooth(sums[k], sums[k], rows, CONTRAST_BINS);
    }
    EACH (i, rows) {
        const float on = sums[ON][i] * sums[BETWEEN_WEIGHT][i];
        const float between = sums[BETWEEN][i] * sums[ON_WEIGHT][i];
        contrast[i] = clamped(log_ratio(on, between, 0.0f), -1.0f, 2.0f);
    }
}

void combs_contrast(const VoiceLayout* layout, const float* comb, const float* magnitude,
                    float* contrast)
{
    contrast_of(comb, magnitude, contrast, layout->rows);
}
