// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/lane.h"

#include "algebra/floats.h"
#include "voice/picture.h"

#include <stdlib.h>

bool lane_init(Lane* lane, UnsingMode mode, double rate, uint32_t channels, uint32_t slack_limit)
{
    lane->layout = voice_layout(mode, rate, channels);
    const VoiceLayout* layout = &lane->layout;
    const uint32_t depth = slack_limit / layout->hop + 1;
    lane->capacity = depth + layout->lookahead + 1; // One more for lane_picture()
    lane->bank = filterbank_new(layout);
    lane->frames = floats_new(lane->capacity * layout->frame_floats);
    lane->silent = calloc(lane->capacity, sizeof(bool));
    lane->vocal = floats_new((size_t)channels * layout->hop);
    if (!lane->bank || !lane->frames || !lane->silent || !lane->vocal) {
        return false;
    }
    return pipeline_init(&lane->pipeline, layout, depth);
}

void lane_destroy(Lane* lane)
{
    pipeline_destroy(&lane->pipeline);
    free(lane->vocal);
    free(lane->silent);
    free(lane->frames);
    filterbank_free(lane->bank);
}

void lane_start(Lane* lane, uint64_t now, uint32_t latency, uint32_t fade)
{
    lane->slack = latency - voice_delay(&lane->layout);
    filterbank_reset(lane->bank);
    pipeline_restart(&lane->pipeline);
    lane->tail = 0;
    lane->next_frame = now + lane->layout.hop;
    lane->next_mask = lane->next_frame + lane->slack;
    lane->begin = now;
    lane->fade_in = fade;
    lane->end = UINT64_MAX;
    lane->fade_out = 0;
}

void lane_set_latency(Lane* lane, uint32_t latency)
{
    lane->next_mask = lane->next_mask + latency - lane_latency(lane);
    lane->slack = latency - voice_delay(&lane->layout);
}

void lane_end(Lane* lane, uint64_t time, uint32_t fade)
{
    lane->end = time + fade;
    lane->fade_out = fade;
}

uint32_t lane_remaining(const Lane* lane, uint64_t now)
{
    return (uint32_t)(lane->end + lane_latency(lane) - now);
}

static float* frame_at(const Lane* lane, uint64_t number)
{
    return lane->frames + number % lane->capacity * lane->layout.frame_floats;
}

static void analyse(Lane* lane, Timeline* timeline, Scheduler* scheduler)
{
    const uint64_t number = lane->pipeline.sent;
    float* frame = frame_at(lane, number);
    bool* silent = &lane->silent[number % lane->capacity];
    if (timeline->silent_since + lane->layout.window > timeline->now) {
        const float* window[UNSING_MAX_CHANNELS];
        timeline_window(timeline, lane->layout.window, window);
        filterbank_analyse(lane->bank, window, frame);
        *silent = false;
    } else if (!*silent) {
        floats_clear(frame, lane->layout.frame_floats);
        *silent = true;
    }
    pipeline_send(&lane->pipeline, scheduler, frame);
}

static float fade_gain(const Lane* lane, uint64_t time)
{
    if (time < lane->begin || time >= lane->end) {
        return 0.0f;
    }
    const uint64_t since = time - lane->begin;
    const uint64_t until = lane->end - time;
    return (since < lane->fade_in ? (float)since / (float)lane->fade_in : 1.0f) *
           (until < lane->fade_out ? (float)until / (float)lane->fade_out : 1.0f);
}

static void add_vocal(const Lane* lane, float* restrict to, const float* restrict from,
                      uint64_t time, uint32_t count)
{
    if (time >= lane->begin + lane->fade_in && time + count <= lane->end - lane->fade_out) {
        floats_copy(to, from, count); // Outside any crossfade
        return;
    }
    for (uint32_t i = 0; i < count; ++i) {
        to[i] += fade_gain(lane, time + i) * from[i];
    }
}

static void synthesise(Lane* lane, Timeline* timeline, const float* frame)
{
    const VoiceLayout* layout = &lane->layout;
    float* vocal[UNSING_MAX_CHANNELS];
    for (uint32_t channel = 0; channel < layout->channels; ++channel) {
        vocal[channel] = lane->vocal + (size_t)channel * layout->hop;
    }
    filterbank_synthesise(lane->bank, frame, lane->pipeline.mask, vocal);

    const uint64_t time = lane->next_mask - lane_latency(lane);
    const uint32_t run = timeline_contiguous(timeline, time, layout->hop);
    for (uint32_t channel = 0; channel < layout->channels; ++channel) {
        add_vocal(lane, timeline_vocal(timeline, channel, time), vocal[channel], time, run);
        add_vocal(lane, timeline_vocal(timeline, channel, time + run), vocal[channel] + run,
                  time + run, layout->hop - run);
    }
}

// The number of the frame that the pipeline's mask is for, or false if there is none yet.
static bool masked_frame(const Lane* lane, uint64_t* number)
{
    *number = lane->pipeline.due - 1 - lane->layout.lookahead;
    return *number >= lane->pipeline.first;
}

static void apply_next_mask(Lane* lane, Timeline* timeline, Scheduler* scheduler)
{
    pipeline_fetch(&lane->pipeline, scheduler);
    uint64_t number = 0;
    if (!masked_frame(lane, &number)) {
        return;
    }
    if (!lane->silent[number % lane->capacity]) {
        lane->tail = lane->layout.synthesis;
    }
    if (lane->tail > 0) {
        synthesise(lane, timeline, frame_at(lane, number));
        lane->tail -= lane->tail < lane->layout.hop ? lane->tail : lane->layout.hop;
    }
}

void lane_analyse(Lane* lane, Timeline* timeline, Scheduler* scheduler)
{
    if (timeline->now == lane->next_frame) {
        analyse(lane, timeline, scheduler);
        lane->next_frame += lane->layout.hop;
    }
}

uint32_t lane_synthesise(Lane* lane, Timeline* timeline, Scheduler* scheduler)
{
    while (timeline->now >= lane->next_mask) { // Several are due when the latency has shrunk
        apply_next_mask(lane, timeline, scheduler);
        lane->next_mask += lane->layout.hop;
    }
    const uint64_t next = lane->next_frame < lane->next_mask ? lane->next_frame : lane->next_mask;
    return (uint32_t)(next - timeline->now);
}

void lane_picture(const Lane* lane, UnsingPicture* picture)
{
    uint64_t number = 0;
    if (masked_frame(lane, &number)) {
        picture_draw(&lane->layout, frame_at(lane, number), lane->pipeline.mask, picture);
    } else {
        *picture = (UnsingPicture){{0.0f}, {0.0f}};
    }
}
