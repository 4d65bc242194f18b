// SPDX-License-Identifier: GPL-3.0-or-later

#include "vst3/plugin.h"

#include "base/system.h"
#include "gui/value.h"
#include "stream/engine.h"

#include <math.h>
#include <stdlib.h>

// For a host that asks for the latency before it states a rate.
static const double FIRST_RATE = 48000.0;

// Parameters

bool parameter_is_control(v3_param_id id)
{
    return id < CONTROL_COUNT && id != UNSING_FREEWHEEL;
}

int32_t parameter_step(double normalised, int32_t steps)
{
    return (int32_t)fmin(floor(fmax(normalised, 0.0) * (steps + 1)), steps);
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
    return CONTROL_TABLE[control].info.minimum + (float)parameter_step(normalised, steps);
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

// Controls and programs

void plugin_set_parameter(Plugin* plugin, UnsingControl control, double normalised)
{
    plugin->shown[control] = fmin(fmax(normalised, 0.0), 1.0);
    plugin->values[control] = parameter_to_control(control, normalised);
}

void plugin_set(Plugin* plugin, UnsingControl control, float value)
{
    plugin_set_parameter(plugin, control, parameter_from_control(control, value));
}

Controls plugin_shown_controls(const Plugin* plugin)
{
    Controls controls;
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        controls.values[control] = parameter_to_control(control, plugin->shown[control]);
    }
    return controls;
}

static bool match_preset(const Controls* controls, const Preset* preset)
{
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        if (!CONTROL_TABLE[control].fits_host &&
            controls->values[control] != preset_value(preset, control)) {
            return false;
        }
    }
    return true;
}

int32_t plugin_program(const Plugin* plugin)
{
    const Controls controls = plugin_shown_controls(plugin);
    for (int32_t preset = 0; preset < PRESET_COUNT; ++preset) {
        if (match_preset(&controls, &PRESET_TABLE[preset])) {
            return preset + 1;
        }
    }
    return PROGRAM_CUSTOM;
}

void plugin_set_program(Plugin* plugin, double normalised)
{
    const int32_t program = parameter_step(normalised, PROGRAM_COUNT - 1);
    if (program == PROGRAM_CUSTOM || program == plugin_program(plugin)) {
        return;
    }
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        if (!CONTROL_TABLE[control].fits_host) {
            plugin_set(plugin, control, preset_value(&PRESET_TABLE[program - 1], control));
        }
    }
    plugin->program_changed = true;
}

// The latency

// The host's period goes through the control, which the engine obeys at once even in a render.
static Controls wanted_controls(const Plugin* plugin)
{
    Controls controls;
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        controls.values[control] = plugin->values[control];
    }
    if (controls.values[UNSING_HOST_PERIOD] == 0.0f) {
        controls_set(&controls, UNSING_HOST_PERIOD, (float)plugin->period);
    }
    return controls;
}

Controls plugin_played_controls(Plugin* plugin)
{
    Controls controls = wanted_controls(plugin);
    const bool waiting = plugin->restart_asked;
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        if (CONTROL_TABLE[control].sets_latency && waiting) {
            controls.values[control] = plugin->latched[control];
        } else if (CONTROL_TABLE[control].sets_latency) {
            plugin->latched[control] = controls.values[control];
        }
    }
    return controls;
}

uint32_t plugin_latency(const Plugin* plugin)
{
    const Controls wanted = wanted_controls(plugin);
    return engine_latency_for(&wanted, plugin->rate);
}

uint32_t plugin_tell_latency(Plugin* plugin)
{
    plugin->restart_asked = false;
    const Controls played = plugin_played_controls(plugin);
    const uint32_t latency = engine_latency_for(&played, plugin->rate);
    plugin->told_latency = (int32_t)latency;
    return latency;
}

// The host

int32_t plugin_news(const Plugin* plugin)
{
    if (!plugin->active) {
        return 0;
    }
    const int32_t told = plugin->told_latency;
    const bool new_latency =
        told >= 0 && !plugin->restart_asked && told != (int32_t)plugin_latency(plugin);
    return (new_latency ? V3_RESTART_LATENCY_CHANGED : 0) |
           (plugin->program_changed ? V3_RESTART_PARAM_VALUES_CHANGED : 0);
}

// Each piece of news is told once, whatever the host makes of it.
void plugin_restart(Plugin* plugin)
{
    struct v3_component_handler** handler = plugin->handler;
    const int32_t news = handler ? plugin_news(plugin) : 0;
    if (news & V3_RESTART_PARAM_VALUES_CHANGED) {
        plugin->program_changed = false;
    }
    if (news & V3_RESTART_LATENCY_CHANGED) {
        plugin->told_latency = (int32_t)plugin_latency(plugin);
        plugin->restart_asked = !plugin->in_ardour; // There the new latency is playing already
    }
    // A host that cannot restart gets the new latency all the same, or the control would do
    // nothing.
    if (news && (*handler)->restart_component(handler, news) != V3_OK) {
        plugin->restart_asked = false;
    }
}

void plugin_announce(Plugin* plugin)
{
    if (!plugin->in_ardour) {
        plugin_restart(plugin);
    }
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

// Mixbus is built from Ardour's source.
static bool is_ardour(struct v3_funknown** context)
{
    void* found = NULL;
    if (!context ||
        (*context)->query_interface(context, v3_host_application_iid, &found) != V3_OK) {
        return false;
    }
    struct v3_host_application** host = found;
    v3_str_128 name = {0};
    (*host)->get_name(host, name);
    (*host)->unref(host);
    char start[sizeof "Ardour"];
    string_to_ascii(start, sizeof start, name);
    return strcmp(start, "Ardour") == 0 || strcmp(start, "Mixbus") == 0;
}

v3_result plugin_initialize(void* self, struct v3_funknown** context)
{
    Plugin* plugin = object_of(self);
    plugin->in_ardour = is_ardour(context);
    plugin->gui_thread = thread_id();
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
    plugin->told_latency = -1;
    return plugin;
}
