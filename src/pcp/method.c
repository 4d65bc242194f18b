// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/method.h"

#include "algebra/algebra.h"
#include "unsing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The STFT, of one channel at a time

// The paper resamples to 22 050 Hz and takes 1411 samples. Dropping the upper bins does the same.
static const double window_seconds = 0.064;
static const double overlap = 0.75;
static const double top_hz = 11025.0;

// The hop need not divide the window, so each sample is divided by its own sum of squares.
static void make_windows(MethodStft* stft)
{
    const uint32_t size = stft->fft.size;
    for (uint32_t i = 0; i < size; ++i) {
        stft->analysis[i] = (float)(0.5 - 0.5 * cos(2.0 * M_PI * i / size));
    }
    for (uint32_t i = 0; i < size; ++i) {
        float power = 0.0f;
        for (uint32_t k = i % stft->hop; k < size; k += stft->hop) {
            power += stft->analysis[k] * stft->analysis[k];
        }
        stft->synthesis[i] = stft->analysis[i] / (power * (float)size);
    }
}

void method_stft_init(MethodStft* stft, double rate, Arena* arena)
{
    const uint32_t size = (uint32_t)lround(window_seconds * rate);
    *stft = (MethodStft){
        .hop = (uint32_t)lround((1.0 - overlap) * size),
        .bins = (uint32_t)(fmin(top_hz / rate, 0.5) * size) + 1,
        .analysis = arena_cleared(arena, size),
        .synthesis = arena_cleared(arena, size),
    };
    fft_init(&stft->fft, size, arena);
    if (!arena->failed) {
        make_windows(stft);
    }
}

// Every window that touches one of `length` samples.
static uint32_t stft_columns(const MethodStft* stft, uint32_t length)
{
    return (length + stft->fft.size - 1) / stft->hop;
}

// The sample under place `i` of a column's window. Before the first, it wraps to past the last.
static uint32_t sample_under(const MethodStft* stft, uint32_t column, uint32_t i)
{
    return (column + 1) * stft->hop + i - stft->fft.size;
}

static void stft_analyse(const MethodStft* stft, const float* samples, uint32_t length,
                         UnsingComplex* spectrogram)
{
    const Fft* fft = &stft->fft;
    for (uint32_t column = 0; column < stft_columns(stft, length); ++column) {
        for (uint32_t i = 0; i < fft->size; ++i) {
            const uint32_t at = sample_under(stft, column, i);
            fft->samples[i] = at < length ? samples[at] * stft->analysis[i] : 0.0f;
        }
        fft_forward(fft);
        for (uint32_t bin = 0; bin < stft->bins; ++bin) {
            *spectrogram++ =
                complex_of((double)fft->spectrum[2 * bin], (double)fft->spectrum[2 * bin + 1]);
        }
    }
}

static void stft_synthesise(const MethodStft* stft, const UnsingComplex* spectrogram,
                            uint32_t length, float* samples)
{
    const Fft* fft = &stft->fft;
    memset(samples, 0, length * sizeof *samples);
    for (uint32_t column = 0; column < stft_columns(stft, length); ++column) {
        memset(fft->spectrum, 0, 2 * (fft->size / 2 + 1) * sizeof *fft->spectrum);
        for (uint32_t bin = 0; bin < stft->bins; ++bin, ++spectrogram) {
            fft->spectrum[2 * bin] = (float)creal(*spectrogram);
            fft->spectrum[2 * bin + 1] = (float)cimag(*spectrogram);
        }
        fft_inverse(fft);
        for (uint32_t i = 0; i < fft->size; ++i) {
            const uint32_t at = sample_under(stft, column, i);
            if (at < length) {
                samples[at] += fft->samples[i] * stft->synthesis[i];
            }
        }
    }
}

// One segment as a whole

static const double paper_c = 3.0; // lambda = c / sqrt(max(rows, columns))

// Polar 2n-complex numbers take the real and the imaginary part of each channel as coefficients.
static uint32_t coefficients_per_channel(const MethodConfig* config)
{
    return config->method == UNSING_PCP_COMPLEX ? 2 : 1;
}

static void split_complex(UnsingComplex* slice, size_t cells)
{
    for (size_t i = 0; i < cells; ++i) {
        slice[cells + i] = cimag(slice[i]);
        slice[i] = creal(slice[i]);
    }
}

static void join_complex(UnsingComplex* slice, size_t cells)
{
    for (size_t i = 0; i < cells; ++i) {
        slice[i] = complex_of(creal(slice[i]), creal(slice[cells + i]));
    }
}

static UnsingStatus analyse(const MethodConfig* config, const MethodStft* stft, const float* audio,
                            uint32_t length, UnsingMatrix* x)
{
    const uint32_t count = coefficients_per_channel(config);
    const UnsingStatus status = unsing_matrix_new(unsing_circulant(config->channels * count),
                                                  stft->bins, stft_columns(stft, length), x);
    if (status) {
        return status;
    }
    for (uint32_t channel = 0; channel < config->channels; ++channel) {
        UnsingComplex* slice = matrix_slice(x, channel * count);
        stft_analyse(stft, audio + (size_t)channel * length, length, slice);
        if (count == 2) {
            split_complex(slice, matrix_cells(x));
        }
    }
    return UNSING_OK;
}

static void synthesise(const MethodConfig* config, const MethodStft* stft, UnsingMatrix* sparse,
                       uint32_t length, float* audio)
{
    const uint32_t count = coefficients_per_channel(config);
    for (uint32_t channel = 0; channel < config->channels; ++channel) {
        UnsingComplex* slice = matrix_slice(sparse, channel * count);
        if (count == 2) {
            join_complex(slice, matrix_cells(sparse));
        }
        stft_synthesise(stft, slice, length, audio + (size_t)channel * length);
    }
}

// Replaces `audio`, which is `length` samples of each channel in turn, with its vocal part.
static UnsingStatus segment_separate(const MethodConfig* config, const MethodStft* stft,
                                     float* audio, uint32_t length, uint64_t* iterations)
{
    const UnsingPcpOptions options = {
        .method = config->method,
        .lambda = config->sparsity * paper_c / sqrt(fmax(stft->bins, stft_columns(stft, length))),
        .full_svd = config->full_svd,
        .proceed = config->proceed,
        .context = config->context,
    };
    UnsingMatrix x = {0};
    UnsingPcpResult result = {0};
    UnsingStatus status = analyse(config, stft, audio, length, &x);
    if (status) {
        return status;
    }
    status = unsing_pcp(&x, &options, &result);
    if (!status) {
        synthesise(config, stft, &result.sparse, length, audio);
    }
    *iterations += result.iterations;
    unsing_matrix_free(&x);
    unsing_pcp_result_free(&result);
    return status;
}

// A segment is always the newest 30 s of input, so the last is as long as the others, and reaches
// further back. Its vocal fades in over the end of the one before, which was held back for that.

static const double paper_seconds = 30.0;
static const double shortest_seconds = 1.0;
static const double longest_seconds = 600.0;
static const uint32_t crossfades_per_segment = 30;

struct MethodStream {
    MethodConfig config;
    Arena arena;
    MethodStft stft;
    uint32_t segment;   ///< Frames
    uint32_t crossfade; ///< Frames
    float* input;       ///< A ring of `segment` frames per channel
    float* vocal;       ///< Likewise
    float* scratch;     ///< One segment, in order

    // Counts of frames from the start, each at most the one before.
    uint64_t pushed;
    uint64_t solved;
    uint64_t ready;
    uint64_t pulled;

    uint64_t iterations;
};

static uint32_t at_most(uint64_t a, uint32_t b)
{
    return a < b ? (uint32_t)a : b;
}

static size_t ring_index(const MethodStream* stream, uint32_t channel, uint64_t frame)
{
    return (size_t)channel * stream->segment + (size_t)(frame % stream->segment);
}

static double seconds_of(const MethodConfig* config)
{
    return config->segment == 0.0 ? paper_seconds : config->segment;
}

static UnsingStatus check(const MethodConfig* config)
{
    if (!config || (unsigned)config->method > UNSING_PCP_TENSOR || !isfinite(config->sparsity) ||
        config->sparsity <= 0.0 ||
        !(seconds_of(config) >= shortest_seconds && seconds_of(config) <= longest_seconds)) {
        return UNSING_BAD_ARGUMENT;
    }
    if (!(config->rate >= UNSING_MIN_RATE && config->rate <= UNSING_MAX_RATE)) {
        return UNSING_BAD_RATE;
    }
    if (config->channels < 1 || config->channels > UNSING_MAX_CHANNELS ||
        (config->method == UNSING_PCP_QUATERNION && config->channels != 2)) {
        return UNSING_BAD_CHANNELS;
    }
    return UNSING_OK;
}

UnsingStatus method_new(const MethodConfig* config, MethodStream** stream)
{
    *stream = NULL;
    const UnsingStatus status = check(config);
    if (status) {
        return status;
    }
    MethodStream* made = calloc(1, sizeof *made);
    if (!made) {
        return UNSING_NO_MEMORY;
    }
    made->config = *config;
    made->segment = (uint32_t)lround(seconds_of(config) * config->rate);
    made->crossfade = made->segment / crossfades_per_segment;
    const size_t samples = (size_t)made->segment * config->channels;
    made->input = arena_cleared(&made->arena, samples);
    made->vocal = arena_cleared(&made->arena, samples);
    made->scratch = arena_cleared(&made->arena, samples);
    method_stft_init(&made->stft, config->rate, &made->arena);
    if (made->arena.failed) {
        method_free(made);
        return UNSING_NO_MEMORY;
    }
    *stream = made;
    return UNSING_OK;
}

void method_free(MethodStream* stream)
{
    if (stream) {
        fft_destroy(&stream->stft.fft);
        arena_destroy(&stream->arena);
        free(stream);
    }
}

// `fresh` is the new segment's vocal from frame `ready` on.
static void crossfade(MethodStream* stream, uint32_t channel, const float* fresh)
{
    for (uint64_t frame = stream->ready; frame < stream->pushed; ++frame, ++fresh) {
        float* vocal = &stream->vocal[ring_index(stream, channel, frame)];
        if (frame < stream->solved) {
            const double phase = M_PI * (double)(frame - stream->ready) / stream->crossfade;
            *vocal += (float)(0.5 - 0.5 * cos(phase)) * (*fresh - *vocal);
        } else {
            *vocal = *fresh;
        }
    }
}

static UnsingStatus solve(MethodStream* stream)
{
    const uint32_t length = at_most(stream->pushed, stream->segment);
    const uint64_t start = stream->pushed - length;
    for (uint32_t channel = 0; channel < stream->config.channels; ++channel) {
        float* to = stream->scratch + (size_t)channel * length;
        for (uint64_t frame = start; frame < stream->pushed; ++frame) {
            *to++ = stream->input[ring_index(stream, channel, frame)];
        }
    }
    const UnsingStatus status = segment_separate(&stream->config, &stream->stft, stream->scratch,
                                                 length, &stream->iterations);
    if (status) {
        return status;
    }
    for (uint32_t channel = 0; channel < stream->config.channels; ++channel) {
        crossfade(stream, channel,
                  stream->scratch + (size_t)channel * length + (stream->ready - start));
    }
    stream->solved = stream->pushed;
    return UNSING_OK;
}

static UnsingStatus store(MethodStream* stream, const float* const* input, uint32_t frames)
{
    for (uint32_t channel = 0; channel < stream->config.channels; ++channel) {
        for (uint32_t i = 0; i < frames; ++i) {
            if (!isfinite(input[channel][i])) {
                return UNSING_NOT_FINITE;
            }
            stream->input[ring_index(stream, channel, stream->pushed + i)] = input[channel][i];
        }
    }
    stream->pushed += frames;
    return UNSING_OK;
}

// A full segment waits for more input, because until then it may be the last.
UnsingStatus method_push(MethodStream* stream, const float* const* input, uint32_t frames,
                         uint32_t* taken)
{
    *taken = 0;
    if (frames == 0 || stream->pulled < stream->ready) {
        return UNSING_OK;
    }
    const uint64_t space = stream->ready + stream->segment - stream->pushed;
    if (space > 0) {
        *taken = at_most(space, frames);
        return store(stream, input, *taken);
    }
    const UnsingStatus status = solve(stream);
    if (!status) {
        stream->ready = stream->solved - stream->crossfade;
    }
    return status;
}

UnsingStatus method_finish(MethodStream* stream)
{
    const UnsingStatus status = stream->solved < stream->pushed ? solve(stream) : UNSING_OK;
    if (!status) {
        stream->ready = stream->solved;
    }
    return status;
}

uint32_t method_pull(MethodStream* stream, float* const* mix, float* const* vocal, uint32_t frames)
{
    const uint32_t count = at_most(stream->ready - stream->pulled, frames);
    for (uint32_t channel = 0; channel < stream->config.channels; ++channel) {
        for (uint32_t i = 0; i < count; ++i) {
            const size_t at = ring_index(stream, channel, stream->pulled + i);
            vocal[channel][i] = stream->vocal[at];
            mix[channel][i] = stream->input[at];
        }
    }
    stream->pulled += count;
    return count;
}

uint64_t method_iterations(const MethodStream* stream)
{
    return stream->iterations;
}
