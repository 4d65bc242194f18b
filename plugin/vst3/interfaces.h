// SPDX-License-Identifier: GPL-3.0-or-later

/// The interfaces that a host sees of a Plugin, which factory.c puts together. Each file uses
/// plugin.h, and of the files named here only those above it.

#ifndef UNSING_VST3_INTERFACES_H
#define UNSING_VST3_INTERFACES_H

#include "vst3/plugin.h"

// state.c

/// Returns false, and leaves `controls` alone, unless the stream holds a whole state of ours.
bool state_read(struct v3_bstream** stream, Controls* controls);
bool state_write(struct v3_bstream** stream, const Controls* controls);

// component.c

extern const struct v3_component COMPONENT_METHODS;

enum { BUS_BACKING, BUS_VOCAL, OUTPUT_BUSES }; ///< There is one input

bool bus_exists(int32_t media, int32_t direction, int32_t index);

// processor.c

extern const struct v3_audio_processor PROCESSOR_METHODS;
extern const struct v3_process_context_requirements REQUIREMENTS_METHODS;

// view.c

/// A view that holds a reference to the plugin, or NULL without memory.
struct v3_plugin_view** view_new(Plugin* plugin);

// programs.c

extern const struct v3_unit_information UNIT_METHODS;

/// For a program below PROGRAM_COUNT. It is in static storage.
const char* program_name(int32_t program);

// controller.c

extern const struct v3_edit_controller CONTROLLER_METHODS;

#endif
