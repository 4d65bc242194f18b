// SPDX-License-Identifier: GPL-3.0-or-later

#include "vst3/plugin.h"

#include "gui/value.h"
#include "stream/engine.h"

#include <math.h>
#include <stdlib.h>

// For a host that asks for the latency before it states a rate.
static const double FIRST_RATE = 48000.0;

// Parameters

bool parameter_exists(v3_param_id id)
{
    return id < CONTROL_COUNT && id != UNSING_FREEWHEEL;
}

int32_t parameter_steps(UnsingControl control)
{
    const UnsingControlInfo* info = &CONTROL_TABLE[control].info;
    return info->whole ? (int32_t)(info->maximum - info->minimum) : 0;
}

float parameter_to_plain(UnsingControl control, double normalised)
{
    const int32_t steps = parameter_steps(control);
    if (steps == 0) {
        return control_at_position(control, normalised);
    }
    const double step = fmin(floor(fmax(normalised, 0.0) * (steps + 1)), steps); // VST3's rule
    return CONTROL_TABLE[control].info.minimum + (float)step;
}

double parameter_from_plain(UnsingControl control, float plain)
{
    const UnsingControlInfo* info = &CONTROL_TABLE[control].info;
    const float value = fminf(fmaxf(plain, info->minimum), info->maximum);
    const int32_t steps = parameter_steps(control);
    return steps ? (double)roundf(value - info->minimum) / steps : control_position(control, value);
}

float parameter_to_control(UnsingControl control, double normalised)
{
    const float plain = parameter_to_plain(control, normalised);
    return control == UNSING_ENABLED ? 1.0f - plain : plain;
}

double parameter_from_control(UnsingControl control, float value)
{
    return parameter_from_plain(control, control == UNSING_ENABLED ? 1.0f - value : value);
}

// The instance

Controls plugin_controls(const Plugin* plugin)
{
    Controls controls;
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        controls.values[control] = plugin->values[control];
    }
    return controls;
}

// The host's period goes through the control, which the engine obeys at once even in a render.
static Controls wanted_controls(const Plugin* plugin)
{
    Controls controls = plugin_controls(plugin);
    if (controls.values[UNSING_HOST_PERIOD] == 0.0f) {
        controls_set(&controls, UNSING_HOST_PERIOD, (float)plugin->period);
    }
    return controls;
}

static uint32_t latch(Plugin* plugin, const Controls* controls)
{
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        plugin->latched[control] = controls->values[control];
    }
    const uint32_t latency = engine_latency_for(controls, plugin->rate, plugin->channels);
    plugin->latency = latency;
    plugin->restart_asked = false;
    return latency;
}

uint32_t plugin_latch(Plugin* plugin)
{
    const Controls wanted = wanted_controls(plugin);
    return latch(plugin, &wanted);
}

// A host that cannot restart gets the new latency all the same, or the control would do nothing.
void plugin_announce_latency(Plugin* plugin)
{
    struct v3_component_handler** handler = plugin->handler;
    const Controls wanted = wanted_controls(plugin);
    if (!handler ||
        engine_latency_for(&wanted, plugin->rate, plugin->channels) == plugin->latency) {
        latch(plugin, &wanted);
    } else if (!atomic_exchange(&plugin->restart_asked, true) &&
               (*handler)->restart_component(handler, V3_RESTART_LATENCY_CHANGED) != V3_OK) {
        plugin_latch(plugin);
    }
}

void plugin_set(Plugin* plugin, UnsingControl control, float value)
{
    const double normalised = parameter_from_control(control, value);
    plugin->shown[control] = normalised;
    plugin->values[control] = parameter_to_control(control, normalised);
}

v3_result plugin_set_handler(void* self, struct v3_component_handler** handler)
{
    Plugin* plugin = object_of(self);
    if (handler) {
        (*handler)->ref(handler);
    }
    if (plugin->handler) {
        (*plugin->handler)->unref(plugin->handler);
    }
    plugin->handler = handler;
    return V3_OK;
}

v3_result plugin_initialize(UNUSED void* self, UNUSED struct v3_funknown** context)
{
    return V3_OK;
}

v3_result plugin_terminate(void* self)
{
    return plugin_set_handler(self, NULL);
}

static void destroy(void* object)
{
    Plugin* plugin = object;
    unsing_free(plugin->engine);
    free(plugin);
}

Plugin* plugin_new(const Interface interfaces[MAX_FACETS], uint32_t channels)
{
    Plugin* plugin = calloc(1, sizeof *plugin);
    if (!plugin) {
        return NULL;
    }
    object_init(&plugin->object, interfaces, destroy);
    plugin->channels = channels;
    plugin->rate = FIRST_RATE;
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        plugin_set(plugin, control, CONTROL_TABLE[control].info.initial);
    }
    plugin_latch(plugin);
    return plugin;
}
