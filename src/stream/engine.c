// SPDX-License-Identifier: GPL-3.0-or-later

/// The public engine: a timeline, a lane for each mode, a mixer and a worker.

#include "unsing.h"

#include "stream/clock.h"
#include "stream/float_mode.h"
#include "stream/lane.h"
#include "stream/mixer.h"
#include "stream/slack.h"

#include <stdlib.h>

struct UnsingEngine {
    double rate;
    uint32_t period;      // The one that the lanes' slack is for
    uint32_t next_period; // The one that was last stated
    Controls controls;
    Timeline timeline;
    Lane lanes[MODE_COUNT];
    Lane* lane;        // The one being played, or NULL before the first sample
    Lane* former_lane; // The one that is handing over to it, or NULL
    Mixer mixer;
    Dispatch dispatch;
    Pace pace;
};

static uint32_t larger(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

static uint32_t smaller(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static UnsingMode chosen_mode(const UnsingEngine* engine)
{
    return (UnsingMode)engine->controls.values[UNSING_MODE];
}

static bool make_buffers(UnsingEngine* engine, const UnsingConfig* config)
{
    uint32_t delay = 0;
    uint32_t window = 0;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Lane* lane = &engine->lanes[mode];
        lane->slack = slack_for(mode, config->rate, engine->period);
        const uint32_t limit = config->offline ? lane->slack : slack_limit(mode, config->rate);
        if (!lane_init(lane, mode, config->rate, config->channels, limit)) {
            return false;
        }
        delay = larger(delay, voice_delay(&lane->layout) + limit);
        window = larger(window, lane->layout.window);
    }
    return timeline_init(&engine->timeline, config->channels, delay + window, window);
}

static UnsingStatus start_worker(UnsingEngine* engine, int32_t priority)
{
    Queue* queues[MODE_COUNT];
    for (uint32_t mode = 0; mode < MODE_COUNT; ++mode) {
        queues[mode] = &engine->lanes[mode].courier.queue;
    }
    return worker_new(queues, priority, &engine->dispatch.worker);
}

static UnsingStatus set_up(UnsingEngine* engine, const UnsingConfig* config)
{
    engine->rate = config->rate;
    engine->period = engine->next_period = slack_plausible_period(config->rate, config->period);
    engine->controls = controls_initial();
    engine->dispatch.controls = controls_voice(&engine->controls);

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
    UnsingStatus status = check_config(config);
    if (status != UNSING_OK) {
        return status;
    }
    UnsingEngine* made = calloc(1, sizeof(UnsingEngine));
    status = made ? set_up(made, config) : UNSING_NO_MEMORY;
    if (status == UNSING_OK) {
        *engine = made;
    } else {
        unsing_free(made);
    }
    return status;
}

void unsing_free(UnsingEngine* engine)
{
    if (engine) {
        worker_free(engine->dispatch.worker);
        for (uint32_t mode = 0; mode < MODE_COUNT; ++mode) {
            lane_destroy(&engine->lanes[mode]);
        }
        timeline_destroy(&engine->timeline);
        free(engine);
    }
}

static void forget_audio(UnsingEngine* engine)
{
    timeline_reset(&engine->timeline);
    engine->lane = engine->former_lane = NULL;
}

void unsing_reset(UnsingEngine* engine)
{
    forget_audio(engine);
    engine->dispatch.late = 0;
    engine->dispatch.load = 0.0f;
    engine->pace = (Pace){0};
}

void unsing_set(UnsingEngine* engine, UnsingControl control, float value)
{
    if (!controls_set(&engine->controls, control, value)) {
        return;
    }
    engine->dispatch.controls = controls_voice(&engine->controls);
    const bool gain = control == UNSING_BACKING_GAIN || control == UNSING_VOCAL_GAIN;
    if (engine->lane && (gain || control == UNSING_ENABLED)) {
        mixer_set_gains(&engine->mixer, &engine->controls);
    }
}

void unsing_set_period(UnsingEngine* engine, uint32_t period)
{
    period = slack_plausible_period(engine->rate, period);
    if (period != engine->next_period) {
        engine->next_period = period;
        engine->pace = (Pace){0};
    }
}

// Ardour states another period for a bounce, and goes on compensating the latency that it knew.
// So this is done only once the host has kept time at its new period.
static void adopt_period(UnsingEngine* engine)
{
    engine->period = engine->next_period;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Lane* lane = &engine->lanes[mode];
        const uint32_t slack = slack_for(mode, engine->rate, engine->period);
        if (slack != lane->slack && (lane == engine->lane || lane == engine->former_lane)) {
            forget_audio(engine);
        }
        lane->slack = slack;
    }
}

// A longer delay plays the past again, so the old lane serves all of that. A shorter one jumps
// past the old lane, which then fades out from as far as it may have come.
static void hand_over(UnsingEngine* engine, Lane* lane)
{
    Lane* former = engine->lane;
    const uint64_t now = engine->timeline.now;
    const bool longer = lane_latency(lane) > lane_latency(former);
    const uint64_t reached = now - lane_latency(former) + former->layout.hop;
    lane_end(former, longer ? now : reached, engine->mixer.glide);
    lane_start(lane, now, engine->mixer.glide);
    mixer_set_delay(&engine->mixer, lane_latency(lane));
    engine->former_lane = former;
    engine->lane = lane;
}

// Starts the chosen mode, unless the last change is still under way.
static void follow_mode(UnsingEngine* engine)
{
    Lane* chosen = &engine->lanes[chosen_mode(engine)];
    if (!engine->lane) {
        engine->lane = chosen;
        lane_start(chosen, engine->timeline.now, 0);
        mixer_start(&engine->mixer, engine->rate, &engine->controls, lane_latency(chosen));
    }
    if (engine->former_lane && lane_remaining(engine->former_lane, engine->timeline.now) == 0) {
        engine->former_lane = NULL;
    }
    if (chosen != engine->lane && !engine->former_lane) {
        hand_over(engine, chosen);
    }
}

// Passes up to `count` samples, as far as the next event, and returns how many. All of their
// input is read before any output is written.
static uint32_t pass_run(UnsingEngine* engine, const float* const* input, const Buses* buses,
                         uint32_t offset, uint32_t count)
{
    follow_mode(engine);
    Timeline* timeline = &engine->timeline;
    Lane* former = engine->former_lane;
    if (former) {
        count = smaller(count, lane_remaining(former, timeline->now));
        count = smaller(count, lane_serve(former, timeline, &engine->dispatch));
    }
    count = smaller(count, lane_serve(engine->lane, timeline, &engine->dispatch));
    count = mixer_run(&engine->mixer, timeline, timeline_run(timeline, timeline->now, count));

    timeline_append(timeline, input, offset, count);
    mixer_play(&engine->mixer, timeline, buses, offset, count);
    if (former) {
        lane_listen(former, timeline, &engine->dispatch);
    }
    lane_listen(engine->lane, timeline, &engine->dispatch);
    return count;
}

static UnsingRender chosen_render(const UnsingEngine* engine)
{
    const float* values = engine->controls.values;
    return values[UNSING_FREEWHEEL] != 0.0f ? UNSING_RENDER_OFFLINE
                                            : (UnsingRender)values[UNSING_RENDER];
}

static Patience enter_call(UnsingEngine* engine, uint32_t frames)
{
    if (!engine->dispatch.worker) {
        return PATIENCE_ENDLESS;
    }
    const double sample = 1.0 / engine->rate;
    const Patience automatic =
        pace_enter(&engine->pace, clock_seconds(CLOCK_MONOTONIC), frames * sample,
                   engine->period * sample, engine->lanes[chosen_mode(engine)].slack * sample);
    const UnsingRender render = chosen_render(engine);
    const bool live = render != UNSING_RENDER_OFFLINE && pace_steady(&engine->pace);
    if (live && engine->next_period != engine->period) {
        adopt_period(engine);
    }
    if (render == UNSING_RENDER_AUTO) {
        return automatic;
    }
    return render == UNSING_RENDER_OFFLINE ? PATIENCE_ENDLESS : PATIENCE_NONE;
}

// Unless the host is in step the worker is left asleep, and the caller solves each frame as it
// falls due. A worker that holds no job cannot be waited for, and cannot be late.
static void leave_call(UnsingEngine* engine)
{
    if (engine->dispatch.worker) {
        if (engine->dispatch.patience == PATIENCE_NONE || pace_in_step(&engine->pace)) {
            dispatch_announce(&engine->dispatch);
        }
        pace_leave(&engine->pace, clock_seconds(CLOCK_MONOTONIC));
    }
}

void unsing_process_metered(UnsingEngine* engine, const float* const* input, float* const* backing,
                            float* const* vocal, uint32_t frames, UnsingPeaks* peaks)
{
    if (frames == 0) {
        return;
    }
    const Buses buses = {backing, vocal, peaks};
    const FloatMode callers_mode = float_mode_enter();
    engine->dispatch.patience = enter_call(engine, frames);
    for (uint32_t done = 0; done < frames;) {
        done += pass_run(engine, input, &buses, done, frames - done);
    }
    leave_call(engine);
    float_mode_leave(callers_mode);
}

void unsing_process(UnsingEngine* engine, const float* const* input, float* const* backing,
                    float* const* vocal, uint32_t frames)
{
    unsing_process_metered(engine, input, backing, vocal, frames, NULL);
}

uint32_t unsing_latency(const UnsingEngine* engine)
{
    return lane_latency(&engine->lanes[chosen_mode(engine)]);
}

uint64_t unsing_late(const UnsingEngine* engine)
{
    return engine->dispatch.late;
}

float unsing_load(const UnsingEngine* engine)
{
    return 100.0f * engine->dispatch.load;
}

void unsing_picture(const UnsingEngine* engine, UnsingPicture* picture)
{
    if (engine->lane) {
        lane_picture(engine->lane, picture);
    } else {
        *picture = (UnsingPicture){{0.0f}, {0.0f}};
    }
}
