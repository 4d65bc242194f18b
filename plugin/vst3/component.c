// SPDX-License-Identifier: GPL-3.0-or-later

/// The component: its buses, its activation and its state.

#include "vst3/interfaces.h"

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
    return direction == V3_INPUT ? 1 : OUTPUT_BUSES;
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
    plugin->active = active;
    if (active) {
        plugin->restart_asked = false;
        plugin->reset_due = true;
    }
    return V3_OK;
}

// The host hears of a new latency later: see plugin_restart().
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
    return V3_OK;
}

static v3_result get_state(void* self, struct v3_bstream** stream)
{
    const Controls controls = plugin_shown_controls(object_of(self));
    return stream && state_write(stream, &controls) ? V3_OK : V3_FALSE;
}

const struct v3_component COMPONENT_METHODS = {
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
