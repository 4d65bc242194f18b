// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/stft.h"

typedef struct {
    double hop_seconds;   ///< The longest hop. The synthesis window is two hops
    double delay_seconds; ///< The limit on the synthesis window plus the look-ahead
} Recipe;

static const Recipe RECIPES[] = {
    [UNSING_LIVE] = {0.00667, 0.0134},
    [UNSING_BALANCED] = {0.02324, 0.093},
    [UNSING_STUDIO] = {0.02324, 0.86},
};

// Both lengths are rounded to fast FFT sizes. The network was trained on a window of 46 ms, and
// separates worse with a shorter one. The synthesis window adds to the latency, so its limit is a
// little lower: at 48 kHz it is one FFT size below the analysis window.
static const double WINDOW_SECONDS = 0.0455;
static const double LONGEST_SYNTHESIS_SECONDS = 0.0445;

static const double TOP_HZ = 20000.0; ///< Nothing above is ever taken for voice

static uint32_t bins_below(double hz, double rate, uint32_t window)
{
    return (uint32_t)ceil(fmin(hz / rate, 0.5) * window);
}

Framing framing_for(UnsingMode mode, double rate, uint32_t channels)
{
    const Recipe* recipe = &RECIPES[mode];
    Framing framing = {.mode = mode, .channels = channels};
    framing.window = fft_good_size(WINDOW_SECONDS * rate);
    const uint32_t longest_synthesis = fft_good_size(LONGEST_SYNTHESIS_SECONDS * rate);
    framing.hop = (uint32_t)fmin(recipe->hop_seconds * rate, 0.5 * longest_synthesis);
    framing.synthesis = 2 * framing.hop;
    framing.lookahead = (uint32_t)(recipe->delay_seconds * rate / framing.hop) - 2;
    framing.oversampling = framing.window / framing.synthesis;
    framing.bins = bins_below(TOP_HZ, rate, framing.window);
    framing.stride = floats_padded(framing.bins);
    framing.bin_hz = (float)(rate / framing.window);
    framing.hop_seconds = (float)(framing.hop / rate);
    framing.frame_floats = (size_t)2 * channels * framing.stride;
    return framing;
}

static double hann(double position)
{
    return 0.5 - 0.5 * cos(2.0 * M_PI * position);
}

// The analysis window rises slowly and falls over half the synthesis window, so a long window
// resolves harmonics while only a short one delays the output. Their product is a Hann window.
static void make_windows(Stft* stft)
{
    const Framing* framing = &stft->framing;
    const uint32_t start = framing->window - framing->synthesis;
    const double peak = framing->window - 0.5 * framing->synthesis;
    for (uint32_t i = 0; i < framing->window; ++i) {
        const double at = i + 0.5;
        const double product = i < start ? 0.0 : hann((at - start) / framing->synthesis);
        const double analysis = sqrt(at < peak ? hann(0.5 * at / peak) : product);
        stft->analysis[i] = (float)(analysis * M_PI / framing->window);
        if (i >= start) {
            const double overlap = 0.5 * framing->synthesis / framing->hop;
            stft->synthesis[i - start] = (float)(product / (analysis * M_PI * overlap));
        }
    }
}

void stft_init(Stft* stft, const Framing* framing, Arena* arena)
{
    *stft = (Stft){
        .framing = *framing,
        .analysis = arena_kept(arena, framing->window, sizeof(float)),
        .synthesis = arena_kept(arena, framing->synthesis, sizeof(float)),
        .overlap = arena_cleared(arena, (size_t)framing->channels * framing->synthesis),
    };
    fft_init(&stft->fft, framing->window, arena);
    if (!arena->failed) {
        make_windows(stft);
    }
}

void stft_reset(Stft* stft)
{
    floats_clear(stft->overlap, (size_t)stft->framing.channels * stft->framing.synthesis);
}

VECTORISED static void analyse_channel(Stft* stft, const float* input, float* re, float* im)
{
    const size_t window = stft->framing.window;
    const size_t bins = stft->framing.bins;
    float* samples = stft->fft.samples;
    const float* shape = stft->analysis;
    float level = 0.0f;
    EACH_INTO (level, i, window) {
        samples[i] = input[i] * shape[i];
        level += fabsf(samples[i]);
    }
    const size_t written = level > 0.0f ? bins : 0;
    if (written) {
        fft_forward(&stft->fft);
    }
    const float* spectrum = stft->fft.spectrum;
    EACH (i, written) {
        re[i] = spectrum[2 * i];
        im[i] = spectrum[2 * i + 1];
    }
    floats_clear(re + written, stft->framing.stride - written);
    floats_clear(im + written, stft->framing.stride - written);
}

void stft_analyse(Stft* stft, const float* const* input, float* frame)
{
    const size_t stride = stft->framing.stride;
    for (size_t c = 0; c < stft->framing.channels; ++c) {
        analyse_channel(stft, input[c], frame + 2 * c * stride, frame + (2 * c + 1) * stride);
    }
}

VECTORISED void stft_add(Stft* stft, const float* cells, float* overlap)
{
    const Framing* framing = &stft->framing;
    const float* re = cells;
    const float* im = cells + framing->stride;
    const size_t bins = framing->bins;
    float* spectrum = stft->fft.spectrum;
    float level = 0.0f;
    EACH_INTO (level, i, bins) {
        spectrum[2 * i] = re[i];
        spectrum[2 * i + 1] = im[i];
        level += fabsf(re[i]) + fabsf(im[i]);
    }
    if (level == 0.0f) {
        return;
    }
    floats_clear(spectrum + 2 * bins, framing->window + 2 - 2 * bins);
    fft_inverse(&stft->fft);
    const size_t count = framing->synthesis;
    const float* samples = stft->fft.samples + framing->window - count;
    const float* shape = stft->synthesis;
    EACH (i, count) {
        overlap[i] += samples[i] * shape[i];
    }
}

void stft_synthesise(Stft* stft, const float* frame, float* const* output)
{
    const Framing* framing = &stft->framing;
    const size_t stride = framing->stride;
    const size_t kept = framing->synthesis - framing->hop;
    for (size_t c = 0; c < framing->channels; ++c) {
        float* overlap = stft->overlap + c * framing->synthesis;
        stft_add(stft, frame + 2 * c * stride, overlap);
        floats_copy(output[c], overlap, framing->hop);
        memmove(overlap, overlap + framing->hop, kept * sizeof(float));
        floats_clear(overlap + kept, framing->hop);
    }
}
