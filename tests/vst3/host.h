// SPDX-License-Identifier: GPL-3.0-or-later

/// A VST3 host for the module that the program is linked with. If the plugin refuses one of its
/// calls, the test fails.

#ifndef UNSING_TESTS_VST3_HOST_H
#define UNSING_TESTS_VST3_HOST_H

#include "controls.h"
#include "support/check.h"
#include "support/song.h"
#include "vst3/plugin.h"

/// Calls an interface's method that has arguments, or none.
#define CALL(object, method, ...) (*(object))->method(object, __VA_ARGS__)
#define ASK(object, method) (*(object))->method(object)

enum { HOST_RATE = 48000, HOST_PERIOD = 512 };

/// Points of one parameter's automation, at frames of the song.
typedef struct {
    v3_param_id id;
    int32_t count;
    struct {
        int32_t frame;
        double value;
    } points[2];
} Change;

typedef struct {
    const struct v3_component_handler* methods;
    struct v3_component** component;
    struct v3_audio_processor** processor;
    struct v3_edit_controller** controller;
    int32_t mode;                         ///< A v3_process_mode
    int32_t output_buses;                 ///< 2 at first
    struct v3_process_context* transport; ///< NULL at first. host_play() moves it on if it rolls
    Change change;                        ///< Each point is delivered in the block that it falls in
    Change output;                        ///< The last point that the processor gave back
    bool locked;                          ///< As during a load: a restart then fails the test
    uint32_t restarts;                    ///< For the latency. The host only counts them
    uint32_t rereads;                     ///< Likewise, for the parameters' values
    v3_result restart_result;
    int32_t references; ///< That the plugin holds
    char edits[64];     ///< "(ID=VALUE)" for each begin, perform and end
} Host;

typedef struct {
    const struct v3_bstream* methods;
    uint8_t bytes[2048];
    int32_t size, position;
} Stream;

struct v3_plugin_factory_2** GetPluginFactory(void);

/// An offline instance that is not yet set up, for host_free().
Host* host_new(uint32_t channels);
void host_free(Host* host);

/// Initialises the plugin anew, in a host of this name.
void host_introduce(const Host* host, const char* name);

/// cmocka fixtures for a stereo host that has started at HOST_RATE and HOST_PERIOD.
int host_set_up(void** state);
int host_tear_down(void** state);
#define host_test(test) cmocka_unit_test_setup_teardown(test, host_set_up, host_tear_down)

/// Stops, sets up and starts. Returns the latency.
uint32_t host_start(Host* host, double rate, int32_t longest_block);

/// Tells the controller, and then the processor in a call without audio.
void host_set(Host* host, v3_param_id id, double plain);

/// Tells only the processor, in a call without audio. With no points, that is an empty call.
void host_flush(Host* host, Change change);

/// Passes the processor's output on to the controller, as a host's GUI thread does.
void host_idle(Host* host);

double host_get(const Host* host, v3_param_id id);

/// Plays the song's mix in blocks. Returns a new song whose `backing` and `vocal` are the buses.
Song host_play(Host* host, const Song* song, int32_t block);

Stream host_save(const Host* host);

/// Reads the stream from its start.
v3_result host_load(Host* host, Stream stream);

/// Whether a string of VST3's spells `ascii`.
bool host_spells(const int16_t* string, const char* ascii);

#endif
