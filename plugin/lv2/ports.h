// SPDX-License-Identifier: GPL-3.0-or-later

/// The plugin's variants and ports: the one table behind the C code and the Turtle in ttl/.
///
/// A variant with n channels has n inputs, n backing outputs, n vocal outputs unless it is an
/// insert, and then the ports of PortId. Variants and ports are only ever appended, and LV2 wants
/// every appended port to be lv2:connectionOptional.

#ifndef UNSING_LV2_PORTS_H
#define UNSING_LV2_PORTS_H

#include "controls.h"

#define UNSING_URI "urn:unsing:"
#define UNSING_GUI_URI UNSING_URI "gui"

/// The type of an atom on PORT_CONTROL, by which the GUI asks for columns. Its body is an int32_t
/// that means nothing, because Carla drops an empty atom.
#define UNSING_WATCH_URI UNSING_URI "watch"

/// The type of an atom on PORT_NOTIFY, whose body is a Column.
#define UNSING_COLUMN_URI UNSING_URI "column"

typedef enum { BUS_IN, BUS_BACKING, BUS_VOCAL, BUS_COUNT } Bus;

/// X(channels, the last bus, the end of the URI, the end of the name)
#define VARIANTS(X)                                                                                \
    X(1, BUS_VOCAL, "mono", "Mono + Vocal Out")                                                    \
    X(2, BUS_VOCAL, "stereo", "Stereo + Vocal Out")                                                \
    X(4, BUS_VOCAL, "4ch", "4 Channels + Vocal Out")                                               \
    X(6, BUS_VOCAL, "6ch", "6 Channels + Vocal Out")                                               \
    X(8, BUS_VOCAL, "8ch", "8 Channels + Vocal Out")                                               \
    X(1, BUS_BACKING, "mono-insert", "Mono")                                                       \
    X(2, BUS_BACKING, "stereo-insert", "Stereo")

typedef struct {
    uint32_t channels;
    Bus last_bus; ///< BUS_BACKING in an insert, which has as many outputs as inputs
    const char* uri;
    const char* name;
} Variant;

enum { VARIANT_COUNT = 7, VARIANT_MAX_CHANNELS = 8 };

extern const Variant VARIANT_TABLE[VARIANT_COUNT];

/// The variant with this URI, or NULL.
const Variant* variant_find(const char* uri);

typedef enum {
    PORT_BACKING_GAIN,
    PORT_VOCAL_GAIN,
    PORT_MODE,
    PORT_STRENGTH,
    PORT_LOW_CUT,
    PORT_HIGH_CUT,
    PORT_SPARSITY,
    PORT_ITERATIONS,
    PORT_RENDER,
    PORT_ENABLED,
    PORT_FREEWHEEL,
    PORT_LATENCY,
    PORT_LATE,
    PORT_LOAD,
    PORT_FOCUS,
    PORT_CONTROL,
    PORT_NOTIFY,
    PORT_TARGET,
    PORT_HOST_PERIOD,
    PORT_REPEATS,
    PORT_HARMONIES,
    PORT_LIVE_DELAY,
    PORT_SCENE,
    PORT_COUNT,
} PortId;

/// The ports from here on came after the first release, so a host may leave them unconnected.
enum { PORT_FIRST_OPTIONAL = PORT_CONTROL };

typedef enum {
    PORT_KIND_SETTING, ///< A control input
    PORT_KIND_READING, ///< A control output
    PORT_KIND_ATOM_IN,
    PORT_KIND_ATOM_OUT,
} PortKind;

typedef struct {
    PortKind kind;
    UnsingControl control; ///< Of a setting
    Control own;           ///< Of the others; read it through port_description()
} Port;

extern const Port PORT_TABLE[PORT_COUNT];

static inline bool port_is_control_input(PortId id)
{
    return PORT_TABLE[id].kind == PORT_KIND_SETTING;
}

static inline const Control* port_description(PortId id)
{
    const Port* port = &PORT_TABLE[id];
    return port_is_control_input(id) ? &CONTROL_TABLE[port->control] : &port->own;
}

/// The value that a control input stands for. LV2 takes a toggle to be on above 0.
static inline float port_setting(PortId id, float value)
{
    return port_description(id)->toggle && value > 0.0f ? 1.0f : value;
}

/// The symbol, range and default of a port.
static inline const UnsingControlInfo* port_info(PortId id)
{
    return &port_description(id)->info;
}

static inline uint32_t audio_port_count(const Variant* variant)
{
    return (variant->last_bus + 1) * variant->channels;
}

static inline uint32_t port_index(const Variant* variant, PortId id)
{
    return audio_port_count(variant) + id;
}

#endif
