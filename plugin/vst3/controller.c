// SPDX-License-Identifier: GPL-3.0-or-later

/// The edit controller: the table of controls as VST3's parameters.

#include "vst3/interfaces.h"

#include "gui/value.h"

#include <math.h>

// The controls come first, since Ardour stores automation by a parameter's place in the list.
enum { INDEX_PROGRAM = CONTROL_COUNT - 1, INDEX_NUDGE, PARAMETER_COUNT };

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

static void describe_control(UnsingControl control, struct v3_param_info* info)
{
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
    string_from_ascii(info->units, unit_symbol(row->unit));
}

// The program cannot be automated: a further preset would change what the stored fractions mean.
static v3_result get_parameter_info(UNUSED void* self, int32_t index, struct v3_param_info* info)
{
    if (index < 0 || index >= PARAMETER_COUNT) {
        return RESULT_INVALID;
    }
    if (index == INDEX_PROGRAM) {
        *info = (struct v3_param_info){.param_id = PARAMETER_PROGRAM,
                                       .step_count = PROGRAM_COUNT - 1,
                                       .flags = V3_PARAM_PROGRAM_CHANGE | V3_PARAM_IS_LIST};
        string_from_ascii(info->title, "Preset");
    } else if (index == INDEX_NUDGE) {
        *info = (struct v3_param_info){.param_id = PARAMETER_NUDGE,
                                       .flags = V3_PARAM_READ_ONLY | V3_PARAM_IS_HIDDEN};
        string_from_ascii(info->title, "Restart Request");
    } else {
        describe_control((UnsingControl)(index < UNSING_FREEWHEEL ? index : index + 1), info);
    }
    memcpy(info->short_title, info->title, sizeof info->title);
    return V3_OK;
}

static double normalised_to_plain(UNUSED void* self, v3_param_id id, double normalised)
{
    if (id == PARAMETER_PROGRAM) {
        return parameter_step(normalised, PROGRAM_COUNT - 1);
    }
    return parameter_is_control(id) ? (double)parameter_to_plain(id, normalised) : normalised;
}

static double plain_to_normalised(UNUSED void* self, v3_param_id id, double plain)
{
    if (id == PARAMETER_PROGRAM) {
        return fmin(fmax(plain / (PROGRAM_COUNT - 1), 0.0), 1.0);
    }
    return parameter_is_control(id) ? parameter_from_plain(id, (float)plain) : plain;
}

static v3_result get_string(void* self, v3_param_id id, double normalised, v3_str_128 string)
{
    const double plain = normalised_to_plain(self, id, normalised);
    if (id == PARAMETER_PROGRAM) {
        string_from_ascii(string, program_name((int32_t)plain));
    } else if (parameter_is_control(id)) {
        string_from_ascii(string, plain_text(id, (float)plain).chars);
    } else {
        return RESULT_INVALID;
    }
    return V3_OK;
}

static bool parse_program(const char* text, float* plain)
{
    for (int32_t program = 0; program < PROGRAM_COUNT; ++program) {
        if (strcmp(text, program_name(program)) == 0) {
            *plain = (float)program;
            return true;
        }
    }
    return false;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the header has it so
static v3_result get_value(void* self, v3_param_id id, int16_t* string, double* normalised)
{
    Text text;
    string_to_ascii(text.chars, sizeof text.chars, string);
    float plain = 0.0f;
    const bool parsed = parameter_is_control(id)
                            ? parse_plain(id, text.chars, &plain)
                            : id == PARAMETER_PROGRAM && parse_program(text.chars, &plain);
    if (!parsed) {
        return V3_FALSE;
    }
    *normalised = plain_to_normalised(self, id, (double)plain);
    return V3_OK;
}

static double get_normalised(void* self, v3_param_id id)
{
    const Plugin* plugin = object_of(self);
    if (id == PARAMETER_PROGRAM) {
        return plain_to_normalised(self, id, plugin_program(plugin));
    }
    return parameter_is_control(id) ? plugin->shown[id] : 0.0;
}

// While the processor plays, it gets the same change on time from the host, and this one may be
// stale. But a change of latency has to be known before the restart.
static void set_control(Plugin* plugin, UnsingControl control, double normalised)
{
    if (CONTROL_TABLE[control].sets_latency) {
        plugin_set_parameter(plugin, control, normalised);
        plugin_announce(plugin);
    } else if (!plugin->processing) {
        plugin_set_parameter(plugin, control, normalised);
    } else {
        plugin->shown[control] = fmin(fmax(normalised, 0.0), 1.0);
    }
}

static v3_result set_normalised(void* self, v3_param_id id, double normalised)
{
    Plugin* plugin = object_of(self);
    if (isnan(normalised)) {
        return RESULT_INVALID;
    }
    if (id == PARAMETER_PROGRAM) {
        plugin_set_program(plugin, normalised);
    } else if (id == PARAMETER_NUDGE) {
        plugin_announce(plugin);
    } else if (parameter_is_control(id)) {
        set_control(plugin, id, normalised);
    } else {
        return RESULT_INVALID;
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
