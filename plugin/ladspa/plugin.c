// SPDX-License-Identifier: GPL-3.0-or-later

/// The LADSPA plugin. With n channels its ports are n inputs, n outputs, `latency`, and then the
/// controls but for Freewheel, so that a new control moves no port.

#include "controls.h"

#include <ladspa.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_CHANNELS = 2, SETTING_COUNT = CONTROL_COUNT - 1 };
enum { MAX_PORTS = 2 * MAX_CHANNELS + 1 + SETTING_COUNT };

typedef struct {
    UnsingEngine* engine;
    uint32_t channels;
    float* ports[MAX_PORTS];
} Plugin;

typedef struct {
    LADSPA_Descriptor descriptor;
    LADSPA_PortDescriptor kinds[MAX_PORTS];
    const char* names[MAX_PORTS];
    LADSPA_PortRangeHint hints[MAX_PORTS];
} Variant;

// By channels, less one. It is written only as the library is loaded.
static Variant variants[MAX_CHANNELS];

static UnsingControl control_of(uint32_t setting)
{
    return (UnsingControl)(setting < UNSING_FREEWHEEL ? setting : setting + 1);
}

static LADSPA_Handle instantiate(const LADSPA_Descriptor* descriptor, unsigned long rate)
{
    const uint32_t channels = descriptor == &variants[0].descriptor ? 1 : 2;
    const UnsingConfig config = {.rate = (double)rate, .channels = channels};
    Plugin* plugin = calloc(1, sizeof *plugin);
    const UnsingStatus status = plugin ? unsing_new(&config, &plugin->engine) : UNSING_NO_MEMORY;
    if (status != UNSING_OK) {
        fprintf(stderr, "%s: %s\n", descriptor->Name, unsing_status_text(status));
        free(plugin);
        return NULL;
    }
    plugin->channels = channels;
    return plugin;
}

static void connect_port(LADSPA_Handle handle, unsigned long index, LADSPA_Data* data)
{
    Plugin* plugin = handle;
    if (index < MAX_PORTS) {
        plugin->ports[index] = data;
    }
}

static void activate(LADSPA_Handle handle)
{
    const Plugin* plugin = handle;
    unsing_reset(plugin->engine);
}

static void run(LADSPA_Handle handle, unsigned long frames)
{
    const Plugin* plugin = handle;
    float* const* outputs = plugin->ports + plugin->channels;
    float* latency = outputs[plugin->channels];
    float* const* settings = outputs + plugin->channels + 1;
    for (uint32_t i = 0; i < SETTING_COUNT; ++i) {
        if (settings[i]) {
            const bool on = CONTROL_TABLE[control_of(i)].toggle && *settings[i] > 0.0f;
            unsing_set(plugin->engine, control_of(i), on ? 1.0f : *settings[i]);
        }
    }
    unsing_process(plugin->engine, (const float* const*)plugin->ports, outputs, NULL,
                   (uint32_t)frames);
    if (latency) {
        *latency = (float)unsing_latency(plugin->engine);
    }
}

// ffmpeg also cleans up the NULL that a failed instantiate() gave it.
static void cleanup(LADSPA_Handle handle)
{
    Plugin* plugin = handle;
    if (plugin) {
        unsing_free(plugin->engine);
        free(plugin);
    }
}

// LADSPA states a default only as one of a few numbers, as a bound, or at a quarter of the range.
// So the upper bound is raised until a quarter falls on it, and the engine clamps what lies beyond.
static LADSPA_PortRangeHint hint_for(const Control* control)
{
    static const int quarters[] = {
        [1] = LADSPA_HINT_DEFAULT_LOW, LADSPA_HINT_DEFAULT_MIDDLE, LADSPA_HINT_DEFAULT_HIGH};
    const float low = control->info.minimum;
    const float high = control->info.maximum;
    const float initial = control->info.initial;
    const int number = initial == 0.0f ? LADSPA_HINT_DEFAULT_0 : LADSPA_HINT_DEFAULT_1;
    if (control->toggle) {
        return (LADSPA_PortRangeHint){LADSPA_HINT_TOGGLED | number, low, high};
    }
    const int linear = LADSPA_HINT_BOUNDED_BELOW | LADSPA_HINT_BOUNDED_ABOVE |
                       (control->info.whole ? LADSPA_HINT_INTEGER : 0);
    const int scale = linear | (control->logarithmic ? LADSPA_HINT_LOGARITHMIC : 0);
    if (initial == 0.0f || initial == 1.0f) {
        return (LADSPA_PortRangeHint){scale | number, low, high};
    }
    if (initial == low || initial == high) {
        const int end = initial == low ? LADSPA_HINT_DEFAULT_MINIMUM : LADSPA_HINT_DEFAULT_MAXIMUM;
        return (LADSPA_PortRangeHint){scale | end, low, high};
    }
    for (int quarter = 3; quarter > 0; --quarter) {
        const float bound = low + 4.0f * (initial - low) / (float)quarter;
        if (bound >= high) {
            return (LADSPA_PortRangeHint){linear | quarters[quarter], low, bound};
        }
    }
    const float bound = control->logarithmic ? low * powf(initial / low, 4.0f) : high;
    return (LADSPA_PortRangeHint){scale | LADSPA_HINT_DEFAULT_LOW, low, fmaxf(bound, high)};
}

static void add_port(Variant* variant, int kind, const char* name, LADSPA_PortRangeHint hint)
{
    const unsigned long index = variant->descriptor.PortCount++;
    variant->kinds[index] = kind;
    variant->names[index] = name;
    variant->hints[index] = hint;
}

static void describe(uint32_t channels, unsigned long id, const char* label, const char* name)
{
    static const char* const inputs[MAX_CHANNELS] = {"Input 1", "Input 2"};
    static const char* const outputs[MAX_CHANNELS] = {"Output 1", "Output 2"};
    const LADSPA_PortRangeHint none = {0};
    Variant* variant = &variants[channels - 1];
    variant->descriptor = (LADSPA_Descriptor){
        .UniqueID = id,
        .Label = label,
        .Properties = 0, // Not HARD_RT_CAPABLE: in a render, run() waits for the solver
        .Name = name,
        .Maker = "The Unsing developers",
        .Copyright = "GPL-3.0-or-later",
        .PortDescriptors = variant->kinds,
        .PortNames = variant->names,
        .PortRangeHints = variant->hints,
        .instantiate = instantiate,
        .connect_port = connect_port,
        .activate = activate,
        .run = run,
        .cleanup = cleanup,
    };
    for (uint32_t channel = 0; channel < channels; ++channel) {
        add_port(variant, LADSPA_PORT_AUDIO | LADSPA_PORT_INPUT, inputs[channel], none);
    }
    for (uint32_t channel = 0; channel < channels; ++channel) {
        add_port(variant, LADSPA_PORT_AUDIO | LADSPA_PORT_OUTPUT, outputs[channel], none);
    }
    add_port(variant, LADSPA_PORT_CONTROL | LADSPA_PORT_OUTPUT, "latency", none);
    for (uint32_t i = 0; i < SETTING_COUNT; ++i) {
        const Control* control = &CONTROL_TABLE[control_of(i)];
        add_port(variant, LADSPA_PORT_CONTROL | LADSPA_PORT_INPUT, control->name,
                 hint_for(control));
    }
}

// Projects find their plugin by its id or its label, so neither ever changes.
__attribute__((constructor)) static void describe_variants(void)
{
    describe(1, 0x554E01, "unsing_mono", "Unsing Mono");
    describe(2, 0x554E02, "unsing_stereo", "Unsing Stereo");
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the header's is `Index`
__attribute__((visibility("default"))) const LADSPA_Descriptor*
ladspa_descriptor(unsigned long index)
{
    return index < MAX_CHANNELS ? &variants[index].descriptor : NULL;
}
