// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/filterbank.h"

#include "algebra/floats.h"
#include "voice/fft.h"
#include "voice/mask.h"

#include <math.h>
#include <stdlib.h>

struct Filterbank {
    VoiceLayout layout;
    Fft fft;
    float* analysis;  ///< `window` values
    float* synthesis; ///< `synthesis` values
    float* overlap;   ///< `synthesis` values for each channel
    float* masked;    ///< A frame
};

static double hann(double position)
{
    return 0.5 - 0.5 * cos(2.0 * M_PI * position);
}

// The analysis window rises slowly and falls over half the synthesis window, so a long window
// resolves harmonics while only a short one delays the output. Their product is a Hann window.
static void make_windows(Filterbank* bank)
{
    const VoiceLayout* layout = &bank->layout;
    const uint32_t start = layout->window - layout->synthesis;
    const double peak = layout->window - 0.5 * layout->synthesis;
    for (uint32_t i = 0; i < layout->window; ++i) {
        const double at = i + 0.5;
        const double product = i < start ? 0.0 : hann((at - start) / layout->synthesis);
        const double analysis = sqrt(at < peak ? hann(0.5 * at / peak) : product);
        bank->analysis[i] = (float)(analysis * M_PI / layout->window);
        if (i >= start) {
            const double overlap = 0.5 * layout->synthesis / layout->hop;
            bank->synthesis[i - start] = (float)(product / (analysis * M_PI * overlap));
        }
    }
}

Filterbank* filterbank_new(const VoiceLayout* layout)
{
    Filterbank* bank = calloc(1, sizeof(Filterbank));
    if (!bank) {
        return NULL;
    }
    bank->layout = *layout;
    bank->analysis = floats_new(layout->window);
    bank->synthesis = floats_new(layout->synthesis);
    bank->overlap = floats_new((size_t)layout->channels * layout->synthesis);
    bank->masked = floats_new(layout->frame_floats);
    if (!bank->analysis || !bank->synthesis || !bank->overlap || !bank->masked ||
        !fft_init(&bank->fft, layout->window)) {
        filterbank_free(bank);
        return NULL;
    }
    make_windows(bank);
    return bank;
}

void filterbank_free(Filterbank* bank)
{
    if (bank) {
        fft_destroy(&bank->fft);
        free(bank->analysis);
        free(bank->synthesis);
        free(bank->overlap);
        free(bank->masked);
        free(bank);
    }
}

void filterbank_reset(Filterbank* bank)
{
    floats_clear(bank->overlap, (size_t)bank->layout.channels * bank->layout.synthesis);
}

VECTORISED static void analyse_channel(Filterbank* bank, const float* input, float* re, float* im)
{
    const size_t window = bank->layout.window;
    const size_t bins = bank->layout.bins;
    float* samples = bank->fft.samples;
    const float* shape = bank->analysis;
    float level = 0.0f;
    EACH_INTO (level, i, window) {
        samples[i] = input[i] * shape[i];
        level += fabsf(samples[i]);
    }
    const size_t written = level > 0.0f ? bins : 0;
    if (written) {
        fft_forward(&bank->fft);
    }
    const float* spectrum = bank->fft.spectrum;
    EACH (i, written) {
        re[i] = spectrum[2 * i];
        im[i] = spectrum[2 * i + 1];
    }
    floats_clear(re + written, bank->layout.stride - written);
    floats_clear(im + written, bank->layout.stride - written);
}

void filterbank_analyse(Filterbank* bank, const float* const* input, float* frame)
{
    const size_t stride = bank->layout.stride;
    for (size_t c = 0; c < bank->layout.channels; ++c) {
        analyse_channel(bank, input[c], frame + 2 * c * stride, frame + (2 * c + 1) * stride);
    }
}

VECTORISED static void add_channel(Filterbank* bank, const float* re, const float* im,
                                   float* overlap)
{
    const VoiceLayout* layout = &bank->layout;
    const size_t bins = layout->bins;
    float* spectrum = bank->fft.spectrum;
    float level = 0.0f;
    EACH_INTO (level, i, bins) {
        spectrum[2 * i] = re[i];
        spectrum[2 * i + 1] = im[i];
        level += fabsf(re[i]) + fabsf(im[i]);
    }
    if (level == 0.0f) {
        return;
    }
    floats_clear(spectrum + 2 * bins, layout->window + 2 - 2 * bins);
    fft_inverse(&bank->fft);
    const size_t count = layout->synthesis;
    const float* samples = bank->fft.samples + layout->window - count;
    const float* shape = bank->synthesis;
    EACH (i, count) {
        overlap[i] += samples[i] * shape[i];
    }
}

void filterbank_synthesise(Filterbank* bank, const float* frame, const float* mask,
                           float* const* vocal)
{
    const VoiceLayout* layout = &bank->layout;
    const size_t stride = layout->stride;
    const size_t kept = layout->synthesis - layout->hop;
    const float* masked = bank->masked;
    mask_apply(mask, layout, frame, bank->masked);
    for (size_t c = 0; c < layout->channels; ++c) {
        float* overlap = bank->overlap + c * layout->synthesis;
        add_channel(bank, masked + 2 * c * stride, masked + (2 * c + 1) * stride, overlap);
        floats_copy(vocal[c], overlap, layout->hop);
        memmove(overlap, overlap + layout->hop, kept * sizeof(float));
        floats_clear(overlap + kept, layout->hop);
    }
}
