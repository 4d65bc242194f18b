// SPDX-License-Identifier: GPL-3.0-or-later

/// The presets as a host lists them: one unit, which is the whole plugin, with one list of
/// programs.

#include "vst3/interfaces.h"

enum { ROOT_UNIT = 0, NO_UNIT = -1 };

// VST3 wants a list to have the id of the parameter that chooses from it.
enum { LIST_ID = PARAMETER_PROGRAM };

const char* program_name(int32_t program)
{
    return program == PROGRAM_CUSTOM ? "Custom" : PRESET_TABLE[program - 1].label;
}

static int32_t count_one(UNUSED void* self)
{
    return 1;
}

static v3_result get_unit_info(UNUSED void* self, int32_t index, v3_unit_info* info)
{
    *info = (v3_unit_info){.id = ROOT_UNIT, .parent_unit_id = NO_UNIT, .program_list_id = LIST_ID};
    string_from_ascii(info->name, "Root");
    return index == 0 ? V3_OK : RESULT_INVALID;
}

static v3_result get_list_info(UNUSED void* self, int32_t index, v3_program_list_info* info)
{
    *info = (v3_program_list_info){.id = LIST_ID, .programCount = PROGRAM_COUNT};
    string_from_ascii(info->name, "Presets");
    return index == 0 ? V3_OK : RESULT_INVALID;
}

static v3_result get_program_name(UNUSED void* self, int32_t list, int32_t program, v3_str_128 name)
{
    if (list != LIST_ID || program < 0 || program >= PROGRAM_COUNT) {
        return RESULT_INVALID;
    }
    string_from_ascii(name, program_name(program));
    return V3_OK;
}

static int32_t get_selected_unit(UNUSED void* self)
{
    return ROOT_UNIT;
}

static v3_result select_unit(UNUSED void* self, int32_t unit)
{
    return unit == ROOT_UNIT ? V3_OK : RESULT_INVALID;
}

static v3_result get_unit_by_bus(UNUSED void* self, int32_t media, int32_t direction, int32_t bus,
                                 UNUSED int32_t channel, int32_t* unit)
{
    *unit = ROOT_UNIT;
    return bus_exists(media, direction, bus) ? V3_OK : RESULT_INVALID;
}

// The rest is for instruments.

static v3_result get_program_info(UNUSED void* self, UNUSED int32_t list, UNUSED int32_t program,
                                  UNUSED const char* attribute, v3_str_128 value)
{
    value[0] = 0;
    return V3_FALSE;
}

static v3_result has_pitch_names(UNUSED void* self, UNUSED int32_t list, UNUSED int32_t program)
{
    return V3_FALSE;
}

static v3_result get_pitch_name(UNUSED void* self, UNUSED int32_t list, UNUSED int32_t program,
                                UNUSED int16_t pitch, v3_str_128 name)
{
    name[0] = 0;
    return V3_FALSE;
}

static v3_result set_program_data(UNUSED void* self, UNUSED int32_t list, UNUSED int32_t program,
                                  UNUSED struct v3_bstream** data)
{
    return RESULT_NOT_IMPLEMENTED;
}

const struct v3_unit_information UNIT_METHODS = {
    OBJECT_METHODS,
    .get_unit_count = count_one,
    .get_unit_info = get_unit_info,
    .get_program_list_count = count_one,
    .get_program_list_info = get_list_info,
    .get_program_name = get_program_name,
    .get_program_info = get_program_info,
    .has_program_pitch_names = has_pitch_names,
    .get_program_pitch_name = get_pitch_name,
    .get_selected_unit = get_selected_unit,
    .select_unit = select_unit,
    .get_unit_by_bus = get_unit_by_bus,
    .set_unit_program_data = set_program_data,
};
