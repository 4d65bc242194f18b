// SPDX-License-Identifier: GPL-3.0-or-later

/// The edit controller: the table of controls as VST3's parameters.

#include "vst3/interfaces.h"

#include "gui/value.h"

#include <math.h>

enum { PARAMETER_COUNT = CONTROL_COUNT - 1 };

// Hosts add the unit.
static Text plain_text(UnsingControl control, float plain)
{
    if (CONTROL_TABLE[control].toggle) {
        return plain > 0.0f ? (Text){"On"} : (Text){"Off"};
    }
    const char* label = control_label(control, plain);
    return label ? text_format("%s", label) : text_format("%g", (double)plain);
}

static bool parse_plain(UnsingControl control, const char* text, float* plain)
{
    for (int32_t choice = 0; choice < MAX_CHOICES && choice <= parameter_steps(control); ++choice) {
        *plain = CONTROL_TABLE[control].info.minimum + (float)choice;
        if (strcmp(text, plain_text(control, *plain).chars) == 0) {
            return true;
        }
    }
    return value_parse(control, text, plain);
}

// The component has the whole state.
static v3_result ignore_state(UNUSED void* self, UNUSED struct v3_bstream** stream)
{
    return V3_OK;
}

static int32_t get_parameter_count(UNUSED void* self)
{
    return PARAMETER_COUNT;
}

static v3_result get_parameter_info(UNUSED void* self, int32_t index, struct v3_param_info* info)
{
    if (index < 0 || index >= PARAMETER_COUNT) {
        return RESULT_INVALID;
    }
    const UnsingControl control = (UnsingControl)(index < UNSING_FREEWHEEL ? index : index + 1);
    const Control* row = &CONTROL_TABLE[control];
    const bool bypass = control == UNSING_ENABLED;
    *info = (struct v3_param_info){
        .param_id = control,
        .step_count = parameter_steps(control),
        .default_normalised_value = parameter_from_control(control, row->info.initial),
        .flags = V3_PARAM_CAN_AUTOMATE | (row->choices[0] ? V3_PARAM_IS_LIST : 0) |
                 (bypass ? V3_PARAM_IS_BYPASS : 0),
    };
    string_from_ascii(info->title, bypass ? "Bypass" : row->name);
    memcpy(info->short_title, info->title, sizeof info->title);
    string_from_ascii(info->units, unit_symbol(row->unit));
    return V3_OK;
}

static v3_result get_string(UNUSED void* self, v3_param_id id, double normalised, v3_str_128 string)
{
    if (!parameter_exists(id)) {
        return RESULT_INVALID;
    }
    string_from_ascii(string, plain_text(id, parameter_to_plain(id, normalised)).chars);
    return V3_OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the header has it so
static v3_result get_value(UNUSED void* self, v3_param_id id, int16_t* string, double* normalised)
{
    Text text = {""};
    for (size_t i = 0; i + 1 < sizeof text.chars && string[i]; ++i) {
        text.chars[i] = (char)(string[i] > 0 && string[i] <= '~' ? string[i] : '?');
    }
    float plain = 0.0f;
    if (!parameter_exists(id) || !parse_plain(id, text.chars, &plain)) {
        return V3_FALSE;
    }
    *normalised = parameter_from_plain(id, plain);
    return V3_OK;
}

static double normalised_to_plain(UNUSED void* self, v3_param_id id, double normalised)
{
    return parameter_exists(id) ? (double)parameter_to_plain(id, normalised) : normalised;
}

static double plain_to_normalised(UNUSED void* self, v3_param_id id, double plain)
{
    return parameter_exists(id) ? parameter_from_plain(id, (float)plain) : plain;
}

static double get_normalised(void* self, v3_param_id id)
{
    const Plugin* plugin = object_of(self);
    return parameter_exists(id) ? plugin->shown[id] : 0.0;
}

// While the processor plays, it gets the same change on time from the host, and this one may be
// stale. But a change of latency has to be known before the restart.
static v3_result set_normalised(void* self, v3_param_id id, double normalised)
{
    Plugin* plugin = object_of(self);
    if (!parameter_exists(id) || isnan(normalised)) {
        return RESULT_INVALID;
    }
    plugin->shown[id] = fmin(fmax(normalised, 0.0), 1.0);
    if (!plugin->processing || CONTROL_TABLE[id].sets_latency) {
        plugin->values[id] = parameter_to_control(id, normalised);
    }
    if (CONTROL_TABLE[id].sets_latency) {
        plugin_announce_latency(plugin);
    }
    return V3_OK;
}

static struct v3_plugin_view** create_view(void* self, const char* name)
{
    return name && strcmp(name, "editor") == 0 ? view_new(object_of(self)) : NULL;
}

const struct v3_edit_controller CONTROLLER_METHODS = {
    OBJECT_METHODS,
    .initialize = plugin_initialize,
    .terminate = plugin_terminate,
    .set_component_state = ignore_state,
    .set_state = ignore_state,
    .get_state = ignore_state,
    .get_parameter_count = get_parameter_count,
    .get_parameter_info = get_parameter_info,
    .get_parameter_string_for_value = get_string,
    .get_parameter_value_for_string = get_value,
    .normalised_parameter_to_plain = normalised_to_plain,
    .plain_parameter_to_normalised = plain_to_normalised,
    .get_parameter_normalised = get_normalised,
    .set_parameter_normalised = set_normalised,
    .set_component_handler = plugin_set_handler,
    .create_view = create_view,
};
