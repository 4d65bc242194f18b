// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/timeline.h"

#include "voice/stft.h"

void timeline_init(Timeline* timeline, uint32_t channels, uint32_t length, uint32_t window,
                   Arena* arena)
{
    *timeline = (Timeline){
        .input = arena_cleared(arena, (size_t)channels * (length + window)),
        .vocal = arena_cleared(arena, (size_t)channels * length),
        .channels = channels,
        .length = length,
        .stride = length + window,
        .now = TIMELINE_ORIGIN,
    };
}

void timeline_reset(Timeline* timeline)
{
    // Only what was written needs clearing, and hosts that probe the latency write little.
    const uint64_t played = timeline->now - TIMELINE_ORIGIN;
    const size_t bytes = sizeof(float) * (played < timeline->length ? played : timeline->length);
    timeline->head = 0;
    timeline->now = TIMELINE_ORIGIN;
    for (uint32_t channel = 0; channel < timeline->channels; ++channel) {
        memset(timeline_input(timeline, channel, TIMELINE_ORIGIN), 0, bytes);
        memset(timeline_vocal(timeline, channel, TIMELINE_ORIGIN), 0, bytes);
    }
}

static void copy_audio(float* restrict to, const float* restrict from, uint32_t count)
{
    EACH (i, count) {
        const float sample = from[i];
        to[i] = fabsf(sample) <= STFT_MAX_SAMPLE ? sample : 0.0f;
    }
}

void timeline_append(Timeline* timeline, const float* const* input, uint32_t offset, uint32_t count)
{
    const uint64_t now = timeline->now;
    for (uint32_t channel = 0; channel < timeline->channels; ++channel) {
        copy_audio(timeline_input(timeline, channel, now), input[channel] + offset, count);
        floats_clear(timeline_vocal(timeline, channel, now), count);
    }
    timeline->now += count;
    timeline->head = timeline->head + count < timeline->length ? timeline->head + count : 0;
}

void timeline_window(Timeline* timeline, uint64_t end, uint32_t count, const float** window)
{
    const uint64_t start = end - count;
    const uint32_t run = timeline_contiguous(timeline, start, count);
    for (uint32_t channel = 0; channel < timeline->channels; ++channel) {
        float* samples = timeline_input(timeline, channel, start);
        memcpy(samples + run, timeline_input(timeline, channel, start + run),
               (count - run) * sizeof(float));
        window[channel] = samples;
    }
}
