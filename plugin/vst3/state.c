// SPDX-License-Identifier: GPL-3.0-or-later

/// The stored state. Controls are only ever appended, so more or fewer of them are the same
/// version: those that it lacks take their defaults, and those that are not known here are passed
/// over.

#include "vst3/interfaces.h"

#include <stddef.h>

enum { STATE_VERSION = 1, STATE_MAX_CONTROLS = 256 };

static const char MAGIC[4] = {'U', 'n', 's', 'g'};

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a State is stored as it lies in memory");

typedef struct {
    char magic[4];
    uint32_t version;
    uint32_t count;
    uint32_t checksum;
    float values[STATE_MAX_CONTROLS]; // By UnsingControl. Only `count` of them are stored
} State;

// FNV-1a of the values' bytes.
static uint32_t checksum(const State* state)
{
    const uint8_t* bytes = (const uint8_t*)state->values;
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < state->count * sizeof(float); ++i) {
        hash = (hash ^ bytes[i]) * 16777619U;
    }
    return hash;
}

static bool read_all(struct v3_bstream** stream, void* bytes, size_t size)
{
    int32_t got = 0;
    return (*stream)->read(stream, bytes, (int32_t)size, &got) == V3_OK && got == (int32_t)size;
}

bool state_read(struct v3_bstream** stream, Controls* controls)
{
    State state;
    if (!read_all(stream, &state, offsetof(State, values)) ||
        memcmp(state.magic, MAGIC, sizeof MAGIC) != 0 || state.version != STATE_VERSION ||
        state.count > STATE_MAX_CONTROLS ||
        !read_all(stream, state.values, state.count * sizeof(float)) ||
        state.checksum != checksum(&state)) {
        return false;
    }
    *controls = controls_initial();
    for (uint32_t control = 0; control < state.count; ++control) {
        controls_set(controls, control, state.values[control]);
    }
    return true;
}

bool state_write(struct v3_bstream** stream, const Controls* controls)
{
    State state = {.version = STATE_VERSION, .count = CONTROL_COUNT};
    memcpy(state.magic, MAGIC, sizeof MAGIC);
    memcpy(state.values, controls->values, sizeof controls->values);
    state.checksum = checksum(&state);
    const int32_t size = offsetof(State, values) + sizeof controls->values;
    int32_t written = 0;
    return (*stream)->write(stream, &state, size, &written) == V3_OK && written == size;
}
