// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/splitter.h"

#include "voice/causal.h"
#include "voice/separator.h"

#include <stdlib.h>

static const float HISTORY_SECONDS = 240.0f;
static const double SHORT_DELAY_SECONDS = 0.002;

Route route_for(const Controls* controls)
{
    const UnsingLiveDelay delay = (UnsingLiveDelay)controls->values[UNSING_LIVE_DELAY];
    const Route route = (Route)controls->values[UNSING_MODE];
    if (route != ROUTE_LIVE || delay == UNSING_LIVE_DELAY_NORMAL) {
        return route;
    }
    return delay == UNSING_LIVE_DELAY_SHORT ? ROUTE_SHORT : ROUTE_NO_DELAY;
}

Framing route_framing(Route route, double rate, uint32_t channels)
{
    return framing_for(route_filters(route) ? UNSING_LIVE : (UnsingMode)route, rate, channels);
}

uint32_t route_delay(Route route, double rate)
{
    if (route_filters(route)) {
        return route == ROUTE_SHORT ? (uint32_t)(SHORT_DELAY_SECONDS * rate) : 0;
    }
    const Framing framing = route_framing(route, rate, 1);
    return framing_delay(&framing);
}

/// Sets `live_delay` and `repeats` to suit the route. While a route fades out, the user's controls
/// already describe the next one.
static VoiceControls controls_on(Route route, VoiceControls controls)
{
    controls.live_delay = route_live_delay(route);
    controls.repeats &= !route_filters(route); // A filter cannot subtract a predicted sound
    return controls;
}

typedef struct {
    Framing framing;
    Separator* separator;
    uint64_t epoch;      ///< The one that the separator remembers, or 0 for none
    uint64_t expected;   ///< The number of the frame that follows the last
    uint32_t before_gap; ///< Frames in the look-ahead from before some were left out
} Lane;

struct Splitter {
    Lane lanes[ROUTE_COUNT];
    Causal causal;
    Arena arena;
    double rate;
    History* history; ///< NULL where the repeats read that of a first pass
    Repeats* repeats;
    uint64_t song;
};

/// Replaces the history by one of `seconds`, or by that of `first_pass` unless that is NULL.
static bool make_repeats(Splitter* splitter, float seconds, const Splitter* first_pass)
{
    const uint32_t channels = splitter->lanes[0].framing.channels;
    History* own = first_pass ? NULL : history_new(splitter->rate, channels, seconds);
    History* history = first_pass ? first_pass->history : own;
    Repeats* repeats = history ? repeats_new(splitter->rate, channels, history, !first_pass) : NULL;
    if (!repeats) {
        history_free(own);
        return false;
    }
    repeats_free(splitter->repeats);
    history_free(splitter->history);
    splitter->repeats = repeats;
    splitter->history = own;
    return true;
}

Splitter* splitter_new(double rate, uint32_t channels)
{
    Splitter* splitter = calloc(1, sizeof(Splitter));
    if (!splitter) {
        return NULL;
    }
    splitter->rate = rate;
    const Framing live = route_framing(ROUTE_LIVE, rate, channels);
    causal_init(&splitter->causal, &live, &splitter->arena);
    bool ready = !splitter->arena.failed;
    for (Route route = 0; route < ROUTE_COUNT && ready; ++route) {
        Lane* lane = &splitter->lanes[route];
        lane->framing = route_framing(route, rate, channels);
        lane->separator = separator_new(&lane->framing, NULL);
        ready = lane->separator != NULL;
    }
    if (!ready || !make_repeats(splitter, HISTORY_SECONDS, NULL)) {
        splitter_free(splitter);
        return NULL;
    }
    return splitter;
}

void splitter_free(Splitter* splitter)
{
    if (!splitter) {
        return;
    }
    for (Route route = 0; route < ROUTE_COUNT; ++route) {
        separator_free(splitter->lanes[route].separator);
    }
    causal_destroy(&splitter->causal);
    arena_destroy(&splitter->arena);
    repeats_free(splitter->repeats);
    history_free(splitter->history);
    free(splitter);
}

UnsingStatus splitter_follow(Splitter* splitter, Splitter* first_pass, uint32_t* lead)
{
    // The shared history is twice as long: one half lies behind the second pass, and one ahead.
    if (!make_repeats(first_pass, 2.0f * HISTORY_SECONDS, NULL) ||
        !make_repeats(splitter, 0.0f, first_pass)) {
        return UNSING_NO_MEMORY;
    }
    *lead =
        (uint32_t)(0.5 * history_windows(first_pass->history) * splitter->lanes[0].framing.window);
    return UNSING_OK;
}

void splitter_step(Splitter* splitter, const FrameInfo* info, Masked* masked)
{
    Lane* lane = &splitter->lanes[info->route];
    if (lane->epoch != info->epoch && lane->epoch != 0) {
        separator_reset(lane->separator);
    }
    lane->epoch = info->epoch;
    if (splitter->song != info->song) {
        repeats_reset(splitter->repeats);
    }
    splitter->song = info->song;

    const VoiceControls controls = controls_on(info->route, info->controls);
    const float* due = separator_step(lane->separator, splitter->repeats, masked->frame,
                                      info->position, &controls, masked->mask);
    floats_copy(masked->frame, due, lane->framing.frame_floats);
    // The repeats are not run on silence, and would go on giving their last reading.
    const bool predicts = controls.repeats && row_dot(due, due, lane->framing.frame_floats) > 0.0f;
    masked->recognition = predicts ? repeats_recognition(splitter->repeats) : 0.0f;
    if (route_filters(info->route)) {
        causal_design(&splitter->causal, masked->frame, masked->mask,
                      route_delay(info->route, splitter->rate), masked->filter);
    }

    if (info->number != lane->expected) {
        lane->before_gap = lane->framing.lookahead;
    }
    lane->expected = info->number + 1;
    masked->stand_in = lane->before_gap > 0;
    lane->before_gap -= masked->stand_in;
}
