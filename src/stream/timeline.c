// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/timeline.h"

#include "algebra/floats.h"
#include "voice/filterbank.h"

#include <math.h>
#include <stdlib.h>

bool timeline_init(Timeline* timeline, uint32_t channels, uint32_t length, uint32_t window)
{
    *timeline = (Timeline){
        .input = floats_new((size_t)channels * (length + window)),
        .vocal = floats_new((size_t)channels * length),
        .channels = channels,
        .length = length,
        .stride = length + window,
        .now = TIMELINE_ORIGIN,
    };
    return timeline->input && timeline->vocal;
}

void timeline_destroy(Timeline* timeline)
{
    free(timeline->input);
    free(timeline->vocal);
}

void timeline_reset(Timeline* timeline)
{
    // Only what was written needs clearing, and hosts that probe the latency write little.
    const uint64_t played = timeline->now - TIMELINE_ORIGIN;
    const size_t bytes = sizeof(float) * (played < timeline->length ? played : timeline->length);
    timeline->head = 0;
    timeline->now = TIMELINE_ORIGIN;
    timeline->silent_since = 0;
    for (uint32_t channel = 0; channel < timeline->channels; ++channel) {
        memset(timeline_input(timeline, channel, TIMELINE_ORIGIN), 0, bytes);
        memset(timeline_vocal(timeline, channel, TIMELINE_ORIGIN), 0, bytes);
    }
}

static void copy_audio(float* restrict to, const float* restrict from, uint32_t count)
{
    EACH (i, count) {
        const float sample = from[i];
        to[i] = fabsf(sample) <= FILTERBANK_MAX_SAMPLE ? sample : 0.0f;
    }
}

static uint32_t nonzero_length(const float* samples, uint32_t count)
{
    if (samples[count - 1] != 0.0f) {
        return count;
    }
    uint32_t end = 0;
    for (uint32_t i = 0; i < count; ++i) {
        const uint32_t candidate = samples[i] != 0.0f ? i + 1 : 0;
        end = candidate > end ? candidate : end;
    }
    return end;
}

void timeline_append(Timeline* timeline, const float* const* input, uint32_t offset, uint32_t count)
{
    const uint64_t now = timeline->now;
    for (uint32_t channel = 0; channel < timeline->channels; ++channel) {
        float* samples = timeline_input(timeline, channel, now);
        copy_audio(samples, input[channel] + offset, count);
        floats_clear(timeline_vocal(timeline, channel, now), count);

        const uint32_t end = nonzero_length(samples, count);
        if (end > 0 && now + end > timeline->silent_since) {
            timeline->silent_since = now + end;
        }
    }
    timeline->now += count;
    timeline->head = timeline->head + count < timeline->length ? timeline->head + count : 0;
}

void timeline_window(Timeline* timeline, uint32_t count, const float** window)
{
    const uint64_t start = timeline->now - count;
    const uint32_t run = timeline_contiguous(timeline, start, count);
    for (uint32_t channel = 0; channel < timeline->channels; ++channel) {
        float* samples = timeline_input(timeline, channel, start);
        memcpy(samples + run, timeline_input(timeline, channel, start + run),
               (count - run) * sizeof(float));
        window[channel] = samples;
    }
}
