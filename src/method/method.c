// SPDX-License-Identifier: GPL-3.0-or-later

// A segment is always the newest 30 s of input, so the last is as long as the others, and reaches
// further back. Its vocal fades in over the end of the one before, which was held back for that.

#include "method/method.h"

#include "method/segment.h"
#include "unsing.h"

#include <math.h>
#include <stdlib.h>

static const double paper_seconds = 30.0;
static const double shortest_seconds = 1.0;
static const double longest_seconds = 600.0;
static const uint32_t crossfades_per_segment = 30;

struct MethodStream {
    MethodConfig config;
    Stft stft;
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
    made->input = calloc(samples, sizeof(float));
    made->vocal = calloc(samples, sizeof(float));
    made->scratch = calloc(samples, sizeof(float));
    const bool has_stft = stft_init(&made->stft, config->rate);
    if (!made->input || !made->vocal || !made->scratch || !has_stft) {
        method_free(made);
        return UNSING_NO_MEMORY;
    }
    *stream = made;
    return UNSING_OK;
}

void method_free(MethodStream* stream)
{
    if (stream) {
        stft_destroy(&stream->stft);
        free(stream->input);
        free(stream->vocal);
        free(stream->scratch);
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
        for (uint32_t i = 0; i < length; ++i) {
            stream->scratch[(size_t)channel * length + i] =
                stream->input[ring_index(stream, channel, start + i)];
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

uint32_t method_pull(MethodStream* stream, float* const* backing, float* const* vocal,
                     uint32_t frames)
{
    const uint32_t count = at_most(stream->ready - stream->pulled, frames);
    for (uint32_t channel = 0; channel < stream->config.channels; ++channel) {
        for (uint32_t i = 0; i < count; ++i) {
            const size_t at = ring_index(stream, channel, stream->pulled + i);
            vocal[channel][i] = stream->vocal[at];
            backing[channel][i] = stream->input[at] - stream->vocal[at];
        }
    }
    stream->pulled += count;
    return count;
}

uint64_t method_iterations(const MethodStream* stream)
{
    return stream->iterations;
}
