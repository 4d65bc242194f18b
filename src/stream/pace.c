// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/pace.h"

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

// Being preempted can fake one beat, and hardly two.
enum { BEATS_TO_STOP_WAITING = 2, BEATS_TO_STOP_HELPING = 8 };

static double larger(double a, double b)
{
    return a > b ? a : b;
}

static void update_lead(Pace* pace, double elapsed)
{
    // A host that is hardly ever away is held up by the plugin, and not by a clock.
    const double taken = pace->away < AWAY_SHARE * pace->burst ? pace->away : elapsed;
    pace->lead = larger(0.0, pace->lead + pace->burst - CLOCK_TOLERANCE * taken);
    pace->doubt = larger(0.0, pace->doubt - pace->burst);
    if (pace->lead > RENDER_LEAD_SECONDS) {
        pace->lead = RENDER_LEAD_SECONDS;
        pace->doubt = DOUBT_SECONDS;
    }
}

static void judge_burst(Pace* pace, double now)
{
    const double elapsed = now - pace->began;
    const bool kept_time =
        elapsed >= ELAPSED_SHARE * pace->burst && pace->away >= AWAY_SHARE * pace->burst;
    if (!kept_time && pace->burst < LONGEST_BURST_SECONDS) {
        return;
    }
    if (!kept_time) {
        pace->beats = 0;
    } else if (pace->beats < BEATS_TO_STOP_HELPING) {
        ++pace->beats;
    }
    update_lead(pace, elapsed);
    pace->usual = pace->longest;
    pace->burst = 0.0;
}

static void add_call(Pace* pace, double now, double audio)
{
    pace->away += now - pace->left;
    if (pace->burst >= SHORTEST_BURST_SECONDS) {
        judge_burst(pace, now);
    }
    if (pace->burst == 0.0) {
        pace->began = now;
        pace->away = 0.0;
        pace->longest = 0.0;
    }
    pace->burst += audio;
    pace->longest = larger(pace->longest, audio);
}

// Whether the burst has grown past what this host has been giving at once, so that a render may
// be starting. Half the slack is harmless.
static bool hurried(const Pace* pace, double period, double slack)
{
    const double cycle = larger(period, pace->usual);
    const bool straight_back =
        pace->burst > cycle + CYCLE_TOLERANCE_SECONDS && pace->away < AWAY_SHARE * cycle;
    return pace->burst > 0.5 * slack && (straight_back || pace->burst > JITTER_CYCLES * cycle);
}

Patience pace_enter(Pace* pace, double now, double audio, double period, double slack)
{
    add_call(pace, now, audio);
    if (hurried(pace, period, slack)) {
        pace->beats = 0;
    }
    if (pace->beats < BEATS_TO_STOP_WAITING) {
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

bool pace_steady(const Pace* pace)
{
    return pace->beats == BEATS_TO_STOP_HELPING && !pace_rendering(pace);
}
