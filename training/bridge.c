// SPDX-License-Identifier: GPL-3.0-or-later

/// The product's own analysis, for engine.py to call. Arrays are float, and as it describes them.

#include "voice/mask.h"
#include "voice/separator.h"

/// What is recorded of each band: for the beam and then the rest, the mixture's power and its
/// product with the voice; the voice's power; and the error that the present weights leave.
enum { BEAM_POWER, BEAM_CROSS, REST_POWER, REST_CROSS, VOICE_POWER, ERROR, TARGETS };

UNSING_API void bridge_framing(UnsingMode mode, double rate, uint32_t channels, Framing* framing);
UNSING_API void bridge_resample(const float* in, const float* steps, size_t span, float* out,
                                size_t count);
UNSING_API bool bridge_analyse(const Framing* framing, const float* sound, size_t length,
                               float* frames, size_t count);
UNSING_API bool bridge_record(const Framing* framing, const Weights weights[2],
                              const VoiceControls* controls, const float* mixture,
                              const float* voice, size_t count, float* features, float* targets);

void bridge_framing(UnsingMode mode, double rate, uint32_t channels, Framing* framing)
{
    *framing = framing_for(mode, rate, channels);
}

/// Lagrange interpolation on six points. Each of `steps` holds for `span` outputs.
void bridge_resample(const float* in, const float* steps, size_t span, float* out, size_t count)
{
    double position = 0.0;
    for (size_t start = 0; start < count; start += span) {
        const double step = (double)steps[start / span];
        for (size_t i = start; i < start + span && i < count; ++i) {
            const size_t whole = (size_t)position;
            const float* x = in + whole;
            const float t = (float)(position - (double)whole);
            const float outer = (t + 1) * t * (t - 1) * (t - 2) / 120;
            const float middle = (t + 2) * t * (t - 1) * (t - 3) / 24;
            const float inner = (t + 2) * (t + 1) * (t - 2) * (t - 3) / 12;
            out[i] = outer * ((t + 2) * x[5] - (t - 3) * x[0]) +
                     middle * ((t - 2) * x[1] - (t + 1) * x[4]) +
                     inner * (t * x[3] - (t - 1) * x[2]);
            position += step;
        }
    }
}

bool bridge_analyse(const Framing* framing, const float* sound, size_t length, float* frames,
                    size_t count)
{
    Arena arena = {0};
    Stft stft;
    stft_init(&stft, framing, &arena);
    for (size_t t = 0; t < count && !arena.failed; ++t) {
        const float* windows[UNSING_MAX_CHANNELS];
        for (size_t c = 0; c < framing->channels; ++c) {
            windows[c] = sound + c * length + t * framing->hop;
        }
        stft_analyse(&stft, windows, frames + t * framing->frame_floats);
    }
    fft_destroy(&stft.fft);
    arena_destroy(&arena);
    return !arena.failed;
}

/// For each band, the mean over its bins of the sum over `parts` rows of a * b.
static void pool_product(float* bands, const Framing* framing, const float* a, const float* b,
                         size_t parts)
{
    const size_t bins = framing->stride;
    ROW sum[MAX_BINS];
    floats_clear(sum, bins);
    for (size_t part = 0; part < parts; ++part) {
        row_add_product(sum, 1.0f, a + part * bins, b + part * bins, bins);
    }
    bands_from_bins(bands, sum, framing);
}

VECTORISED static void record_targets(const Framing* framing, const float* steering,
                                      const float* mixture, const float* voice, float* estimate,
                                      float targets[TARGETS][BANDS])
{
    const size_t parts = (size_t)2 * framing->channels;
    ROW beams[2][2 * MAX_BINS] = {0};
    if (steering) {
        beam_add(beams[0], 1.0f, steering, mixture, framing);
        beam_add(beams[1], 1.0f, steering, voice, framing);
    }
    const float* mixture_beam = steering ? beams[0] : mixture;
    pool_product(targets[BEAM_POWER], framing, mixture_beam, mixture_beam, 2);
    pool_product(targets[BEAM_CROSS], framing, mixture_beam, steering ? beams[1] : voice, 2);
    pool_product(targets[REST_POWER], framing, mixture, mixture, parts);
    pool_product(targets[REST_CROSS], framing, mixture, voice, parts);
    row_add(targets[REST_POWER], -1.0f, targets[BEAM_POWER], (size_t)2 * BANDS);
    pool_product(targets[VOICE_POWER], framing, voice, voice, parts);

    row_add(estimate, -1.0f, voice, framing->frame_floats);
    pool_product(targets[ERROR], framing, estimate, estimate, parts);
}

static void record(Separator* separator, const Framing* framing, const VoiceControls* controls,
                   const float* mixture, const float* voice, size_t count, float* scratch,
                   float* features, float* targets)
{
    const FloatMode mode = float_mode_enter();
    const Features* heard = separator_features(separator);
    float* estimate = scratch + framing->frame_floats;
    for (size_t t = 0; t < count; ++t) {
        const float* due =
            separator_step(separator, mixture + t * framing->frame_floats, controls, scratch);
        floats_copy(features + t * FEATURE_FLOATS, heard->values[0], FEATURE_FLOATS);
        if (t >= framing->lookahead) {
            const size_t judged = t - framing->lookahead;
            mask_apply(scratch, framing, due, estimate);
            record_targets(framing, heard->steering, due, voice + judged * framing->frame_floats,
                           estimate, (float(*)[BANDS])(targets + judged * TARGETS * BANDS));
        }
    }
    float_mode_leave(mode);
}

/// Plays `mixture` through the target Voice. `weights` are those of Models.
bool bridge_record(const Framing* framing, const Weights weights[2], const VoiceControls* controls,
                   const float* mixture, const float* voice, size_t count, float* features,
                   float* targets)
{
    Models models = {0};
    const bool is_studio = framing->mode == UNSING_STUDIO;
    if (!model_init(&models.first, is_studio ? UNSING_BALANCED : framing->mode, weights[0]) ||
        (is_studio && !model_init(&models.second, UNSING_STUDIO, weights[1]))) {
        return false;
    }
    Arena arena = {0};
    float* scratch = arena_floats(&arena, 2 * framing->frame_floats);
    Separator* separator = scratch ? separator_new(framing, &models) : NULL;
    const bool ready = separator != NULL;
    if (ready) {
        record(separator, framing, controls, mixture, voice, count, scratch, features, targets);
    }
    separator_free(separator);
    arena_destroy(&arena);
    return ready;
}
