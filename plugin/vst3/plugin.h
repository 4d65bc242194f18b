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

/// The ids of the two parameters that are no controls. A control's id is its number.
enum {
    PARAMETER_PROGRAM = 1000, ///< Chooses a preset
    PARAMETER_NUDGE,          ///< A hidden output, by which process() has the controller called
};

/// Program 0 stands for controls that match no preset. The presets follow it.
enum { PROGRAM_CUSTOM = 0, PROGRAM_COUNT = PRESET_COUNT + 1 };

typedef struct {
    Object object;
    uint32_t channels;

    // The audio thread's, and setup_processing()'s
    UnsingEngine* engine; ///< NULL until the host states a rate
    Analyser analyser;
    bool bouncing;  ///< The host's longest block is too long for a period
    uint8_t nudges; ///< Counts them, as a host may drop a value that has not changed

    // Set by the GUI thread, before the plugin is active
    struct v3_component_handler** handler; ///< May be NULL
    bool in_ardour;                        ///< See tell_ardour() in processor.c
    int32_t gui_thread;                    ///< As thread_id() gives it

    // Both threads'. The arrays are by UnsingControl.
    _Atomic double shown[CONTROL_COUNT];  ///< The newest value from either side, from 0 to 1
    _Atomic float values[CONTROL_COUNT];  ///< The processor's controls
    _Atomic float latched[CONTROL_COUNT]; ///< What is played of those that set the latency
    _Atomic double rate;                  ///< Hz
    atomic_uint period;                   ///< The host's, in frames, or 0 if not known
    atomic_int told_latency;              ///< Frames, or -1 until the host asks
    atomic_bool restart_asked;            ///< For a new latency, which waits for the host's answer
    atomic_bool program_changed;          ///< The host has yet to hear that the controls moved
    atomic_bool active, processing, reset_due;

    // Between the audio thread and the view
    atomic_bool watch_due;
    _Atomic float load, late;
    atomic_uint columns_written, columns_read;
    Column columns[PLUGIN_COLUMNS];
} Plugin;

/// For object_unref(), or NULL without memory.
Plugin* plugin_new(const Interface interfaces[MAX_FACETS], uint32_t channels);

/// Set a control for both the controller and the processor: from 0 to 1, or in its own unit.
UNSING_REALTIME void plugin_set_parameter(Plugin* plugin, UnsingControl control, double normalised);
UNSING_REALTIME void plugin_set(Plugin* plugin, UnsingControl control, float value);

/// The controls with every edit, also one that process() has not had yet. They are the state.
UNSING_REALTIME Controls plugin_shown_controls(const Plugin* plugin);

/// The controls for the engine. Those that set the latency stand still while `restart_asked`.
UNSING_REALTIME Controls plugin_played_controls(Plugin* plugin);

/// The program that the controls match. So a host that sends it back changes nothing.
UNSING_REALTIME int32_t plugin_program(const Plugin* plugin);

/// Takes a value of PARAMETER_PROGRAM. PROGRAM_CUSTOM leaves the controls as they are.
UNSING_REALTIME void plugin_set_program(Plugin* plugin, double normalised);

/// In frames, once the processor's controls all take effect.
UNSING_REALTIME uint32_t plugin_latency(const Plugin* plugin);

/// Answers a host that asks for the latency, and lets that latency take effect.
UNSING_REALTIME uint32_t plugin_tell_latency(Plugin* plugin);

/// What the host has yet to be told, as flags for restart_component(). They wait while the plugin
/// is inactive, when Live and Renoise have hung on that call.
UNSING_REALTIME int32_t plugin_news(const Plugin* plugin);

/// Calls restart_component() if there is news. Never call it while a host loads a state or a
/// program: Ardour 7.3 then holds the lock that its restart_component() takes.
void plugin_restart(Plugin* plugin);

/// plugin_restart() for the GUI thread. It leaves Ardour to the audio thread.
void plugin_announce(Plugin* plugin);

/// Methods of both the component and the controller, which a host may call through either or both.
v3_result plugin_initialize(void* self, struct v3_funknown** context);
v3_result plugin_terminate(void* self);

/// The controller's method. It holds a reference to `handler`, which may be NULL.
v3_result plugin_set_handler(void* self, struct v3_component_handler** handler);

/// Whether `id` is a control's parameter. Every control has one but Freewheel.
UNSING_REALTIME bool parameter_is_control(v3_param_id id);

/// Which of the values from 0 to `steps` a parameter is at, by VST3's rule.
UNSING_REALTIME int32_t parameter_step(double normalised, int32_t steps);

/// 0 for a continuous parameter.
UNSING_REALTIME int32_t parameter_steps(UnsingControl control);

/// Between 0 to 1 and the value that a host shows. That is the control's, but Enabled is turned
/// round, to be the bypass.
float parameter_to_plain(UnsingControl control, double normalised);
double parameter_from_plain(UnsingControl control, float plain);

/// A control's value to and from its parameter. Hosts store automation so: this must never change.
UNSING_REALTIME float parameter_to_control(UnsingControl control, double normalised);
UNSING_REALTIME double parameter_from_control(UnsingControl control, float value);

#endif
