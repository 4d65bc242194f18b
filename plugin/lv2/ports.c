// SPDX-License-Identifier: GPL-3.0-or-later

#include "lv2/ports.h"

#include <stddef.h>
#include <string.h>

#define VARIANT(channels, last_bus, uri, name) {channels, last_bus, UNSING_URI uri, "Unsing " name},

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

enum { PORTS_WITHOUT_CONTROL = 5 }; // Three readings and two atom ports
_Static_assert(PORT_COUNT - PORTS_WITHOUT_CONTROL == CONTROL_COUNT, "Each control needs a port");

// clang-format off
const Port PORT_TABLE[PORT_COUNT] = {
    [PORT_BACKING_GAIN] = {.control = UNSING_BACKING_GAIN},
    [PORT_VOCAL_GAIN] = {.control = UNSING_VOCAL_GAIN},
    [PORT_MODE] = {.control = UNSING_MODE},
    [PORT_STRENGTH] = {.control = UNSING_STRENGTH},
    [PORT_LOW_CUT] = {.control = UNSING_LOW_CUT},
    [PORT_HIGH_CUT] = {.control = UNSING_HIGH_CUT},
    [PORT_SPARSITY] = {.control = UNSING_SPARSITY},
    [PORT_ITERATIONS] = {.control = UNSING_ITERATIONS},
    [PORT_RENDER] = {.control = UNSING_RENDER},
    [PORT_ENABLED] = {.control = UNSING_ENABLED},
    [PORT_FREEWHEEL] = {.control = UNSING_FREEWHEEL},
    [PORT_LATENCY] = {
        PORT_KIND_READING,
        .own = {{"latency", 0.0f, UNSING_MAX_RATE, 0.0f, true}, // Studio at the highest rate
                "Latency", "The delay of every output.", .unit = UNIT_FRAMES},
    },
    [PORT_LATE] = {
        PORT_KIND_READING,
        .own = {{"late", 0.0f, 1 << 24, 0.0f, true}, // As far as a float counts
                "Late Blocks", "Blocks that the solver did not finish in time, since activation.",
                .unit = UNIT_NONE},
    },
    [PORT_LOAD] = {
        PORT_KIND_READING,
        .own = {{"load", 0.0f, 100.0f, 0.0f, false}, "Solver Load",
                "The solver's share of one core. The host's own meter does not show it.",
                .unit = UNIT_PERCENT},
    },
    [PORT_FOCUS] = {.control = UNSING_FOCUS},
    [PORT_CONTROL] = {
        PORT_KIND_ATOM_IN,
        .own = {{.symbol = "control"}, "Control",
                .help = "Messages from the GUI, and the host's transport."},
    },
    [PORT_NOTIFY] = {
        PORT_KIND_ATOM_OUT,
        .own = {{.symbol = "notify"}, "Notify",
                .help = "The spectrogram and meters for the GUI, while it is open."},
    },
    [PORT_TARGET] = {.control = UNSING_TARGET},
    [PORT_HOST_PERIOD] = {.control = UNSING_HOST_PERIOD},
    [PORT_REPEATS] = {.control = UNSING_REPEATS},
    [PORT_HARMONIES] = {.control = UNSING_HARMONIES},
    [PORT_LIVE_DELAY] = {.control = UNSING_LIVE_DELAY},
    [PORT_SCENE] = {.control = UNSING_SCENE},
};
// clang-format on
