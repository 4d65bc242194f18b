// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/controls.h"

#include <math.h>

static const UnsingControlInfo INFO[CONTROL_COUNT] = {
    [UNSING_BACKING_GAIN] = {"backing_gain", -60.0f, 12.0f, 0.0f, false},
    [UNSING_VOCAL_GAIN] = {"vocal_gain", -60.0f, 12.0f, -60.0f, false},
    [UNSING_MODE] = {"mode", UNSING_LIVE, UNSING_STUDIO, UNSING_BALANCED, true},
    [UNSING_STRENGTH] = {"strength", 0.0f, 100.0f, 50.0f, false},
    [UNSING_LOW_CUT] = {"low_cut", 20.0f, 1000.0f, 80.0f, false},
    [UNSING_HIGH_CUT] = {"high_cut", 1000.0f, 20000.0f, 16000.0f, false},
    [UNSING_SPARSITY] = {"sparsity", 0.25f, 4.0f, 1.0f, false},
    [UNSING_ITERATIONS] = {"iterations", 0.0f, 16.0f, 0.0f, true},
    [UNSING_RENDER] = {"render", UNSING_RENDER_AUTO, UNSING_RENDER_OFFLINE, UNSING_RENDER_AUTO,
                       true},
    [UNSING_ENABLED] = {"enabled", 0.0f, 1.0f, 1.0f, true},
    [UNSING_FREEWHEEL] = {"freewheel", 0.0f, 1.0f, 0.0f, true},
    [UNSING_FOCUS] = {"focus", 0.0f, 100.0f, 50.0f, false},
    [UNSING_TARGET] = {"target", UNSING_TARGET_VOICE, UNSING_TARGET_FOREGROUND, UNSING_TARGET_VOICE,
                       true},
    [UNSING_HOST_PERIOD] = {"host_period", 0.0f, 8192.0f, 0.0f, true},
};

const UnsingControlInfo* unsing_control_info(UnsingControl control)
{
    return (uint32_t)control < CONTROL_COUNT ? &INFO[control] : NULL;
}

Controls controls_initial(void)
{
    Controls controls;
    for (uint32_t i = 0; i < CONTROL_COUNT; ++i) {
        controls.values[i] = INFO[i].initial;
    }
    return controls;
}

static float clamp_to_range(const UnsingControlInfo* info, float value)
{
    if (isnan(value)) {
        return info->initial;
    }
    const float clamped = fminf(fmaxf(value, info->minimum), info->maximum);
    return info->whole ? roundf(clamped) : clamped;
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
    return decibels > INFO[control].minimum ? powf(10.0f, decibels / 20.0f) : 0.0f;
}

VoiceControls controls_voice(const Controls* controls)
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
