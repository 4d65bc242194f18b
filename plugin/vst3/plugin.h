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
Plugin* plugin_new(uint32_t channels);

/// Lets the controls that set the latency take effect. Returns that latency in frames.
UNSING_REALTIME uint32_t plugin_latch(Plugin* plugin);

/// Asks the host for a restart if a control is waiting for one. For the GUI thread.
void plugin_announce_latency(Plugin* plugin);

/// Sets a control for both the controller and the processor, rounded as its parameter rounds it.
void plugin_set(Plugin* plugin, UnsingControl control, float value);

/// Methods of both the component and the controller, which a host may call through either or both.
v3_result plugin_initialize(void* self, struct v3_funknown** context);
v3_result plugin_terminate(void* self);

bool bus_exists(int32_t media, int32_t direction, int32_t index);

extern const struct v3_audio_processor PROCESSOR_METHODS;
extern const struct v3_edit_controller CONTROLLER_METHODS;

/// The parameters are the controls but for Freewheel, and a control's number is its parameter's id.
UNSING_REALTIME bool parameter_exists(v3_param_id id);

/// A control's value to and from its parameter. Hosts store automation so: this must never change.
UNSING_REALTIME float parameter_to_control(UnsingControl control, double normalised);
UNSING_REALTIME double parameter_from_control(UnsingControl control, float value);

/// Returns false, and leaves `controls` alone, unless the stream holds a whole state of ours.
bool state_read(struct v3_bstream** stream, Controls* controls);
bool state_write(struct v3_bstream** stream, const Controls* controls);

/// A view that holds a reference to the plugin, or NULL without memory.
struct v3_plugin_view** view_new(Plugin* plugin);

#endif
