// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/framer.h"

#include "voice/causal.h"
#include "voice/mask.h"

void framer_init(Framer* framer, Route route, double rate, Timeline* timeline, Handoff* handoff,
                 Arena* arena)
{
    const Framing framing = route_framing(route, rate, timeline->channels);
    *framer = (Framer){
        .route = route,
        .timeline = timeline,
        .handoff = handoff,
        .frame = arena_cleared(arena, framing.frame_floats),
        .delay = route_delay(route, rate),
    };
    for (uint32_t channel = 0; channel < framing.channels; ++channel) {
        framer->vocal[channel] = arena_cleared(arena, framing.hop);
    }
    stft_init(&framer->stft, &framing, arena);
    if (route_filters(route)) {
        convolver_init(&framer->convolver, causal_taps(&framing), framing.channels,
                       causal_fade(&framing), arena);
    }
}

void framer_destroy(Framer* framer)
{
    fft_destroy(&framer->stft.fft);
    fft_destroy(&framer->convolver.fft);
}

void framer_start(Framer* framer, uint32_t slack, uint32_t fade)
{
    if (route_filters(framer->route)) {
        convolver_reset(&framer->convolver);
    }
    stft_reset(&framer->stft);
    handoff_restart(framer->handoff, framer->route);
    framer->played = NULL;
    framer->slack = slack;
    framer->next_frame = framer->timeline->now + framer->stft.framing.hop;
    framer->next_mask = framer->next_frame + slack;
    framer->begin = framer->timeline->now;
    framer->fade_in = fade;
    framer->end = UINT64_MAX;
    framer->fade_out = 0;
}

void framer_set_slack(Framer* framer, uint32_t slack)
{
    framer->next_mask = framer->next_mask + slack - framer->slack;
    framer->slack = slack;
}

uint64_t framer_reached(const Framer* framer)
{
    const uint64_t playing = framer->timeline->now - framer_latency(framer);
    return route_filters(framer->route) ? playing : playing + framer->stft.framing.hop;
}

void framer_end(Framer* framer, uint64_t time, uint32_t fade)
{
    framer->end = time + fade;
    framer->fade_out = fade;
}

uint32_t framer_remaining(const Framer* framer)
{
    return (uint32_t)(framer->end + framer_latency(framer) - framer->timeline->now);
}

// Makes the frame that was complete at time `end`.
static void analyse(Framer* framer, uint64_t end, float* frame)
{
    const float* window[UNSING_MAX_CHANNELS];
    timeline_window(framer->timeline, end, framer->stft.framing.window, window);
    stft_analyse(&framer->stft, window, frame);
}

static float fade_gain(const Framer* framer, uint64_t time)
{
    if (time < framer->begin || time >= framer->end) {
        return 0.0f;
    }
    const uint64_t since = time - framer->begin;
    const uint64_t until = framer->end - time;
    return (since < framer->fade_in ? (float)since / (float)framer->fade_in : 1.0f) *
           (until < framer->fade_out ? (float)until / (float)framer->fade_out : 1.0f);
}

static void add_faded(const Framer* framer, float* restrict to, const float* restrict from,
                      uint64_t time, uint32_t count)
{
    if (time >= framer->begin + framer->fade_in && time + count <= framer->end - framer->fade_out) {
        floats_copy(to, from, count); // Outside any crossfade
        return;
    }
    for (uint32_t i = 0; i < count; ++i) {
        to[i] += fade_gain(framer, time + i) * from[i];
    }
}

// Adds the first `count` samples of `vocal` to the timeline at `time`, in two runs if it wraps.
static void add_vocal(const Framer* framer, uint64_t time, uint32_t count)
{
    const Timeline* timeline = framer->timeline;
    const uint32_t run = timeline_contiguous(timeline, time, count);
    for (uint32_t channel = 0; channel < timeline->channels; ++channel) {
        const float* vocal = framer->vocal[channel];
        add_faded(framer, timeline_vocal(timeline, channel, time), vocal, time, run);
        add_faded(framer, timeline_vocal(timeline, channel, time + run), vocal + run, time + run,
                  count - run);
    }
}

static void play_mask(Framer* framer, const Masked* masked)
{
    const Framing* framing = &framer->stft.framing;
    const uint64_t time = framer->next_mask - framer_latency(framer);
    if (masked->stand_in) {
        analyse(framer, time + framing->synthesis, masked->frame);
    }
    mask_apply(masked->mask, framing, masked->frame, framer->frame);
    stft_synthesise(&framer->stft, framer->frame, framer->vocal);
    add_vocal(framer, time, framing->hop);
}

// When the slack has shrunk, several results are due at once. Every mask is then played, but a
// filter that comes during a crossfade is passed over.
uint32_t framer_before_chunk(Framer* framer)
{
    const uint64_t now = framer->timeline->now;
    while (now >= framer->next_mask) {
        framer->played = handoff_receive(framer->handoff, framer->route);
        if (route_filters(framer->route)) {
            if (convolver_fade_left(&framer->convolver) == 0) {
                convolver_change(&framer->convolver, framer->played->filter);
            }
        } else if (framer->played) {
            play_mask(framer, framer->played);
        }
        framer->next_mask += framer->stft.framing.hop;
    }
    const uint64_t next =
        framer->next_frame < framer->next_mask ? framer->next_frame : framer->next_mask;
    return (uint32_t)(next - now);
}

static void play_filter(Framer* framer, uint32_t count)
{
    const Timeline* timeline = framer->timeline;
    const uint64_t start = timeline->now - count;
    const float* input[UNSING_MAX_CHANNELS];
    for (uint32_t channel = 0; channel < timeline->channels; ++channel) {
        input[channel] = timeline_input(timeline, channel, start);
    }
    convolver_play(&framer->convolver, input, framer->vocal, count);
    add_vocal(framer, start - framer->delay, count);
}

void framer_after_chunk(Framer* framer, uint32_t count)
{
    if (route_filters(framer->route)) {
        play_filter(framer, count);
    }
    if (framer->timeline->now == framer->next_frame) {
        analyse(framer, framer->next_frame, framer->frame);
        handoff_send(framer->handoff, framer->route, framer->next_frame, framer->frame);
        framer->next_frame += framer->stft.framing.hop;
    }
}
