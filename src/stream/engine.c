// SPDX-License-Identifier: GPL-3.0-or-later

// The public engine. Input is appended to the timeline. The chosen route's framer sends frames of
// it through the hand-off to the splitter, and writes the vocal beside it. The mixer plays both.

#include "stream/engine.h"

#include "stream/framer.h"
#include "stream/mixer.h"
#include "stream/transport.h"
#include "voice/mask.h"

#include <stdlib.h>

// The slack is the solver's time: the samples from sending a frame to needing its result. A mask is
// waited for, so the slack adds to the latency. A filter is not, so the slack only makes it older.

// Live, Balanced and Studio should stay within 20 ms, 120 ms and 1 s. What their windows and
// look-ahead leave of that goes to the slack. Common periods then all give the same latency, and a
// worker without real-time priority has time to be scheduled.
static const double MIN_SLACK_SECONDS[MODE_COUNT] = {
    [UNSING_LIVE] = 0.006,
    [UNSING_BALANCED] = 0.0265,
    [UNSING_STUDIO] = 0.12,
};

// What a solve gets beyond a period, for hosts that call early in one cycle and late in another.
static const double SOLVE_SECONDS = 0.003;

// A filter loses about 0.05 dB for each millisecond of its age, and one that is late does little
// harm. So it gets only the fewest whole periods that last this long.
static const double FILTER_SOLVE_SECONDS = 0.0025;
enum { UNKNOWN_PERIOD = 32 }; // Which gives the slack of 128 frames, at 44.1 and 48 kHz

// Live hosts offer periods of up to 8192 frames. A longer one is the size of a host's buffers, and
// says nothing about its timing. The bounds in seconds are for very high and very low rates.
static const double LONGEST_PERIOD_FRAMES = 8192.0;
static const double LONGEST_PERIOD_MIN_SECONDS = 0.1;
static const double LONGEST_PERIOD_MAX_SECONDS = 0.2;

/// The longest period that the slack can cover, in frames.
static uint32_t slack_longest_period(double rate)
{
    const double frames = fmax(LONGEST_PERIOD_FRAMES, LONGEST_PERIOD_MIN_SECONDS * rate);
    return (uint32_t)fmin(frames, LONGEST_PERIOD_MAX_SECONDS * rate);
}

/// `period` if a live host could have it, else 0, which stands for unknown.
static uint32_t slack_plausible_period(double rate, uint32_t period)
{
    return period <= slack_longest_period(rate) ? period : 0;
}

uint32_t engine_period_from_block(double rate, double longest)
{
    return longest > 0.0 && longest <= LONGEST_PERIOD_MIN_SECONDS * rate ? (uint32_t)longest : 0;
}

/// The slack of a route at a period up to the longest.
static uint32_t slack_for(Route route, double rate, uint32_t period)
{
    if (route_filters(route)) {
        const uint32_t step = period > 0 ? period : UNKNOWN_PERIOD;
        return step * (uint32_t)ceil(FILTER_SOLVE_SECONDS * rate / step);
    }
    const uint32_t least = (uint32_t)(MIN_SLACK_SECONDS[route] * rate);
    const uint32_t needed = period + (uint32_t)(SOLVE_SECONDS * rate);
    return needed > least ? needed : least;
}

static uint32_t latency_for(Route route, double rate, uint32_t period)
{
    return route_delay(route, rate) + (route_filters(route) ? 0 : slack_for(route, rate, period));
}

struct UnsingEngine {
    double rate;
    bool offline;
    bool is_first_pass;
    uint32_t period;       // The caller's, as far as it has been adopted
    uint32_t next_period;  // The one that was last stated
    uint64_t earlier_late; // In the takes before this one, since the last reset
    Controls controls;
    Transport transport;
    Timeline timeline;
    Framer framers[ROUTE_COUNT];
    Framer* framer;          // The one being played, or NULL before the first sound
    Framer* previous_framer; // The one that is fading out, or NULL
    Mixer mixer;
    Splitter* splitter;
    Handoff* handoff;
    UnsingEngine* first_pass; // Or NULL
    Arena arena;
};

static uint32_t max_u32(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

static uint32_t min_u32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

// An offline engine ignores `host_period`: its rings were sized for the period of its config.
static uint32_t chosen_period(const UnsingEngine* engine)
{
    const uint32_t period = (uint32_t)engine->controls.values[UNSING_HOST_PERIOD];
    if (period == 0 || engine->offline) {
        return engine->period;
    }
    return min_u32(period, slack_longest_period(engine->rate));
}

static UnsingStatus set_up(UnsingEngine* engine, const UnsingConfig* config)
{
    engine->rate = config->rate;
    engine->offline = config->offline;
    engine->period = engine->next_period = slack_plausible_period(config->rate, config->period);
    engine->controls = controls_initial();
    engine->transport =
        (Transport){.rate = config->rate, .channels = config->channels, .period = config->period};

    const uint32_t longest = config->offline ? engine->period : slack_longest_period(config->rate);
    uint32_t slack[ROUTE_COUNT];
    uint32_t latency = 0;
    uint32_t window = 0;
    for (Route route = 0; route < ROUTE_COUNT; ++route) {
        slack[route] = slack_for(route, config->rate, longest);
        latency = max_u32(latency, latency_for(route, config->rate, longest));
        window = max_u32(window, route_framing(route, config->rate, config->channels).window);
    }
    engine->splitter = splitter_new(config->rate, config->channels);
    if (!engine->splitter) {
        return UNSING_NO_MEMORY;
    }
    const UnsingStatus status = handoff_new(config, slack, engine->splitter, &engine->handoff);
    if (status != UNSING_OK) {
        return status;
    }
    handoff_set_controls(engine->handoff, &engine->controls);

    timeline_init(&engine->timeline, config->channels, latency + window, window, &engine->arena);
    for (Route route = 0; route < ROUTE_COUNT; ++route) {
        framer_init(&engine->framers[route], route, config->rate, &engine->timeline,
                    engine->handoff, &engine->arena);
    }
    return engine->arena.failed ? UNSING_NO_MEMORY : UNSING_OK;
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
    const FloatMode callers_mode = float_mode_enter();
    const UnsingStatus status = set_up(made, config);
    float_mode_leave(callers_mode);
    if (status != UNSING_OK) {
        unsing_free(made);
        return status;
    }
    *engine = made;
    return UNSING_OK;
}

void unsing_free(UnsingEngine* engine)
{
    while (engine) {
        UnsingEngine* first_pass = engine->first_pass;
        handoff_free(engine->handoff);
        splitter_free(engine->splitter);
        for (Route route = 0; route < ROUTE_COUNT; ++route) {
            framer_destroy(&engine->framers[route]);
        }
        arena_destroy(&engine->arena);
        free(engine);
        engine = first_pass;
    }
}

void unsing_reset(UnsingEngine* engine)
{
    for (; engine; engine = engine->first_pass) {
        timeline_reset(&engine->timeline);
        handoff_reset(engine->handoff);
        engine->framer = engine->previous_framer = NULL;
        engine->earlier_late = 0;
    }
}

void unsing_set(UnsingEngine* engine, UnsingControl control, float value)
{
    if (!controls_set(&engine->controls, control, value)) {
        return;
    }
    handoff_set_controls(engine->handoff, &engine->controls);
    const bool gain = control == UNSING_BACKING_GAIN || control == UNSING_VOCAL_GAIN;
    if (engine->framer && (gain || control == UNSING_ENABLED)) {
        mixer_set_gains(&engine->mixer, &engine->controls);
    }
}

void unsing_set_period(UnsingEngine* engine, uint32_t period)
{
    engine->next_period = slack_plausible_period(engine->rate, period);
    transport_set_period(&engine->transport, period);
}

void unsing_set_transport(UnsingEngine* engine, int64_t frame, bool rolling)
{
    transport_set(&engine->transport, frame, rolling);
}

// The mixer crossfades to the new latency. A longer one plays the recent past again, so the old
// framer must write the vocal for all of that. A shorter one jumps ahead of the old framer, which
// then fades out from as far as it has come.
static void switch_framer(UnsingEngine* engine, Framer* framer, uint32_t slack)
{
    Framer* previous = engine->framer;
    const uint32_t latency = unsing_latency(engine);
    const bool is_longer = latency > framer_latency(previous);
    framer_end(previous, is_longer ? engine->timeline.now : framer_reached(previous),
               engine->mixer.ramp);
    framer_start(framer, slack, engine->mixer.ramp);
    mixer_set_delay(&engine->mixer, latency);
    engine->previous_framer = previous;
    engine->framer = framer;
}

// Moves to the chosen route and period, unless the last change is still under way.
static void update_framers(UnsingEngine* engine)
{
    Framer* chosen = &engine->framers[route_for(&engine->controls)];
    Mixer* mixer = &engine->mixer;
    const uint32_t slack = slack_for(chosen->route, engine->rate, chosen_period(engine));
    if (!engine->framer) {
        engine->framer = chosen;
        framer_start(chosen, slack, 0);
        mixer_start(mixer, engine->rate, &engine->controls, framer_latency(chosen));
    }
    if (engine->previous_framer && framer_remaining(engine->previous_framer) == 0) {
        engine->previous_framer = NULL;
    }
    if (engine->previous_framer || mixer->delay_left > 0) {
        return;
    }
    Framer* playing = engine->framer;
    framer_set_slack(playing, playing->slack + mixer->delay - framer_latency(playing));
    if (chosen != playing) {
        switch_framer(engine, chosen, slack);
    } else if (route_filters(chosen->route)) {
        framer_set_slack(chosen, slack);
    } else if (slack != chosen->slack) {
        // The crossfade reads at both latencies, so the framer keeps the shorter until it is over.
        // It then catches up with the mixer, above.
        framer_set_slack(chosen, min_u32(slack, chosen->slack));
        mixer_set_delay(mixer, chosen->delay + slack);
    }
}

// Processes up to `count` samples, as far as the next event, and returns how many. All of their
// input is read before any output is written.
static uint32_t process_chunk(UnsingEngine* engine, const float* const* input, const Buses* buses,
                              uint32_t offset, uint32_t count)
{
    update_framers(engine);
    Timeline* timeline = &engine->timeline;
    Framer* previous = engine->previous_framer;
    if (previous) {
        // Limit chunks to Short's delay during a crossfade. Otherwise Short would write its vocal
        // into samples that the mixer has yet to read for None.
        count = min_u32(count, engine->framers[ROUTE_SHORT].delay);
        count = min_u32(count, framer_remaining(previous));
        count = min_u32(count, framer_before_chunk(previous));
    }
    count = min_u32(count, framer_before_chunk(engine->framer));
    count =
        mixer_chunk(&engine->mixer, timeline, timeline_contiguous(timeline, timeline->now, count));

    timeline_append(timeline, input, offset, count);
    if (previous) {
        framer_after_chunk(previous, count);
    }
    framer_after_chunk(engine->framer, count);
    mixer_play(&engine->mixer, timeline, buses, offset, count);
    return count;
}

// Starts afresh where the transport says so, and then waits for the take's first sound. Returns the
// frames of silence that it has played meanwhile.
static uint32_t follow_transport(UnsingEngine* engine, const float* const* input,
                                 const Buses* buses, uint32_t frames)
{
    Transport* transport = &engine->transport;
    const bool freewheeling = engine->controls.values[UNSING_FREEWHEEL] != 0.0f;
    if (transport_advance(transport, input, frames, freewheeling, unsing_latency(engine))) {
        const uint64_t late = unsing_late(engine);
        unsing_reset(engine);
        engine->earlier_late = late;
    }
    const uint32_t silent =
        engine->framer ? 0 : transport_leading_silence(transport, input, frames);
    for (uint32_t channel = 0; silent > 0 && channel < transport->channels; ++channel) {
        floats_clear(buses->vocal[channel], silent);
        floats_clear(buses->backing[channel], silent);
    }
    return silent;
}

void unsing_process_metered(UnsingEngine* engine, const float* const* input, float* const* backing,
                            float* const* vocal, uint32_t frames, UnsingPeaks* peaks)
{
    if (frames == 0) {
        return;
    }
    // A render keeps the old period: Ardour states another for a bounce, but goes on compensating
    // for the latency that it knew.
    if (engine->next_period != engine->period && !handoff_may_wait(engine->handoff)) {
        engine->period = engine->next_period;
    }
    const Buses buses = {backing, vocal ? vocal : backing, peaks};
    const FloatMode callers_mode = float_mode_enter();
    for (uint32_t done = follow_transport(engine, input, &buses, frames); done < frames;) {
        done += process_chunk(engine, input, &buses, done, frames - done);
    }
    handoff_wake(engine->handoff);
    float_mode_leave(callers_mode);
}

void unsing_process(UnsingEngine* engine, const float* const* input, float* const* backing,
                    float* const* vocal, uint32_t frames)
{
    unsing_process_metered(engine, input, backing, vocal, frames, NULL);
}

uint32_t unsing_latency(const UnsingEngine* engine)
{
    return latency_for(route_for(&engine->controls), engine->rate, chosen_period(engine));
}

uint32_t engine_latency_for(const Controls* controls, double rate)
{
    const uint32_t period = (uint32_t)controls->values[UNSING_HOST_PERIOD];
    return latency_for(route_for(controls), rate, min_u32(period, slack_longest_period(rate)));
}

uint64_t unsing_late(const UnsingEngine* engine)
{
    return engine->earlier_late + handoff_meters(engine->handoff).late;
}

float unsing_load(const UnsingEngine* engine)
{
    return 100.0f * handoff_meters(engine->handoff).load;
}

float unsing_recognition(const UnsingEngine* engine)
{
    return engine->framer && engine->framer->played ? engine->framer->played->recognition : 0.0f;
}

UnsingStatus unsing_add_first_pass(UnsingEngine* engine, UnsingEngine** first_pass, uint32_t* lead)
{
    if (!engine || !first_pass || !lead || !engine->offline || engine->framer ||
        engine->first_pass || engine->is_first_pass) {
        return UNSING_BAD_ARGUMENT;
    }
    const UnsingConfig config = {
        .rate = engine->rate, .channels = engine->timeline.channels, .offline = true};
    UnsingStatus status = unsing_new(&config, first_pass);
    if (status == UNSING_OK) {
        status = splitter_follow(engine->splitter, (*first_pass)->splitter, lead);
    }
    if (status != UNSING_OK) {
        unsing_free(*first_pass);
        *first_pass = NULL;
        return status;
    }
    for (UnsingControl control = 0; unsing_control_info(control); ++control) {
        unsing_set(*first_pass, control, engine->controls.values[control]);
    }
    engine->first_pass = *first_pass;
    engine->first_pass->is_first_pass = true;
    return UNSING_OK;
}

UnsingStatus unsing_add_scout(UnsingEngine* engine, UnsingEngine** first_pass, uint32_t* lead)
{
    return unsing_add_first_pass(engine, first_pass, lead);
}

void unsing_picture(const UnsingEngine* engine, UnsingPicture* picture)
{
    const Masked* played = engine->framer ? engine->framer->played : NULL;
    if (played) {
        mask_draw(&engine->framer->stft.framing, played->frame, played->mask, picture);
    } else {
        *picture = (UnsingPicture){{0.0f}, {0.0f}};
    }
}
