// SPDX-License-Identifier: GPL-3.0-or-later

/// One VST3 instance. It is its own edit controller, so that the GUI's columns need not pass
/// through the host. Hosts differ in which thread makes which call, and Ardour restarts a plugin
/// while it plays. So only setup_processing() and process() touch the engine, and the rest use
/// atomics.

#ifndef UNSING_VST3_PLUGIN_H
#define UNSING_VST3_PLUGIN_H

#include "analyser.h"
#include "controls.h"
#include "vst3/object.h"

enum { PLUGIN_MAX_CHANNELS = 2, PLUGIN_COLUMNS = 32 };

typedef struct {
    Object object;
    uint32_t channels;

    // The audio thread's, and setup_processing()'s
    UnsingEngine* engine; ///< NULL until the host states a rate
    Analyser analyser;

    // The GUI thread's
    struct v3_component_handler** handler; ///< May be NULL

    // Both threads'. The arrays are by UnsingControl.
    _Atomic double shown[CONTROL_COUNT];  ///< The controller's parameters, from 0 to 1
    _Atomic float values[CONTROL_COUNT];  ///< The processor's controls, which are the state
    _Atomic float latched[CONTROL_COUNT]; ///< What is played of those that set the latency
    _Atomic double rate;                  ///< Hz
    atomic_uint period;                   ///< The host's, in frames, or 0 if not known
    atomic_uint latency;                  ///< Frames, as latched
    atomic_bool processing, reset_due, restart_asked;

    // Between the audio thread and the view
    atomic_bool watch_due;
    _Atomic float load, late;
    atomic_uint columns_written, columns_read;
    Column columns[PLUGIN_COLUMNS];
} Plugin;

/// For object_unref(), or NULL without memory.
Plugin* plugin_new(const Interface interfaces[MAX_FACETS], uint32_t channels);

/// The processor's controls.
Controls plugin_controls(const Plugin* plugin);

/// Lets the controls that set the latency take effect. Returns that latency in frames.
UNSING_REALTIME uint32_t plugin_latch(Plugin* plugin);

/// Asks the host for a restart if a control is waiting for one. For the GUI thread.
void plugin_announce_latency(Plugin* plugin);

/// Sets a control for both the controller and the processor, rounded as its parameter rounds it.
void plugin_set(Plugin* plugin, UnsingControl control, float value);

/// Methods of both the component and the controller, which a host may call through either or both.
v3_result plugin_initialize(void* self, struct v3_funknown** context);
v3_result plugin_terminate(void* self);

/// The controller's method. It holds a reference to `handler`, which may be NULL.
v3_result plugin_set_handler(void* self, struct v3_component_handler** handler);

/// The parameters are the controls but for Freewheel, and a control's number is its parameter's id.
UNSING_REALTIME bool parameter_exists(v3_param_id id);

/// 0 for a continuous parameter.
int32_t parameter_steps(UnsingControl control);

/// Between 0 to 1 and the value that a host shows. That is the control's, but Enabled is turned
/// round, to be the bypass.
float parameter_to_plain(UnsingControl control, double normalised);
double parameter_from_plain(UnsingControl control, float plain);

/// A control's value to and from its parameter. Hosts store automation so: this must never change.
UNSING_REALTIME float parameter_to_control(UnsingControl control, double normalised);
UNSING_REALTIME double parameter_from_control(UnsingControl control, float value);

#endif
