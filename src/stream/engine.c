// SPDX-License-Identifier: GPL-3.0-or-later

/// The public engine: a timeline, a lane for each mode, a mixer and a worker.

#include "unsing.h"

#include "stream/float_mode.h"
#include "stream/lane.h"
#include "stream/mixer.h"
#include "stream/slack.h"

#include <stdlib.h>

struct UnsingEngine {
    double rate;
    uint32_t period;      // The caller's, as far as it has been adopted
    uint32_t next_period; // The one that was last stated
    Controls controls;
    Timeline timeline;
    Lane lanes[MODE_COUNT];
    Lane* lane;          // The one being played, or NULL before the first sample
    Lane* previous_lane; // The one that is fading out, or NULL
    Mixer mixer;
    Scheduler scheduler;
};

static VoiceControls controls_voice(const Controls* controls)
{
    return (VoiceControls){
        .strength = controls->values[UNSING_STRENGTH],
        .low_cut = controls->values[UNSING_LOW_CUT],
        .high_cut = controls->values[UNSING_HIGH_CUT],
        .sparsity = controls->values[UNSING_SPARSITY],
        .focus = controls->values[UNSING_FOCUS],
        .iterations = (uint32_t)controls->values[UNSING_ITERATIONS],
        .target = (UnsingTarget)controls->values[UNSING_TARGET],
    };
}

static uint32_t max_u32(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

static uint32_t min_u32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static UnsingMode chosen_mode(const UnsingEngine* engine)
{
    return (UnsingMode)engine->controls.values[UNSING_MODE];
}

// An offline engine has no deadline to meet, and no room for another period.
static uint32_t chosen_period(const UnsingEngine* engine)
{
    const uint32_t period = (uint32_t)engine->controls.values[UNSING_HOST_PERIOD];
    if (period == 0 || !engine->scheduler.worker) {
        return engine->period;
    }
    return min_u32(period, slack_longest_period(engine->rate));
}

static void update_scheduler(UnsingEngine* engine)
{
    const float* values = engine->controls.values;
    const bool freewheeling = values[UNSING_FREEWHEEL] != 0.0f;
    engine->scheduler.render =
        freewheeling ? UNSING_RENDER_OFFLINE : (UnsingRender)values[UNSING_RENDER];
    engine->scheduler.controls = controls_voice(&engine->controls);
}

static bool make_buffers(UnsingEngine* engine, const UnsingConfig* config)
{
    uint32_t delay = 0;
    uint32_t window = 0;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Lane* lane = &engine->lanes[mode];
        const uint32_t limit = config->offline ? slack_for(mode, config->rate, engine->period)
                                               : slack_limit(mode, config->rate);
        if (!lane_init(lane, mode, config->rate, config->channels, limit)) {
            return false;
        }
        delay = max_u32(delay, voice_delay(&lane->layout) + limit);
        window = max_u32(window, lane->layout.window);
    }
    return timeline_init(&engine->timeline, config->channels, delay + window, window);
}

static UnsingStatus start_worker(UnsingEngine* engine, int32_t priority)
{
    Queue* queues[MODE_COUNT];
    for (uint32_t mode = 0; mode < MODE_COUNT; ++mode) {
        queues[mode] = &engine->lanes[mode].pipeline.queue;
    }
    return worker_new(queues, priority, &engine->scheduler.worker);
}

static UnsingStatus set_up(UnsingEngine* engine, const UnsingConfig* config)
{
    engine->rate = config->rate;
    engine->period = engine->next_period = slack_plausible_period(config->rate, config->period);
    engine->controls = controls_initial();
    update_scheduler(engine);

    const FloatMode callers_mode = float_mode_enter();
    const bool made = make_buffers(engine, config);
    float_mode_leave(callers_mode);
    if (!made) {
        return UNSING_NO_MEMORY;
    }
    return config->offline ? UNSING_OK : start_worker(engine, config->priority);
}

static UnsingStatus check_config(const UnsingConfig* config)
{
    if (!config) {
        return UNSING_BAD_ARGUMENT;
    }
    if (!(config->rate >= UNSING_MIN_RATE && config->rate <= UNSING_MAX_RATE)) {
        return UNSING_BAD_RATE;
    }
    const bool fits = config->channels >= 1 && config->channels <= UNSING_MAX_CHANNELS;
    return fits ? UNSING_OK : UNSING_BAD_CHANNELS;
}

UnsingStatus unsing_new(const UnsingConfig* config, UnsingEngine** engine)
{
    if (!engine) {
        return UNSING_BAD_ARGUMENT;
    }
    *engine = NULL;
    const UnsingStatus checked = check_config(config);
    if (checked != UNSING_OK) {
        return checked;
    }
    UnsingEngine* made = calloc(1, sizeof(UnsingEngine));
    if (!made) {
        return UNSING_NO_MEMORY;
    }
    const UnsingStatus status = set_up(made, config);
    if (status != UNSING_OK) {
        unsing_free(made);
        return status;
    }
    *engine = made;
    return UNSING_OK;
}

void unsing_free(UnsingEngine* engine)
{
    if (engine) {
        worker_free(engine->scheduler.worker);
        for (uint32_t mode = 0; mode < MODE_COUNT; ++mode) {
            lane_destroy(&engine->lanes[mode]);
        }
        timeline_destroy(&engine->timeline);
        free(engine);
    }
}

void unsing_reset(UnsingEngine* engine)
{
    timeline_reset(&engine->timeline);
    engine->lane = engine->previous_lane = NULL;
    engine->scheduler.late = 0;
    engine->scheduler.load = 0.0f;
}

void unsing_set(UnsingEngine* engine, UnsingControl control, float value)
{
    if (!controls_set(&engine->controls, control, value)) {
        return;
    }
    update_scheduler(engine);
    const bool gain = control == UNSING_BACKING_GAIN || control == UNSING_VOCAL_GAIN;
    if (engine->lane && (gain || control == UNSING_ENABLED)) {
        mixer_set_gains(&engine->mixer, &engine->controls);
    }
}

void unsing_set_period(UnsingEngine* engine, uint32_t period)
{
    engine->next_period = slack_plausible_period(engine->rate, period);
}

// A longer delay plays the past again, so the old lane covers all of that. A shorter one jumps
// past the old lane, which then fades out from as far as it may have come.
static void switch_lane(UnsingEngine* engine, Lane* lane, uint32_t latency)
{
    Lane* previous = engine->lane;
    const uint64_t now = engine->timeline.now;
    const uint64_t reached = now - lane_latency(previous) + previous->layout.hop;
    lane_end(previous, latency > lane_latency(previous) ? now : reached, engine->mixer.ramp);
    lane_start(lane, now, latency, engine->mixer.ramp);
    mixer_set_delay(&engine->mixer, latency);
    engine->previous_lane = previous;
    engine->lane = lane;
}

// Moves to the chosen mode and latency, unless the last change is still under way.
static void update_lanes(UnsingEngine* engine)
{
    Lane* chosen = &engine->lanes[chosen_mode(engine)];
    Mixer* mixer = &engine->mixer;
    const uint32_t latency = unsing_latency(engine);
    if (!engine->lane) {
        engine->lane = chosen;
        lane_start(chosen, engine->timeline.now, latency, 0);
        mixer_start(mixer, engine->rate, &engine->controls, latency);
    }
    if (engine->previous_lane && lane_remaining(engine->previous_lane, engine->timeline.now) == 0) {
        engine->previous_lane = NULL;
    }
    if (engine->previous_lane || mixer->delay_left > 0) {
        return;
    }
    lane_set_latency(engine->lane, mixer->delay);
    if (chosen != engine->lane) {
        switch_lane(engine, chosen, latency);
    } else if (latency != mixer->delay) {
        // The crossfade reads at both delays, so the lane keeps the shorter until it is over.
        lane_set_latency(chosen, min_u32(latency, mixer->delay));
        mixer_set_delay(mixer, latency);
    }
}

// Processes up to `count` samples, as far as the next event, and returns how many. All of their
// input is read before any output is written.
static uint32_t process_chunk(UnsingEngine* engine, const float* const* input, const Buses* buses,
                              uint32_t offset, uint32_t count)
{
    update_lanes(engine);
    Timeline* timeline = &engine->timeline;
    Lane* previous = engine->previous_lane;
    if (previous) {
        count = min_u32(count, lane_remaining(previous, timeline->now));
        count = min_u32(count, lane_synthesise(previous, timeline, &engine->scheduler));
    }
    count = min_u32(count, lane_synthesise(engine->lane, timeline, &engine->scheduler));
    count =
        mixer_chunk(&engine->mixer, timeline, timeline_contiguous(timeline, timeline->now, count));

    timeline_append(timeline, input, offset, count);
    mixer_play(&engine->mixer, timeline, buses, offset, count);
    if (previous) {
        lane_analyse(previous, timeline, &engine->scheduler);
    }
    lane_analyse(engine->lane, timeline, &engine->scheduler);
    return count;
}

void unsing_process_metered(UnsingEngine* engine, const float* const* input, float* const* backing,
                            float* const* vocal, uint32_t frames, UnsingPeaks* peaks)
{
    if (frames == 0) {
        return;
    }
    // Ardour states another period for a bounce, and goes on compensating the latency that it knew.
    if (engine->next_period != engine->period && !scheduler_may_wait(&engine->scheduler)) {
        engine->period = engine->next_period;
    }
    const Buses buses = {backing, vocal ? vocal : backing, peaks};
    const FloatMode callers_mode = float_mode_enter();
    for (uint32_t done = 0; done < frames;) {
        done += process_chunk(engine, input, &buses, done, frames - done);
    }
    scheduler_wake_worker(&engine->scheduler);
    float_mode_leave(callers_mode);
}

void unsing_process(UnsingEngine* engine, const float* const* input, float* const* backing,
                    float* const* vocal, uint32_t frames)
{
    unsing_process_metered(engine, input, backing, vocal, frames, NULL);
}

uint32_t unsing_latency(const UnsingEngine* engine)
{
    const UnsingMode mode = chosen_mode(engine);
    return voice_delay(&engine->lanes[mode].layout) +
           slack_for(mode, engine->rate, chosen_period(engine));
}

uint64_t unsing_late(const UnsingEngine* engine)
{
    return engine->scheduler.late;
}

float unsing_load(const UnsingEngine* engine)
{
    return 100.0f * engine->scheduler.load;
}

void unsing_picture(const UnsingEngine* engine, UnsingPicture* picture)
{
    if (engine->lane) {
        lane_picture(engine->lane, picture);
    } else {
        *picture = (UnsingPicture){{0.0f}, {0.0f}};
    }
}
