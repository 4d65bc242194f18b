// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/pace.h"

#include <math.h>

// A burst has kept time once this share of its length has passed, and this share outside calls.
static const double ELAPSED_SHARE = 0.75;
static const double AWAY_SHARE = 0.25;

// A burst is judged between these lengths: a shorter one keeps time by chance.
static const double SHORTEST_BURST_SECONDS = 0.0003;
static const double LONGEST_BURST_SECONDS = 0.1;

// A host renders once it is this far ahead of a clock that runs a little fast, as a sound card's
// may, and until it has not been for this much audio.
static const double RENDER_LEAD_SECONDS = 0.1;
static const double CLOCK_TOLERANCE = 1.02;
static const double DOUBT_SECONDS = 0.25;

// The cycles of a live host may vary this much in length, and jitter may make a burst of this many.
static const double CYCLE_TOLERANCE_SECONDS = 0.001;
static const double JITTER_CYCLES = 2.5;

// A host that stays away for longer has paused, and will not catch up.
static const double LONGEST_DROPOUT_SECONDS = 1.0;

// Being preempted can fake one beat, and hardly two. Among dropouts it takes more to be sure.
enum { BEATS_TO_STOP_WAITING = 2, BEATS_TO_FORGET_A_DROPOUT = 5, BEATS_TO_STOP_HELPING = 8 };

typedef struct {
    double now;
    double audio;
    double period;
    double slack;
} Call;

// What this host has been giving at once.
static double cycle_of(const Pace* pace, const Call* call)
{
    return fmax(call->period, pace->usual);
}

// How far a live host may be off its schedule, either way, before that means anything.
static double leeway(const Pace* pace, const Call* call)
{
    const double cycle = cycle_of(pace, call);
    return fmax(0.5 * cycle, 0.5 * call->slack - cycle);
}

static bool beating(const Pace* pace)
{
    return pace->beats >= BEATS_TO_STOP_WAITING;
}

static bool catching_up(const Pace* pace)
{
    return pace->due > 0.0 && (pace->dropped || !beating(pace));
}

static void update_lead(Pace* pace, double elapsed)
{
    // A host that is hardly ever away is held up by the plugin, and not by a clock.
    const double taken = pace->away < AWAY_SHARE * pace->burst ? pace->away : elapsed;
    pace->lead = fmax(0.0, pace->lead + pace->burst - CLOCK_TOLERANCE * taken);
    pace->doubt = fmax(0.0, pace->doubt - pace->burst);
    if (pace->lead > RENDER_LEAD_SECONDS) {
        pace->lead = RENDER_LEAD_SECONDS;
        pace->doubt = DOUBT_SECONDS;
        pace->due = 0.0;
    }
}

static bool kept_time(const Pace* pace, const Call* call)
{
    // A host has caught up when it first rests again.
    if (catching_up(pace) && pace->beats == 0) {
        return call->now - pace->left >= AWAY_SHARE * fmin(cycle_of(pace, call), pace->burst);
    }
    return call->now - pace->began >= ELAPSED_SHARE * pace->burst &&
           pace->away >= AWAY_SHARE * pace->burst;
}

// The schedule follows a host that keeps time. One that comes late loses its beats instead, and
// keeps the schedule that it may now catch up with.
static void update_schedule(Pace* pace, const Call* call)
{
    if (pace->due == 0.0) {
        pace->due = pace_steady(pace) ? call->now : 0.0;
        pace->dropped = false;
        return;
    }
    pace->due += pace->burst;
    if (call->now - (pace->began + pace->burst) > leeway(pace, call)) {
        pace->beats = 0;
        pace->dropped = true;
    }
    const bool on_time = call->now - pace->due <= leeway(pace, call);
    if (beating(pace) && (on_time || !pace->dropped || pace->beats >= BEATS_TO_FORGET_A_DROPOUT)) {
        pace->due = call->now;
        pace->dropped = false;
    }
}

static void judge_burst(Pace* pace, const Call* call)
{
    const bool beat = kept_time(pace, call);
    if (!beat && pace->burst < LONGEST_BURST_SECONDS) {
        return;
    }
    if (!catching_up(pace)) {
        update_lead(pace, call->now - pace->began);
    }
    if (!beat) {
        pace->beats = 0;
    } else if (pace->beats < BEATS_TO_STOP_HELPING) {
        ++pace->beats;
    }
    update_schedule(pace, call);
    pace->usual = pace->longest;
    pace->burst = 0.0;
}

static void add_call(Pace* pace, const Call* call)
{
    pace->away += call->now - pace->left;
    if (pace->burst >= SHORTEST_BURST_SECONDS) {
        judge_burst(pace, call);
    }
    if (pace->burst == 0.0) {
        pace->began = call->now;
        pace->away = 0.0;
        pace->longest = 0.0;
    }
    pace->burst += call->audio;
    pace->longest = fmax(pace->longest, call->audio);
}

// Whether the burst has grown past a cycle, so that a render may be starting. Half the slack is
// harmless, and all of it in a single call.
static bool hurried(const Pace* pace, const Call* call)
{
    const double cycle = cycle_of(pace, call);
    const double harmless = pace->burst > call->audio ? 0.5 * call->slack : call->slack;
    const bool straight_back =
        pace->burst > cycle + CYCLE_TOLERANCE_SECONDS && pace->away < AWAY_SHARE * cycle;
    return pace->burst > harmless && (straight_back || pace->burst > JITTER_CYCLES * cycle);
}

// Whether the schedule had called for all of the burst by now. A render soon gets ahead of it.
// A burst that began on time has woken the worker, so its own frames must be waited for.
static bool overdue(const Pace* pace, const Call* call)
{
    const double behind = call->now - (pace->due + pace->burst - cycle_of(pace, call));
    return behind > -leeway(pace, call) && behind < LONGEST_DROPOUT_SECONDS &&
           (pace->dropped || pace->burst < fmin(call->slack, LONGEST_BURST_SECONDS));
}

Patience pace_enter(Pace* pace, double now, double audio, double period, double slack)
{
    const Call call = {now, audio, period, slack};
    add_call(pace, &call);
    if (hurried(pace, &call)) {
        pace->beats = 0;
    }
    if (catching_up(pace) && !overdue(pace, &call)) {
        pace->due = 0.0;
    }
    if (!beating(pace) && !catching_up(pace)) {
        return pace_rendering(pace) ? PATIENCE_ENDLESS : PATIENCE_LIMITED;
    }
    // What falls due within the call that delivers it can never be on time.
    return pace_steady(pace) && audio <= slack ? PATIENCE_NONE : PATIENCE_HELP;
}

void pace_leave(Pace* pace, double now)
{
    pace->left = now;
}

bool pace_rendering(const Pace* pace)
{
    return pace->doubt > 0.0;
}

bool pace_in_step(const Pace* pace)
{
    return beating(pace) && !catching_up(pace) && !pace_rendering(pace);
}

bool pace_steady(const Pace* pace)
{
    return pace->beats == BEATS_TO_STOP_HELPING && !pace_rendering(pace);
}
