// SPDX-License-Identifier: GPL-3.0-or-later

/// The product's own analysis, for engine.py to call. Arrays are float, and as it describes them.

#include "voice/separator.h"

/// What is recorded of each band. For the beam and then for all else: the mixture's power, and its
/// product with the voice. Then the voice's power, and the error that the present weights leave.
enum { MIXTURE, VOICE, SIGNALS };
enum { PRODUCTS = SIGNALS, VOICE_POWER = 2 * PRODUCTS, ERROR, TARGETS };

typedef struct {
    const float* mixture; ///< Frames, like the next
    const float* voice;
    float* features; ///< Results, which start as zeros
    float* targets;
    size_t frames;
} Clip;

UNSING_API void bridge_framing(UnsingMode mode, double rate, uint32_t channels, Framing* framing);
UNSING_API void bridge_resample(const float* in, const float* steps, size_t span, float* out,
                                size_t count);
UNSING_API bool bridge_analyse(const Framing* framing, const float* sound, size_t length,
                               float* frames, size_t count);
UNSING_API bool bridge_record(const Framing* framing, const Weights weights[2],
                              const VoiceControls* controls, const Clip* clip);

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

/// For each band, the mean over its bins of the sum over `rows` rows of a * b.
static void pool_product(float* bands, const Framing* framing, const float* a, const float* b,
                         size_t rows)
{
    const size_t bins = framing->stride;
    ROW sum[MAX_BINS];
    floats_clear(sum, bins);
    for (size_t row = 0; row < rows; ++row) {
        row_add_product(sum, 1.0f, a + row * bins, b + row * bins, bins);
    }
    bands_from_bins(bands, sum, framing);
}

VECTORISED static void record_targets(const Framing* framing, const float* steering,
                                      const float* const signals[SIGNALS], const float* error,
                                      float targets[TARGETS][BANDS])
{
    const size_t rows = (size_t)2 * framing->channels;
    ROW beams[SIGNALS][2 * MAX_BINS] = {0};
    for (size_t s = 0; s < SIGNALS && steering; ++s) {
        beam_add(beams[s], 1.0f, steering, signals[s], framing);
    }
    for (size_t p = 0; p < PRODUCTS; ++p) {
        pool_product(targets[steering ? PRODUCTS + p : p], framing, signals[MIXTURE], signals[p],
                     rows);
        if (steering) {
            pool_product(targets[p], framing, beams[MIXTURE], beams[p], 2);
            row_add(targets[PRODUCTS + p], -1.0f, targets[p], BANDS);
        }
    }
    pool_product(targets[VOICE_POWER], framing, signals[VOICE], signals[VOICE], rows);
    pool_product(targets[ERROR], framing, error, error, rows);
}

/// `error` is a frame of scratch.
static void record(Separator* separator, const Framing* framing, const VoiceControls* controls,
                   const Clip* clip, float* error)
{
    const FloatMode mode = float_mode_enter();
    const size_t size = framing->frame_floats;
    for (size_t t = 0; t < clip->frames; ++t) {
        const float* due =
            separator_step(separator, NULL, clip->mixture + t * size, 0, controls, error);
        if (due == error) {
            continue; // In silence nothing runs, and the mask of zeros comes back as the frame
        }
        const Workings workings = separator_workings(separator);
        floats_copy(clip->features + t * BANDS * BAND_FEATURES, workings.features->input->bands[0],
                    (size_t)BANDS * BAND_FEATURES);
        if (t >= framing->lookahead) {
            const size_t judged = t - framing->lookahead;
            const float* signals[SIGNALS] = {due, clip->voice + judged * size};
            row_subtract(error, workings.vocal, signals[VOICE], size);
            record_targets(framing, workings.features->steering, signals, error,
                           (float(*)[BANDS])(clip->targets + judged * TARGETS * BANDS));
        }
    }
    float_mode_leave(mode);
}

/// Plays the mixture through the target Voice. `weights` are those of Models.
bool bridge_record(const Framing* framing, const Weights weights[2], const VoiceControls* controls,
                   const Clip* clip)
{
    Models models = {0};
    const bool is_studio = framing->mode == UNSING_STUDIO;
    if (!model_init(&models.first, is_studio ? UNSING_BALANCED : framing->mode, weights[0]) ||
        (is_studio && !model_init(&models.second, UNSING_STUDIO, weights[1]))) {
        return false;
    }
    Arena arena = {0};
    Separator* separator = separator_new(framing, &models);
    float* error = arena_cleared(&arena, framing->frame_floats);
    const bool ready = separator && error;
    if (ready) {
        record(separator, framing, controls, clip, error);
    }
    separator_free(separator);
    arena_destroy(&arena);
    return ready;
}
