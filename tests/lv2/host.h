// SPDX-License-Identifier: GPL-3.0-or-later

/// A small LV2 host on lilv. It knows the plugin only by its Turtle, as any host does.
///
/// Each host may be on a thread of its own. Naming a port that does not exist
/// aborts the program.

#ifndef UNSING_TESTS_LV2_HOST_H
#define UNSING_TESTS_LV2_HOST_H

#include "lv2/offer.h"

#include <lilv/lilv.h>
#include <lv2/atom/atom.h>

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char* bundle; ///< The bundle's folder, or NULL for the one that was built with this host
    uint32_t channels;  ///< Picks the variant
    bool insert;        ///< Picks the one without a vocal bus, whose buffers are then left alone
    double rate;        ///< Hz
    bool bare;          ///< Offer no feature, and leave the atom ports unconnected
    int32_t period;     ///< The option nominalBlockLength, or 0 for none
    int32_t longest;    ///< The option maxBlockLength, or 0 for none
    int32_t priority;   ///< Ardour's option schedPriority, or 0 for none
} HostConfig;

enum { HOST_MAX_PORTS = 64, HOST_MAX_CHANNELS = 8, HOST_ATOM_BYTES = 4096 };

typedef union {
    LV2_Atom_Sequence sequence;
    uint64_t room[HOST_ATOM_BYTES / sizeof(uint64_t)];
} HostAtoms;

typedef struct {
    HostConfig config;
    LilvWorld* world;
    const LilvPlugin* plugin;
    LilvInstance* instance;
    Offer offer;
    uint32_t audio_ports[3][HOST_MAX_CHANNELS]; ///< Input, backing and vocal
    float controls[HOST_MAX_PORTS];             ///< By port index
    HostAtoms control;                          ///< For the next run
    HostAtoms notify;                           ///< From the last run
    uint32_t notify_capacity;                   ///< Bytes that a run may put there
} Host;

/// An activated plugin with default controls, for host_free(). NULL if there is no such variant,
/// or if it refuses to be instantiated.
Host* host_new(const HostConfig* config);

/// NULL is allowed.
void host_free(Host* host);

uint32_t host_port(const Host* host, const char* symbol);

void host_set(Host* host, const char* symbol, float value);

float host_get(const Host* host, const char* symbol);

/// Sets the controls of the preset with this label, and returns false if there is none.
bool host_load_preset(Host* host, const char* label);

/// Deactivates and activates.
void host_restart(Host* host);

/// Puts an atom into the `control` port for the next run. Its body is an integer, as Carla passes
/// on no empty one.
void host_send(Host* host, const char* type);

/// Likewise a time:Position, as an atom of `type`: an atom:Object, or Carla's atom:Blank.
void host_send_position(Host* host, const char* type, int64_t frame, float speed);

/// Sets one option through the options interface, and returns the status.
uint32_t host_state(Host* host, const char* key, const char* type, const void* value,
                    uint32_t size);

/// One run() on `frames` frames from `offset` in each channel's buffers.
void host_run(Host* host, float* const* input, float* const* backing, float* const* vocal,
              size_t offset, uint32_t frames);

/// The latency for the present controls, in frames, by a run of no frames.
uint32_t host_latency(Host* host);

/// Restarts, and renders a whole signal in blocks of `block` frames, with the latency removed.
/// Returns false when short of memory.
bool host_separate(Host* host, float* const* input, float* const* backing, float* const* vocal,
                   size_t frames, uint32_t block);

#endif
