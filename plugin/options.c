// SPDX-License-Identifier: GPL-3.0-or-later

#include "options.h"

#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/parameters/parameters.h>

#include <stdbool.h>
#include <stddef.h>

// A longer maxBlockLength is more likely the size of the host's buffers than its period.
static const double MAX_BLOCK_AS_PERIOD_SECONDS = 0.1;

Options options_initial(const LV2_URID_Map* map)
{
    if (!map) {
        return (Options){0};
    }
    return (Options){
        .int_type = map->map(map->handle, LV2_ATOM__Int),
        .long_type = map->map(map->handle, LV2_ATOM__Long),
        .float_type = map->map(map->handle, LV2_ATOM__Float),
        .double_type = map->map(map->handle, LV2_ATOM__Double),
        .nominal_block.key = map->map(map->handle, LV2_BUF_SIZE__nominalBlockLength),
        .longest_block.key = map->map(map->handle, LV2_BUF_SIZE__maxBlockLength),
        .priority.key = map->map(map->handle, OPTIONS_PRIORITY_URI),
        .rate.key = map->map(map->handle, LV2_PARAMETERS__sampleRate),
    };
}

static Option* find(Options* options, LV2_URID key)
{
    Option* const all[] = {&options->nominal_block, &options->longest_block, &options->priority,
                           &options->rate};
    for (size_t i = 0; i < sizeof(all) / sizeof(all[0]); ++i) {
        if (all[i]->key == key) {
            return all[i];
        }
    }
    return NULL;
}

static bool holds(const LV2_Options_Option* given, LV2_URID type, size_t size)
{
    return given->value && given->type == type && given->size == size;
}

// Negative if the value is no number. Carla has given its rate both as a float and as a double.
static double number(const Options* options, const LV2_Options_Option* given)
{
    if (holds(given, options->int_type, sizeof(int32_t))) {
        return *(const int32_t*)given->value;
    }
    if (holds(given, options->long_type, sizeof(int64_t))) {
        return (double)*(const int64_t*)given->value;
    }
    if (holds(given, options->float_type, sizeof(float))) {
        return (double)*(const float*)given->value;
    }
    return holds(given, options->double_type, sizeof(double)) ? *(const double*)given->value : -1.0;
}

uint32_t options_read(Options* options, const LV2_Options_Option* list)
{
    uint32_t status = LV2_OPTIONS_SUCCESS;
    for (const LV2_Options_Option* given = list; given && given->key; ++given) {
        Option* option = find(options, given->key);
        const double value = number(options, given);
        if (!option) {
            status |= LV2_OPTIONS_ERR_BAD_KEY;
        } else if (!(value >= 0.0 && value <= INT32_MAX)) {
            status |= LV2_OPTIONS_ERR_BAD_VALUE;
        } else {
            option->value = value;
        }
    }
    return status;
}

uint32_t options_period(const Options* options)
{
    if (options->nominal_block.value > 0.0) {
        return (uint32_t)options->nominal_block.value;
    }
    const double longest = options->longest_block.value;
    return longest <= MAX_BLOCK_AS_PERIOD_SECONDS * options->rate.value ? (uint32_t)longest : 0;
}
