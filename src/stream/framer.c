// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/framer.h"

#include "voice/mask.h"

void framer_init(Framer* framer, const Framing* framing, Timeline* timeline, Handoff* handoff,
                 Arena* arena)
{
    *framer = (Framer){
        .timeline = timeline,
        .handoff = handoff,
        .frame = arena_cleared(arena, framing->frame_floats),
        .vocal = arena_cleared(arena, (size_t)framing->channels * framing->hop),
    };
    stft_init(&framer->stft, framing, arena);
}

void framer_start(Framer* framer, uint32_t latency, uint32_t fade)
{
    framer->slack = latency - framing_delay(&framer->stft.framing);
    stft_reset(&framer->stft);
    handoff_restart(framer->handoff, framer->stft.framing.mode);
    framer->played = NULL;
    framer->next_frame = framer->timeline->now + framer->stft.framing.hop;
    framer->next_mask = framer->next_frame + framer->slack;
    framer->begin = framer->timeline->now;
    framer->fade_in = fade;
    framer->end = UINT64_MAX;
    framer->fade_out = 0;
}

void framer_set_latency(Framer* framer, uint32_t latency)
{
    framer->next_mask = framer->next_mask + latency - framer_latency(framer);
    framer->slack = latency - framing_delay(&framer->stft.framing);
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

void framer_analyse(Framer* framer)
{
    if (framer->timeline->now == framer->next_frame) {
        analyse(framer, framer->next_frame, framer->frame);
        handoff_send(framer->handoff, framer->stft.framing.mode, framer->next_frame, framer->frame);
        framer->next_frame += framer->stft.framing.hop;
    }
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

static void add_vocal(const Framer* framer, float* restrict to, const float* restrict from,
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

static void synthesise(Framer* framer, const Masked* masked)
{
    const Framing* framing = &framer->stft.framing;
    Timeline* timeline = framer->timeline;
    const uint64_t time = framer->next_mask - framer_latency(framer);
    if (masked->stand_in) {
        analyse(framer, time + framing->synthesis, masked->frame);
    }
    float* vocal[UNSING_MAX_CHANNELS];
    for (uint32_t channel = 0; channel < framing->channels; ++channel) {
        vocal[channel] = framer->vocal + (size_t)channel * framing->hop;
    }
    mask_apply(masked->mask, framing, masked->frame, framer->frame);
    stft_synthesise(&framer->stft, framer->frame, vocal);

    const uint32_t run = timeline_contiguous(timeline, time, framing->hop);
    for (uint32_t channel = 0; channel < framing->channels; ++channel) {
        add_vocal(framer, timeline_vocal(timeline, channel, time), vocal[channel], time, run);
        add_vocal(framer, timeline_vocal(timeline, channel, time + run), vocal[channel] + run,
                  time + run, framing->hop - run);
    }
}

uint32_t framer_synthesise(Framer* framer)
{
    const uint64_t now = framer->timeline->now;
    while (now >= framer->next_mask) { // Several are due when the latency has shrunk
        framer->played = handoff_receive(framer->handoff, framer->stft.framing.mode);
        if (framer->played) {
            synthesise(framer, framer->played);
        }
        framer->next_mask += framer->stft.framing.hop;
    }
    const uint64_t next =
        framer->next_frame < framer->next_mask ? framer->next_frame : framer->next_mask;
    return (uint32_t)(next - now);
}
