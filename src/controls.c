// SPDX-License-Identifier: GPL-3.0-or-later

#include "controls.h"

#include <math.h>
#include <stddef.h>

// clang-format off
const Control CONTROL_TABLE[CONTROL_COUNT] = {
    [UNSING_BACKING_GAIN] = {
        {"backing_gain", -60.0f, 12.0f, 0.0f, false}, "Backing",
        "The level of the backing in the main output.",
        .unit = UNIT_DECIBELS, .lowest = "Off",
    },
    [UNSING_VOCAL_GAIN] = {
        {"vocal_gain", -60.0f, 12.0f, -60.0f, false}, "Vocal",
        "The level of the voice in the main output. A separate vocal output does not change.",
        .unit = UNIT_DECIBELS, .lowest = "Off",
    },
    [UNSING_MODE] = {
        {"mode", UNSING_LIVE, UNSING_STUDIO, UNSING_BALANCED, true}, "Mode",
        "Live has the shortest delay, Studio the cleanest split, and Balanced lies between them.",
        .choices = {"Live", "Balanced", "Studio"}, .sets_latency = true,
    },
    [UNSING_STRENGTH] = {
        {"strength", 0.0f, 100.0f, FAITHFUL_STRENGTH, false}, "Strength",
        "50 % is the most faithful split. More takes more voice out of the backing, and some music "
        "with it.",
        .unit = UNIT_PERCENT,
    },
    [UNSING_LOW_CUT] = {
        {"low_cut", 20.0f, 1000.0f, DEFAULT_LOW_CUT, false}, "Low Cut",
        "Everything below this stays in the backing. Raise it if bass or kick drum pass for voice.",
        .unit = UNIT_HERTZ, .logarithmic = true,
    },
    [UNSING_HIGH_CUT] = {
        {"high_cut", 1000.0f, 20000.0f, DEFAULT_HIGH_CUT, false}, "High Cut",
        "Everything above this stays in the backing. Lower it if cymbals pass for voice.",
        .unit = UNIT_HERTZ, .logarithmic = true,
    },
    [UNSING_SPARSITY] = {
        {"sparsity", 0.25f, 4.0f, 1.0f, false}, "Sparsity",
        "A factor on the solver's lambda. Higher takes less for voice. Try Strength first.",
        .unit = UNIT_FACTOR, .logarithmic = true,
    },
    [UNSING_ITERATIONS] = {
        {"iterations", 0.0f, 16.0f, 0.0f, true}, "Iterations",
        "How long the solver works on each block. More costs more processor time.",
        .lowest = "Auto",
    },
    [UNSING_RENDER] = {
        {"render", UNSING_RENDER_AUTO, UNSING_RENDER_OFFLINE, UNSING_RENDER_AUTO, true}, "Render",
        "Real time never holds up the host. Offline never misses a block. Auto chooses for you.",
        .choices = {"Auto", "Real time", "Offline"}, .fits_host = true,
    },
    [UNSING_ENABLED] = {
        {"enabled", 0.0f, 1.0f, 1.0f, true}, "Enabled",
        "When off, the main output is the input, with the same delay.",
        .toggle = true, .fits_host = true,
    },
    [UNSING_FREEWHEEL] = {
        {"freewheel", 0.0f, 1.0f, 0.0f, true}, "Freewheel",
        "Set by the host while it exports.",
        .toggle = true, .fits_host = true,
    },
    [UNSING_FOCUS] = {
        {"focus", 0.0f, 100.0f, DEFAULT_FOCUS, false}, "Focus",
        "How much to rely on where the singer stands. Lower it for wide or doubled voices. Not "
        "used in mono.",
        .unit = UNIT_PERCENT,
    },
    [UNSING_TARGET] = {
        {"target", UNSING_TARGET_VOICE, UNSING_TARGET_FOREGROUND, UNSING_TARGET_VOICE, true},
        "Target",
        "Voice takes singing and speech. Foreground takes whatever stands out, such as a lead "
        "instrument.",
        .choices = {"Voice", "Foreground"},
    },
    [UNSING_HOST_PERIOD] = {
        {"host_period", 0.0f, 8192.0f, 0.0f, true}, "Host Period",
        "The host's buffer size, if it states a wrong one. Less shortens the delay, and too little "
        "makes blocks late.",
        .unit = UNIT_FRAMES, .lowest = "Auto", .sets_latency = true, .fits_host = true,
    },
    [UNSING_REPEATS] = {
        {"repeats", 0.0f, 1.0f, 1.0f, true}, "Repeats",
        "Remembers the last four minutes. Where the backing plays again, it comes out cleaner, even "
        "under the voice.",
        .choices = {"Off", "On"}, // GStreamer would start a toggle as off
    },
    [UNSING_HARMONIES] = {
        {"harmonies", UNSING_HARMONIES_REMOVE, UNSING_HARMONIES_KEEP, UNSING_HARMONIES_REMOVE, true},
        "Harmonies",
        "Keep takes only the lead singer, and leaves other voices in the backing. It needs "
        "stereo.",
        .choices = {"Remove", "Keep"},
    },
    [UNSING_LIVE_DELAY] = {
        {"live_delay", UNSING_LIVE_DELAY_NORMAL, UNSING_LIVE_DELAY_NONE, UNSING_LIVE_DELAY_NORMAL,
         true},
        "Live Delay",
        "In Live, Short has a delay of 2 ms and None has none. Both split less cleanly, and leave "
        "the repeats out.",
        .choices = {"Normal", "Short", "None"}, .sets_latency = true,
    },
    [UNSING_SCENE] = {
        {"scene", UNSING_SCENE_MUSIC, UNSING_SCENE_SPEECH, UNSING_SCENE_MUSIC, true}, "Scene",
        "Music takes a voice out of a band. Speech takes people who speak out of anything: a "
        "crowd, a street or a film.",
        .choices = {"Music", "Speech"},
    },
};

#define SET(control, value) [UNSING_##control] = {true, (value)}

const Preset PRESET_TABLE[PRESET_COUNT] = {
    {"karaoke", "Karaoke", "The backing alone, with more of the voice taken out.",
     {SET(STRENGTH, 80)}},
    {"acapella", "Acapella", "The voice alone, at the best quality.",
     {SET(BACKING_GAIN, -60), SET(VOCAL_GAIN, 0), SET(MODE, UNSING_STUDIO)}},
    {"guide-vocal", "Guide vocal", "The backing with a quiet voice to follow.",
     {SET(VOCAL_GAIN, -12), SET(STRENGTH, 60)}},
    {"vocal-up", "Vocal up", "The voice 6 dB further forward.",
     {SET(BACKING_GAIN, -3), SET(VOCAL_GAIN, 3)}},
    {"live-suppression", "Live suppression", "Turns voices down as they play, with a short delay.",
     {SET(MODE, UNSING_LIVE), SET(STRENGTH, 85)}},
    {"karaoke-with-harmonies", "Karaoke with harmonies",
     "The backing and its singers, without the lead.",
     {SET(STRENGTH, 75), SET(HARMONIES, UNSING_HARMONIES_KEEP)}},
    {"microphone", "Microphone", "A singer's voice without the band behind it, 2 ms late.",
     {SET(BACKING_GAIN, -60), SET(VOCAL_GAIN, 0), SET(MODE, UNSING_LIVE),
      SET(LIVE_DELAY, UNSING_LIVE_DELAY_SHORT), SET(STRENGTH, 70), SET(LOW_CUT, 20),
      SET(HIGH_CUT, 20000)}},
    {"mute-speech", "Mute speech", "A broadcast or a stream without the people who speak over it.",
     {SET(MODE, UNSING_LIVE), SET(SCENE, UNSING_SCENE_SPEECH), SET(STRENGTH, 75)}},
};
// clang-format on

const UnsingControlInfo* unsing_control_info(UnsingControl control)
{
    return (uint32_t)control < CONTROL_COUNT ? &CONTROL_TABLE[control].info : NULL;
}

const char* unit_symbol(Unit unit)
{
    static const char* const symbols[] = {
        [UNIT_NONE] = "",    [UNIT_PERCENT] = "%", [UNIT_DECIBELS] = "dB",
        [UNIT_HERTZ] = "Hz", [UNIT_FACTOR] = "",   [UNIT_FRAMES] = "frames"};
    return symbols[unit];
}

static float clamp_to_range(const UnsingControlInfo* info, float value)
{
    if (isnan(value)) {
        return info->initial;
    }
    const float clamped = fminf(fmaxf(value, info->minimum), info->maximum);
    return info->whole ? roundf(clamped) : clamped;
}

const char* control_label(UnsingControl control, float value)
{
    const Control* row = &CONTROL_TABLE[control];
    const float held = clamp_to_range(&row->info, value);
    if (row->choices[0]) {
        return row->choices[(size_t)held];
    }
    return held == row->info.minimum ? row->lowest : NULL;
}

// A control in frames turns from 0 through the powers of two, of which this is the first.
static const double FEWEST_FRAMES = 16.0;

static Unit unit_of(UnsingControl control)
{
    return CONTROL_TABLE[control].unit;
}

/// The least change that shows near `value`.
static double resolution(UnsingControl control, double value)
{
    switch (unit_of(control)) {
    case UNIT_DECIBELS:
        return 0.1;
    case UNIT_HERTZ:
        return fmax(1.0, pow(10.0, floor(log10(value)) - 2.0)); // Three digits
    case UNIT_FACTOR:
        return 0.01;
    default:
        return 1.0;
    }
}

float control_rounded(UnsingControl control, double value)
{
    const UnsingControlInfo* info = unsing_control_info(control);
    const double step = resolution(control, value);
    const float rounded = (float)((double)lround(value / step) * step);
    return fminf(fmaxf(rounded, info->minimum), info->maximum);
}

// Counts the powers of two from FEWEST_FRAMES, which is 1.
static double frames_to_notches(double frames)
{
    return frames < FEWEST_FRAMES ? frames / FEWEST_FRAMES : 1.0 + log2(frames / FEWEST_FRAMES);
}

static double notches_to_frames(double notches)
{
    return notches < 1.0 ? 0.0 : FEWEST_FRAMES * exp2(notches - 1.0);
}

// Gains follow a square law, which gives most of the travel to the levels that can be heard.
double control_position(UnsingControl control, float value)
{
    const UnsingControlInfo* info = unsing_control_info(control);
    if (unit_of(control) == UNIT_FRAMES) {
        return frames_to_notches((double)value) / frames_to_notches((double)info->maximum);
    }
    if (CONTROL_TABLE[control].logarithmic) {
        return (double)(logf(value / info->minimum) / logf(info->maximum / info->minimum));
    }
    const double share = (double)((value - info->minimum) / (info->maximum - info->minimum));
    return unit_of(control) == UNIT_DECIBELS ? share * share : share;
}

float control_at_position(UnsingControl control, double position)
{
    const double low = (double)unsing_control_info(control)->minimum;
    const double high = (double)unsing_control_info(control)->maximum;
    const double share = fmin(fmax(position, 0.0), 1.0);
    if (unit_of(control) == UNIT_FRAMES) {
        return control_rounded(control, notches_to_frames(round(share * frames_to_notches(high))));
    }
    if (CONTROL_TABLE[control].logarithmic) {
        return control_rounded(control, low * pow(high / low, share));
    }
    const double linear = unit_of(control) == UNIT_DECIBELS ? sqrt(share) : share;
    return control_rounded(control, low + (high - low) * linear);
}

float control_step(UnsingControl control, float value, int direction, bool fine)
{
    const double from = (double)value;
    if (fine) {
        return control_rounded(control,
                               from + direction * resolution(control, from + 0.5 * direction));
    }
    if (unit_of(control) == UNIT_FRAMES) {
        const double notches = frames_to_notches(from);
        return control_rounded(
            control, notches_to_frames(direction > 0 ? floor(notches) + 1 : ceil(notches) - 1));
    }
    if (CONTROL_TABLE[control].logarithmic) {
        return control_rounded(control, from * exp2(direction / 6.0));
    }
    return control_rounded(control,
                           from + direction * (unit_of(control) == UNIT_PERCENT ? 5.0 : 1.0));
}

Controls controls_initial(void)
{
    Controls controls;
    for (uint32_t i = 0; i < CONTROL_COUNT; ++i) {
        controls.values[i] = CONTROL_TABLE[i].info.initial;
    }
    return controls;
}

bool controls_set(Controls* controls, UnsingControl control, float value)
{
    const UnsingControlInfo* info = unsing_control_info(control);
    if (!info || value == controls->values[control]) {
        return false;
    }
    const float before = controls->values[control];
    controls->values[control] = clamp_to_range(info, value);
    return controls->values[control] != before;
}

float controls_gain(const Controls* controls, UnsingControl control)
{
    const float decibels = controls->values[control];
    return decibels > CONTROL_TABLE[control].info.minimum ? powf(10.0f, decibels / 20.0f) : 0.0f;
}

const char* controls_why_unused(const Controls* controls, UnsingControl control, uint32_t channels)
{
    const float* values = controls->values;
    const bool live = values[UNSING_MODE] == UNSING_LIVE;
    const bool spatial = control == UNSING_FOCUS || control == UNSING_HARMONIES;
    if (control == UNSING_LIVE_DELAY && !live) {
        return "outside Live mode";
    }
    if (control == UNSING_REPEATS && live &&
        values[UNSING_LIVE_DELAY] != UNSING_LIVE_DELAY_NORMAL) {
        return "unless the live delay is Normal";
    }
    if ((spatial || control == UNSING_SCENE) && values[UNSING_TARGET] != UNSING_TARGET_VOICE) {
        return "on the foreground";
    }
    return spatial && channels == 1 ? "on one channel" : NULL;
}

float preset_value(const Preset* preset, UnsingControl control)
{
    return preset->changes[control].is_set ? preset->changes[control].value
                                           : CONTROL_TABLE[control].info.initial;
}
