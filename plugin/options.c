// SPDX-License-Identifier: GPL-3.0-or-later

#include "options.h"

#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>

#include <stddef.h>

Options options_initial(const LV2_URID_Map* map)
{
    if (!map) {
        return (Options){0};
    }
    return (Options){
        .int_type = map->map(map->handle, LV2_ATOM__Int),
        .long_type = map->map(map->handle, LV2_ATOM__Long),
        .nominal_block.key = map->map(map->handle, LV2_BUF_SIZE__nominalBlockLength),
        .longest_block.key = map->map(map->handle, LV2_BUF_SIZE__maxBlockLength),
        .priority.key = map->map(map->handle, OPTIONS_PRIORITY_URI),
    };
}

static Option* find(Options* options, LV2_URID key)
{
    if (key == options->nominal_block.key) {
        return &options->nominal_block;
    }
    if (key == options->longest_block.key) {
        return &options->longest_block;
    }
    return key == options->priority.key ? &options->priority : NULL;
}

// Negative if the value is no whole number.
static int64_t whole_number(const Options* options, const LV2_Options_Option* given)
{
    if (given->value && given->type == options->int_type && given->size == sizeof(int32_t)) {
        return *(const int32_t*)given->value;
    }
    if (given->value && given->type == options->long_type && given->size == sizeof(int64_t)) {
        return *(const int64_t*)given->value;
    }
    return -1;
}

uint32_t options_read(Options* options, const LV2_Options_Option* list)
{
    uint32_t status = LV2_OPTIONS_SUCCESS;
    for (const LV2_Options_Option* given = list; given && given->key; ++given) {
        Option* option = find(options, given->key);
        const int64_t value = whole_number(options, given);
        if (!option) {
            status |= LV2_OPTIONS_ERR_BAD_KEY;
        } else if (value < 0 || value > INT32_MAX) {
            status |= LV2_OPTIONS_ERR_BAD_VALUE;
        } else {
            option->value = (uint32_t)value;
        }
    }
    return status;
}

uint32_t options_period(const Options* options)
{
    const uint32_t nominal = options->nominal_block.value;
    return nominal > 0 ? nominal : options->longest_block.value;
}
