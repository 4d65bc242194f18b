// SPDX-License-Identifier: GPL-3.0-or-later

/// What a host says about itself through LV2 options.

#ifndef UNSING_PLUGIN_OPTIONS_H
#define UNSING_PLUGIN_OPTIONS_H

#include <lv2/options/options.h>
#include <lv2/urid/urid.h>

#include <stdint.h>

#define OPTIONS_PRIORITY_URI "http://ardour.org/lv2/threads/#schedPriority"

typedef struct {
    LV2_URID key; ///< 0 without a map
    double value; ///< 0 until the host states it, and from 0 to INT32_MAX
} Option;

typedef struct {
    LV2_URID int_type;
    LV2_URID long_type;
    LV2_URID float_type;
    LV2_URID double_type;
    Option nominal_block;
    Option longest_block;
    Option priority;
    Option rate; ///< Hz
} Options;

/// No option stated yet. `map` may be NULL.
Options options_initial(const LV2_URID_Map* map);

/// Takes in a host's list, which may be NULL. Returns the LV2_Options_Status bits of the rest.
uint32_t options_read(Options* options, const LV2_Options_Option* list);

/// Frames in a usual run(), or 0 if not known.
uint32_t options_period(const Options* options);

#endif
