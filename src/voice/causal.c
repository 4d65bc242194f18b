// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/causal.h"

#include "voice/mask.h"

// The error at each frequency is weighted by the frame's power, flattened in three ways. A filter
// plays about 15 ms after its frame, when the frame's valleys may have filled. Without flattening,
// errors in the valleys would cost almost nothing, and the filter would amplify by up to 35 dB
// there.

enum { NEIGHBOURS = 4 };                 ///< Bins on each side, over which the power is spread
static const float SPREAD = 0.1f / 9.0f; ///< The share that each of those takes
static const float FLOOR = 3e-6f;        ///< Of the power in all bins together
static const float EXPONENT = 0.7f;

static const float SILENCE = 1e-24f; ///< A power, in all bins together

void causal_init(Causal* causal, const Framing* framing, Arena* arena)
{
    *causal = (Causal){
        .framing = *framing,
        .partition = partition_for(causal_taps(framing)),
        .root = arena_cleared(arena, framing->window + 2),
        .taper = arena_kept(arena, framing->window, sizeof(float)),
        .frame = arena_cleared(arena, framing->frame_floats),
        .vocal = arena_cleared(arena, framing->frame_floats),
    };
    fft_init(&causal->fft, framing->window, arena);
    fft_init(&causal->block_fft, (uint32_t)(2 * causal->partition.block), arena);

    // The second half of the taps fades out.
    const uint32_t taps = causal_taps(framing);
    for (uint32_t i = 0; i < taps && !arena->failed; ++i) {
        const double faded = fmax(0.0, (2.0 * i + 1.0) / taps - 1.0);
        causal->taper[i] = (float)(0.5 + 0.5 * cos(M_PI * faded));
    }
}

void causal_destroy(Causal* causal)
{
    fft_destroy(&causal->fft);
    fft_destroy(&causal->block_fft);
}

/// Writes log |S| as the FFT's spectrum. `power` has NEIGHBOURS zeros before and after it.
VECTORISED static void weigh(const Causal* causal, const float* power, float total)
{
    const size_t bins = causal->framing.bins;
    float* pairs = causal->fft.spectrum;
    const float scale = 1.0f / (FLOOR * total);
    EACH (i, bins) {
        float around = 0.0f;
#pragma GCC unroll 9
        for (size_t k = 0; k <= (size_t)2 * NEIGHBOURS; ++k) {
            around += (power - NEIGHBOURS)[i + k];
        }
        pairs[2 * i] = 0.5f * EXPONENT * quick_log(1.0f + scale * (power[i] + SPREAD * around));
        pairs[2 * i + 1] = 0.0f;
    }

    // A frame ends at 20 kHz. What lies above is taken to be as loud as its top bins.
    const float top = row_sum(power + bins - FLOATS_PER_VECTOR, FLOATS_PER_VECTOR);
    const float beyond = 0.5f * EXPONENT * quick_log(1.0f + scale * top / FLOATS_PER_VECTOR);
    EACH (i, causal->fft.size / 2 + 1 - bins) {
        pairs[2 * (bins + i)] = beyond;
        pairs[2 * (bins + i) + 1] = 0.0f;
    }
}

/// Writes e^(re + i im) as a pair. The sine and cosine are those of half the angle, doubled.
INLINE void complex_exp(float re, float im, float* pair)
{
    const float turns = im * (float)(0.5 / M_PI);
    const float whole = (float)(int32_t)(turns + copysignf(0.5f, turns));
    const float x = (float)M_PI * (turns - whole);
    const float xx = x * x;
    const float sine =
        x * (1 - xx * (1.0f / 6 - xx * (1.0f / 120 - xx * (1.0f / 5040 - xx * (1.0f / 362880)))));
    const float cosine =
        1 - xx * (0.5f - xx * (1.0f / 24 - xx * (1.0f / 720 - xx * (1.0f / 40320))));
    const float magnitude = quick_exp(re);
    pair[0] = magnitude * (cosine * cosine - sine * sine);
    pair[1] = magnitude * 2.0f * sine * cosine;
}

/// Makes `root` from log |S|. Folding the cepstrum onto its causal half gives the minimum phase.
VECTORISED static void find_root(const Causal* causal)
{
    const Fft* fft = &causal->fft;
    const size_t half = fft->size / 2;
    fft_inverse(fft);
    fft->samples[0] *= 0.5f;
    fft->samples[half] *= 0.5f;
    floats_clear(fft->samples + half + 1, half - 1);
    fft_forward(fft);

    const float* logs = fft->spectrum;
    const float scale = 2.0f / (float)fft->size;
    float* root = causal->root;
    EACH (i, half + 1) {
        complex_exp(scale * logs[2 * i], scale * logs[2 * i + 1], root + 2 * i);
    }
}

/// The mean of `gains`, weighted by the power of S.
VECTORISED static float mean_gain(const Causal* causal, const float* gains)
{
    ROW weights[MAX_BINS];
    const size_t bins = causal->framing.bins;
    const float* root = causal->root;
    EACH (i, bins) {
        weights[i] = power_of(root[2 * i], root[2 * i + 1]);
    }
    return floats_dot(weights, gains, bins) / row_sum(weights, bins);
}

/// Leaves [(G - `mean`) z^-D S]+ as the FFT's spectrum, times the FFT's size.
VECTORISED static void keep_causal_part(const Causal* causal, const float* gains, float mean,
                                        size_t delay)
{
    const Fft* fft = &causal->fft;
    const size_t bins = causal->framing.bins;
    const size_t half = fft->size / 2;
    const float* root = causal->root;
    float* pairs = fft->spectrum;
    EACH (i, bins) {
        pairs[2 * i] = (gains[i] - mean) * root[2 * i];
        pairs[2 * i + 1] = (gains[i] - mean) * root[2 * i + 1];
    }
    EACH (i, 2 * (half + 1 - bins)) {
        pairs[2 * bins + i] = -mean * root[2 * bins + i];
    }
    fft_inverse(fft);

    // The response is circular, so what comes before time 0 is at its end.
    memmove(fft->samples + delay, fft->samples, (half - delay) * sizeof(float));
    floats_copy(fft->samples, fft->samples + fft->size - delay, delay);
    floats_clear(fft->samples + half, half);
    fft_forward(fft);
}

/// Divides the FFT's spectrum by S and by the FFT's size, and returns its largest magnitude.
VECTORISED static float divide_by_root(const Causal* causal)
{
    const float size = (float)causal->fft.size;
    const float* root = causal->root;
    float* pairs = causal->fft.spectrum;
    float peak = 0.0f;
#pragma omp simd reduction(max : peak)
    for (size_t i = 0; i < causal->fft.size / 2 + 1; ++i) {
        const float scale = 1.0f / (size * power_of(root[2 * i], root[2 * i + 1]));
        const float re = scale * (pairs[2 * i] * root[2 * i] + pairs[2 * i + 1] * root[2 * i + 1]);
        const float im = scale * (pairs[2 * i + 1] * root[2 * i] - pairs[2 * i] * root[2 * i + 1]);
        pairs[2 * i] = re;
        pairs[2 * i + 1] = im;
        peak = larger(peak, power_of(re, im));
    }
    return sqrtf(peak);
}

/// The `power` of one channel's cells `x`, and the real gains from 0 to 1 that come nearest to
/// taking `y` from them.
VECTORISED static void measure(const float* x, const float* y, size_t bins, float* power,
                               float* gains)
{
    EACH (i, bins) {
        power[i] = power_of(x[i], x[bins + i]);
        const float shared = x[i] * y[i] + x[bins + i] * y[bins + i];
        gains[i] = clamped(shared / (power[i] + FLOOR * SILENCE), 0.0f, 1.0f);
    }
}

static void design_channel(const Causal* causal, size_t channel, uint32_t delay, float* filter)
{
    const size_t stride = causal->framing.stride;
    ROW padded[MAX_BINS + 2 * FLOATS_PER_VECTOR] = {0};
    ROW gains[MAX_BINS] = {0};
    float* power = padded + FLOATS_PER_VECTOR;
    measure(causal->frame + 2 * channel * stride, causal->vocal + 2 * channel * stride, stride,
            power, gains);
    const float total = row_sum(power, stride);
    if (!(total > SILENCE)) {
        floats_clear(filter, causal->partition.floats);
        return;
    }
    weigh(causal, power, total);
    find_root(causal);

    // A gain that is the same at all frequencies is one tap. Taking the mean out, and adding it as
    // that tap, keeps the errors of a finite transform away from a voice that is alone.
    const float mean = mean_gain(causal, gains);
    keep_causal_part(causal, gains, mean, delay);
    const float peak = divide_by_root(causal);
    const float excess = larger(1.0f, peak / (CAUSAL_GREATEST_GAIN - mean));

    const Fft* fft = &causal->fft;
    const size_t padded_taps = (causal->partition.spectra + 1) * causal->partition.block;
    fft_inverse(fft);
    row_multiply(fft->samples, fft->samples, causal->taper, padded_taps);
    row_scale(fft->samples, 1.0f / ((float)fft->size * excess), padded_taps);
    fft->samples[delay] += mean;
    partition_cut(&causal->partition, &causal->block_fft, fft->samples, filter);
}

void causal_design(const Causal* causal, const float* frame, const float* mask, uint32_t delay,
                   float* filter)
{
    const Framing* framing = &causal->framing;
    floats_copy(causal->frame, frame, framing->frame_floats);
    mask_apply(mask, framing, frame, causal->vocal);
    if (framing->channels == 2) {
        const size_t size = (size_t)2 * framing->stride;
        sum_and_difference(causal->frame, causal->frame + size, 0.5f, size);
        sum_and_difference(causal->vocal, causal->vocal + size, 0.5f, size);
    }
    for (size_t c = 0; c < framing->channels; ++c) {
        design_channel(causal, c, delay, filter + c * causal->partition.floats);
    }
}
