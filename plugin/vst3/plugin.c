// SPDX-License-Identifier: GPL-3.0-or-later

/// The component: its life, its buses, its state and its latency.

#include "vst3/plugin.h"

#include "stream/engine.h"

#include <stdlib.h>

// For a host that asks for the latency before it states a rate.
static const double FIRST_RATE = 48000.0;

static Controls current_controls(const Plugin* plugin)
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
    Controls controls = current_controls(plugin);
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

v3_result plugin_initialize(UNUSED void* self, UNUSED struct v3_funknown** context)
{
    return V3_OK;
}

v3_result plugin_terminate(void* self)
{
    return CONTROLLER_METHODS.set_component_handler(self, NULL);
}

static v3_result get_controller_class_id(UNUSED void* self, v3_tuid id)
{
    memset(id, 0, sizeof(v3_tuid));
    return RESULT_NOT_IMPLEMENTED;
}

static v3_result set_io_mode(UNUSED void* self, UNUSED int32_t mode)
{
    return RESULT_NOT_IMPLEMENTED;
}

static int32_t get_bus_count(UNUSED void* self, int32_t media, int32_t direction)
{
    if (media != V3_AUDIO) {
        return 0;
    }
    return direction == V3_INPUT ? 1 : 2;
}

bool bus_exists(int32_t media, int32_t direction, int32_t index)
{
    return index >= 0 && index < get_bus_count(NULL, media, direction);
}

static v3_result get_bus_info(void* self, int32_t media, int32_t direction, int32_t index,
                              struct v3_bus_info* info)
{
    const Plugin* plugin = object_of(self);
    if (!bus_exists(media, direction, index)) {
        return RESULT_INVALID;
    }
    *info = (struct v3_bus_info){
        .media_type = media,
        .direction = direction,
        .channel_count = (int32_t)plugin->channels,
        .bus_type = index == 0 ? V3_MAIN : V3_AUX,
        .flags = index == 0 ? V3_DEFAULT_ACTIVE : 0,
    };
    static const char* const outputs[] = {"Backing", "Vocal"};
    string_from_ascii(info->bus_name, direction == V3_INPUT ? "Input" : outputs[index]);
    return V3_OK;
}

static v3_result get_routing_info(UNUSED void* self, UNUSED struct v3_routing_info* input,
                                  UNUSED struct v3_routing_info* output)
{
    return RESULT_NOT_IMPLEMENTED;
}

// process() goes by the buffers that it is given, as Ardour has played buses that it left inactive.
static v3_result activate_bus(UNUSED void* self, int32_t media, int32_t direction, int32_t index,
                              UNUSED v3_bool active)
{
    return bus_exists(media, direction, index) ? V3_OK : RESULT_INVALID;
}

static v3_result set_active(void* self, v3_bool active)
{
    Plugin* plugin = object_of(self);
    if (active) {
        plugin_latch(plugin);
        plugin->reset_due = true;
    }
    return V3_OK;
}

static v3_result set_state(void* self, struct v3_bstream** stream)
{
    Plugin* plugin = object_of(self);
    Controls controls;
    if (!stream || !state_read(stream, &controls)) {
        return V3_FALSE;
    }
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        plugin_set(plugin, control, controls.values[control]);
    }
    plugin_announce_latency(plugin);
    return V3_OK;
}

static v3_result get_state(void* self, struct v3_bstream** stream)
{
    const Controls controls = current_controls(object_of(self));
    return stream && state_write(stream, &controls) ? V3_OK : V3_FALSE;
}

static const struct v3_component COMPONENT_METHODS = {
    OBJECT_METHODS,
    .initialize = plugin_initialize,
    .terminate = plugin_terminate,
    .get_controller_class_id = get_controller_class_id,
    .set_io_mode = set_io_mode,
    .get_bus_count = get_bus_count,
    .get_bus_info = get_bus_info,
    .get_routing_info = get_routing_info,
    .activate_bus = activate_bus,
    .set_active = set_active,
    .set_state = set_state,
    .get_state = get_state,
};

// Of the host's tempo and position, it needs nothing.
static uint32_t get_context_requirements(UNUSED void* self)
{
    return 0;
}

static const struct v3_process_context_requirements REQUIREMENTS_METHODS = {
    OBJECT_METHODS,
    .get_process_context_requirements = get_context_requirements,
};

static void destroy(void* object)
{
    Plugin* plugin = object;
    unsing_free(plugin->engine);
    free(plugin);
}

Plugin* plugin_new(uint32_t channels)
{
    static const Interface interfaces[MAX_FACETS] = {
        {&COMPONENT_METHODS, {v3_component_iid, v3_plugin_base_iid, v3_funknown_iid}},
        {&PROCESSOR_METHODS, {v3_audio_processor_iid}},
        {&CONTROLLER_METHODS, {v3_edit_controller_iid}},
        {&REQUIREMENTS_METHODS, {v3_process_context_requirements_iid}},
    };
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
