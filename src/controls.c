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
        {"strength", 0.0f, 100.0f, 50.0f, false}, "Strength",
        "50 % is the most faithful split. More takes more voice out of the backing, and some music "
        "with it.",
        .unit = UNIT_PERCENT,
    },
    [UNSING_LOW_CUT] = {
        {"low_cut", 20.0f, 1000.0f, 80.0f, false}, "Low Cut",
        "Everything below this stays in the backing. Raise it if bass or kick drum pass for voice.",
        .unit = UNIT_HERTZ, .logarithmic = true,
    },
    [UNSING_HIGH_CUT] = {
        {"high_cut", 1000.0f, 20000.0f, 16000.0f, false}, "High Cut",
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
        {"focus", 0.0f, 100.0f, 50.0f, false}, "Focus",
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
};

const Preset PRESET_TABLE[PRESET_COUNT] = {
    {"karaoke", "Karaoke", "The backing alone, with more of the voice taken out.",
     .backing_gain = 0.0f, .vocal_gain = -60.0f, .mode = UNSING_BALANCED, .strength = 80.0f},
    {"acapella", "Acapella", "The voice alone, at the best quality.",
     .backing_gain = -60.0f, .vocal_gain = 0.0f, .mode = UNSING_STUDIO, .strength = 50.0f},
    {"guide-vocal", "Guide vocal", "The backing with a quiet voice to follow.",
     .backing_gain = 0.0f, .vocal_gain = -12.0f, .mode = UNSING_BALANCED, .strength = 60.0f},
    {"vocal-up", "Vocal up", "The voice 6 dB further forward.",
     .backing_gain = -3.0f, .vocal_gain = 3.0f, .mode = UNSING_BALANCED, .strength = 50.0f},
    {"live-suppression", "Live suppression", "Turns live voices down, with the least delay.",
     .backing_gain = 0.0f, .vocal_gain = -60.0f, .mode = UNSING_LIVE, .strength = 85.0f},
    {"karaoke-with-harmonies", "Karaoke with harmonies",
     "The backing and its singers, without the lead.",
     .backing_gain = 0.0f, .vocal_gain = -60.0f, .mode = UNSING_BALANCED, .strength = 75.0f,
     .harmonies = UNSING_HARMONIES_KEEP},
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

float preset_value(const Preset* preset, UnsingControl control)
{
    switch (control) {
    case UNSING_BACKING_GAIN:
        return preset->backing_gain;
    case UNSING_VOCAL_GAIN:
        return preset->vocal_gain;
    case UNSING_MODE:
        return (float)preset->mode;
    case UNSING_STRENGTH:
        return preset->strength;
    case UNSING_HARMONIES:
        return (float)preset->harmonies;
    default:
        return CONTROL_TABLE[control].info.initial;
    }
}
