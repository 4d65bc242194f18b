// SPDX-License-Identifier: GPL-3.0-or-later

/// The product's own analysis, for engine.py to call. Arrays are float, and as it describes them.

#include "stream/float_mode.h"
#include "voice/beam.h"
#include "voice/curves.h"
#include "voice/filterbank.h"
#include "voice/voice_finder.h"

#include <stdlib.h>

/// What is recorded of each band: for the beam and then the rest, the mixture's power and its
/// product with the voice; the voice's power; and the error that the present weights leave.
enum { BEAM_POWER, BEAM_CROSS, REST_POWER, REST_CROSS, VOICE_POWER, ERROR, TARGETS };

typedef struct {
    VoiceFinder finder;
    VoiceLayout layout;
    float* estimate;
} Recorder;

UNSING_API void bridge_layout(UnsingMode mode, double rate, uint32_t channels, VoiceLayout* layout);
UNSING_API void bridge_resample(const float* in, const float* steps, size_t span, float* out,
                                size_t count);
UNSING_API bool bridge_analyse(const VoiceLayout* layout, const float* sound, size_t length,
                               float* frames, size_t count);
UNSING_API bool bridge_record(const VoiceLayout* layout, const Weights weights[2],
                              const VoiceControls* controls, const float* mixture,
                              const float* voice, size_t count, float* features, float* targets);

void bridge_layout(UnsingMode mode, double rate, uint32_t channels, VoiceLayout* layout)
{
    *layout = voice_layout(mode, rate, channels);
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

bool bridge_analyse(const VoiceLayout* layout, const float* sound, size_t length, float* frames,
                    size_t count)
{
    Filterbank* bank = filterbank_new(layout);
    if (!bank) {
        return false;
    }
    for (size_t t = 0; t < count; ++t) {
        const float* windows[UNSING_MAX_CHANNELS];
        for (size_t c = 0; c < layout->channels; ++c) {
            windows[c] = sound + c * length + t * layout->hop;
        }
        filterbank_analyse(bank, windows, frames + t * layout->frame_floats);
    }
    filterbank_free(bank);
    return true;
}

/// For each band, the mean over its bins of the sum over `parts` rows of a * b.
static void pool_product(float* bands, const VoiceLayout* layout, const float* a, const float* b,
                         size_t parts)
{
    const size_t bins = layout->stride;
    ROW sum[MAX_BINS];
    floats_clear(sum, bins);
    for (size_t part = 0; part < parts; ++part) {
        row_add_product(sum, 1.0f, a + part * bins, b + part * bins, bins);
    }
    bands_from_bins(bands, sum, layout);
}

VECTORISED static void record_targets(const Recorder* recorder, const float* mixture,
                                      const float* voice, float targets[TARGETS][BANDS])
{
    const VoiceLayout* layout = &recorder->layout;
    const size_t parts = (size_t)2 * layout->channels;
    const float* steering = recorder->finder.stages.features.steering;
    ROW beams[2][2 * MAX_BINS] = {0};
    if (steering) {
        beam_add(beams[0], 1.0f, steering, mixture, layout);
        beam_add(beams[1], 1.0f, steering, voice, layout);
    }
    const float* mixture_beam = steering ? beams[0] : mixture;
    pool_product(targets[BEAM_POWER], layout, mixture_beam, mixture_beam, 2);
    pool_product(targets[BEAM_CROSS], layout, mixture_beam, steering ? beams[1] : voice, 2);
    pool_product(targets[REST_POWER], layout, mixture, mixture, parts);
    pool_product(targets[REST_CROSS], layout, mixture, voice, parts);
    row_add(targets[REST_POWER], -1.0f, targets[BEAM_POWER], (size_t)2 * BANDS);
    pool_product(targets[VOICE_POWER], layout, voice, voice, parts);

    row_add(recorder->estimate, -1.0f, voice, layout->frame_floats);
    pool_product(targets[ERROR], layout, recorder->estimate, recorder->estimate, parts);
}

static void record(Recorder* recorder, const VoiceControls* controls, const float* mixture,
                   const float* voice, size_t count, float* features, float* targets)
{
    const VoiceLayout* layout = &recorder->layout;
    const FloatMode mode = float_mode_enter();
    for (size_t t = 0; t < count; ++t) {
        const size_t judged = t < layout->lookahead ? 0 : t - layout->lookahead;
        const size_t at = judged * layout->frame_floats;
        voice_finder_step(&recorder->finder, mixture + t * layout->frame_floats, mixture + at,
                          controls, recorder->estimate);
        floats_copy(features + t * FEATURE_FLOATS, recorder->finder.stages.features.values[0],
                    FEATURE_FLOATS);
        if (t >= layout->lookahead) {
            record_targets(recorder, mixture + at, voice + at,
                           (float(*)[BANDS])(targets + judged * TARGETS * BANDS));
        }
    }
    float_mode_leave(mode);
}

/// Plays `mixture` through the target Voice. `weights` are those of Models.
bool bridge_record(const VoiceLayout* layout, const Weights weights[2],
                   const VoiceControls* controls, const float* mixture, const float* voice,
                   size_t count, float* features, float* targets)
{
    Models models = {0};
    const bool is_studio = layout->mode == UNSING_STUDIO;
    if (!model_init(&models.first, is_studio ? UNSING_BALANCED : layout->mode, weights[0]) ||
        (is_studio && !model_init(&models.second, UNSING_STUDIO, weights[1]))) {
        return false;
    }
    Recorder recorder = {
        .layout = *layout,
        .estimate = floats_new(layout->frame_floats),
    };
    const bool ready =
        voice_finder_init(&recorder.finder, &recorder.layout, &models) && recorder.estimate;
    if (ready) {
        record(&recorder, controls, mixture, voice, count, features, targets);
    }
    voice_finder_destroy(&recorder.finder);
    free(recorder.estimate);
    return ready;
}
