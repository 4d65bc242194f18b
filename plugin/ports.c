// SPDX-License-Identifier: GPL-3.0-or-later

#include "ports.h"

#include <stddef.h>
#include <string.h>

#define VARIANT(channels, last_bus, uri, name) {channels, last_bus, UNSING_URI uri, "Unsing " name},

// A unit that LV2 lacks. Hosts give its format a float.
#define UNIT(name)                                                                                 \
    "[ a units:Unit ; rdfs:label \"" name "\" ; units:symbol \"" name "\" ; "                      \
    "units:render \"%.0f " name "\" ]"

const Variant VARIANT_TABLE[VARIANT_COUNT] = {VARIANTS(VARIANT)};

const Variant* variant_find(const char* uri)
{
    for (uint32_t i = 0; i < VARIANT_COUNT; ++i) {
        if (strcmp(uri, VARIANT_TABLE[i].uri) == 0) {
            return &VARIANT_TABLE[i];
        }
    }
    return NULL;
}

// clang-format off
const Port PORT_TABLE[PORT_COUNT] = {
    [PORT_BACKING_GAIN] = {
        .control = UNSING_BACKING_GAIN,
        .name = "Backing",
        .comment = "Level of the backing in the main output.",
        .unit = "units:db",
        .points = {{-60.0f, "Off"}},
    },
    [PORT_VOCAL_GAIN] = {
        .control = UNSING_VOCAL_GAIN,
        .name = "Vocal",
        .comment = "Level of the vocal in the main output.",
        .unit = "units:db",
        .points = {{-60.0f, "Off"}},
    },
    [PORT_MODE] = {
        .control = UNSING_MODE,
        .name = "Mode",
        .comment = "Trades delay for quality: Live has the least of both, Studio the most.",
        .properties = "lv2:enumeration, pprops:notAutomatic",
        .points = {{UNSING_LIVE, "Live"}, {UNSING_BALANCED, "Balanced"}, {UNSING_STUDIO, "Studio"}},
    },
    [PORT_STRENGTH] = {
        .control = UNSING_STRENGTH,
        .name = "Strength",
        .comment = "50 is the most faithful split. Higher takes more out of the backing.",
        .unit = "units:pc",
    },
    [PORT_LOW_CUT] = {
        .control = UNSING_LOW_CUT,
        .name = "Low Cut",
        .comment = "Everything below this stays in the backing.",
        .unit = "units:hz",
        .properties = "pprops:logarithmic",
    },
    [PORT_HIGH_CUT] = {
        .control = UNSING_HIGH_CUT,
        .name = "High Cut",
        .comment = "Everything above this stays in the backing.",
        .unit = "units:hz",
        .properties = "pprops:logarithmic",
    },
    [PORT_SPARSITY] = {
        .control = UNSING_SPARSITY,
        .name = "Sparsity",
        .comment = "For experts: a factor on the solver's lambda. Higher takes less for voice.",
        .unit = "units:coef",
        .properties = "pprops:logarithmic",
    },
    [PORT_ITERATIONS] = {
        .control = UNSING_ITERATIONS,
        .name = "Iterations",
        .comment = "For experts: solver iterations per block. More cost more CPU.",
        .unit = UNIT("iterations"),
        .points = {{0.0f, "Auto"}},
    },
    [PORT_RENDER] = {
        .control = UNSING_RENDER,
        .name = "Render",
        .comment = "Whether to wait for the solver. Auto waits unless the thread is real-time.",
        .properties = "lv2:enumeration",
        .points = {{UNSING_RENDER_AUTO, "Auto"}, {UNSING_RENDER_REAL_TIME, "Real time"},
                   {UNSING_RENDER_OFFLINE, "Offline"}},
    },
    [PORT_ENABLED] = {
        .kind = PORT_KIND_TOGGLE,
        .control = UNSING_ENABLED,
        .name = "Enabled",
        .comment = "When off, the main output is the input, with the same delay.",
        .designation = "lv2:enabled",
    },
    [PORT_FREEWHEEL] = {
        .kind = PORT_KIND_TOGGLE,
        .control = UNSING_FREEWHEEL,
        .name = "Freewheel",
        .comment = "Set by the host while it exports.",
        .designation = "lv2:freeWheeling",
        .properties = "pprops:notOnGUI",
    },
    [PORT_LATENCY] = {
        .kind = PORT_KIND_READING,
        .own = {"latency", 0.0f, UNSING_MAX_RATE, 0.0f, true}, // Studio at the highest rate
        .name = "Latency",
        .comment = "The delay of every output.",
        .unit = "units:frame",
        .designation = "lv2:latency",
        .properties = "lv2:reportsLatency",
    },
    [PORT_LATE] = {
        .kind = PORT_KIND_READING,
        .own = {"late", 0.0f, 1 << 24, 0.0f, true}, // As far as a float counts
        .name = "Late Blocks",
        .comment = "Blocks that the solver did not finish in time, since activation.",
        .unit = UNIT("blocks"),
    },
    [PORT_LOAD] = {
        .kind = PORT_KIND_READING,
        .own = {"load", 0.0f, 100.0f, 0.0f, false},
        .name = "Solver Load",
        .comment = "The solver's share of one core. The host's own meter does not show it.",
        .unit = "units:pc",
    },
    [PORT_FOCUS] = {
        .control = UNSING_FOCUS,
        .name = "Focus",
        .comment = "How much to trust where the voice sits among the channels.",
        .unit = "units:pc",
    },
    [PORT_CONTROL] = {
        .kind = PORT_KIND_ATOM_IN,
        .own = {.symbol = "control"},
        .name = "Control",
        .comment = "Messages from the GUI.",
        .designation = "lv2:control",
    },
    [PORT_NOTIFY] = {
        .kind = PORT_KIND_ATOM_OUT,
        .own = {.symbol = "notify"},
        .name = "Notify",
        .comment = "The spectrogram and meters for the GUI, while it is open.",
        .designation = "lv2:control",
    },
    [PORT_TARGET] = {
        .control = UNSING_TARGET,
        .name = "Target",
        .comment = "What counts as the vocal: a voice, or whatever stands out, such as a solo.",
        .properties = "lv2:enumeration, lv2:connectionOptional",
        .points = {{UNSING_TARGET_VOICE, "Voice"}, {UNSING_TARGET_FOREGROUND, "Foreground"}},
    },
    [PORT_HOST_PERIOD] = {
        .control = UNSING_HOST_PERIOD,
        .name = "Host Period",
        .comment = "The host's true buffer size, if it states a wrong one. It sets the latency.",
        .unit = "units:frame",
        .properties = "lv2:connectionOptional, pprops:notAutomatic",
        .points = {{0.0f, "Auto"}},
    },
};
// clang-format on

const UnsingControlInfo* port_info(PortId id)
{
    const Port* port = &PORT_TABLE[id];
    return port_is_control_input(id) ? unsing_control_info(port->control) : &port->own;
}
