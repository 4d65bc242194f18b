// SPDX-License-Identifier: GPL-3.0-or-later

#include "presets.h"

// clang-format off
const Preset PRESET_TABLE[PRESET_COUNT] = {
    {"karaoke", "Karaoke", "The backing alone, with more of the voice taken out.",
     .backing_gain = 0.0f, .vocal_gain = -60.0f, .mode = UNSING_BALANCED, .strength = 80.0f},
    {"acapella", "Acapella", "The voice alone, at the best quality.",
     .backing_gain = -60.0f, .vocal_gain = 0.0f, .mode = UNSING_STUDIO, .strength = 50.0f},
    {"guide-vocal", "Guide vocal", "The backing with a quiet voice to follow.",
     .backing_gain = 0.0f, .vocal_gain = -12.0f, .mode = UNSING_BALANCED, .strength = 60.0f},
    {"vocal-up", "Vocal up", "The voice 6 dB further forward.",
     .backing_gain = -3.0f, .vocal_gain = 3.0f, .mode = UNSING_BALANCED, .strength = 50.0f},
    {"live-suppression", "Live suppression",
     "Takes voices out of a live signal, with the least delay.",
     .backing_gain = 0.0f, .vocal_gain = -60.0f, .mode = UNSING_LIVE, .strength = 85.0f},
};
// clang-format on

bool preset_sets(UnsingControl control)
{
    return control <= UNSING_ITERATIONS || control == UNSING_FOCUS || control == UNSING_TARGET;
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
    default:
        return unsing_control_info(control)->initial;
    }
}
