// SPDX-License-Identifier: GPL-3.0-or-later

/// The LV2 plugin: ports and features on one side, unsing.h on the other.

#include "options.h"
#include "ports.h"
#include "reporter.h"

#include <lv2/core/lv2.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/log.h>
#include <lv2/log/logger.h>

#include <stdlib.h>
#include <string.h>

typedef struct {
    const Variant* variant;
    UnsingEngine* engine;
    double rate; // The engine's
    const float* input[VARIANT_MAX_CHANNELS];
    float* backing[VARIANT_MAX_CHANNELS];
    float* vocal[VARIANT_MAX_CHANNELS];
    void* ports[PORT_COUNT];
    float given[PORT_COUNT]; // What the engine was last given from each control input
    Options options;
    Reporter reporter;
    LV2_Log_Logger logger;
} Plugin;

// Replaces the engine by one for the rate in the options. On failure the old one stays.
static bool start_engine(Plugin* plugin)
{
    const UnsingConfig config = {
        .rate = plugin->options.rate.value,
        .channels = plugin->variant->channels,
        .period = options_period(&plugin->options),
        .priority = (int32_t)plugin->options.priority.value,
    };
    UnsingEngine* engine = NULL;
    const UnsingStatus status = unsing_new(&config, &engine);
    if (status != UNSING_OK) {
        lv2_log_error(&plugin->logger, "%s: %s\n", plugin->variant->name,
                      unsing_status_text(status));
        return false;
    }
    unsing_free(plugin->engine);
    plugin->engine = engine;
    plugin->rate = plugin->reporter.rate = config.rate;
    for (PortId id = 0; id < PORT_COUNT; ++id) {
        plugin->given[id] = port_info(id)->initial;
    }
    return true;
}

static LV2_Handle instantiate(const LV2_Descriptor* descriptor, double rate, const char* bundle,
                              const LV2_Feature* const* features)
{
    (void)bundle;
    const Variant* variant = variant_find(descriptor->URI);
    LV2_URID_Map* map = lv2_features_data(features, LV2_URID__map);
    LV2_Log_Logger logger;
    lv2_log_logger_init(&logger, map, lv2_features_data(features, LV2_LOG__log));
    Plugin* plugin = calloc(1, sizeof(Plugin));
    if (!plugin) {
        lv2_log_error(&logger, "%s: %s\n", variant->name, unsing_status_text(UNSING_NO_MEMORY));
        return NULL;
    }
    plugin->variant = variant;
    plugin->logger = logger;
    plugin->reporter = reporter_initial(map);
    plugin->options = options_initial(map);
    options_read(&plugin->options, lv2_features_data(features, LV2_OPTIONS__options));
    plugin->options.rate.value = rate;
    if (!start_engine(plugin)) {
        free(plugin);
        return NULL;
    }
    return plugin;
}

static void connect_port(LV2_Handle handle, uint32_t index, void* data)
{
    Plugin* plugin = handle;
    const Variant* variant = plugin->variant;
    const uint32_t bus = index / variant->channels;
    const uint32_t channel = index % variant->channels;
    if (bus == BUS_IN) {
        plugin->input[channel] = data;
    } else if (bus == BUS_BACKING) {
        plugin->backing[channel] = data;
    } else if (bus == variant->last_bus) {
        plugin->vocal[channel] = data;
    } else if (index < port_index(variant, PORT_COUNT)) {
        plugin->ports[index - audio_port_count(variant)] = data;
    }
}

// Ardour calls this on the audio thread, and Carla while the ports point at freed buffers.
static void activate(LV2_Handle handle)
{
    Plugin* plugin = handle;
    unsing_reset(plugin->engine);
}

static void read_controls(Plugin* plugin)
{
    for (PortId id = 0; id < PORT_COUNT; ++id) {
        const float* port = plugin->ports[id];
        if (port_is_control_input(id) && port && *port != plugin->given[id]) {
            plugin->given[id] = *port;
            const bool on = port_description(id)->toggle && *port > 0.0f;
            unsing_set(plugin->engine, PORT_TABLE[id].control, on ? 1.0f : *port);
        }
    }
}

static void write_reading(const Plugin* plugin, PortId id, float value)
{
    float* port = plugin->ports[id];
    const float maximum = port_info(id)->maximum;
    if (port) {
        *port = value < maximum ? value : maximum;
    }
}

static void run(LV2_Handle handle, uint32_t frames)
{
    Plugin* plugin = handle;
    read_controls(plugin);
    UnsingPeaks* peaks = reporter_read_requests(&plugin->reporter, plugin->ports[PORT_CONTROL]);
    float* const* vocal = plugin->variant->last_bus == BUS_VOCAL ? plugin->vocal : NULL;
    unsing_process_metered(plugin->engine, plugin->input, plugin->backing, vocal, frames, peaks);
    reporter_notify(&plugin->reporter, plugin->engine, frames, plugin->ports[PORT_NOTIFY]);
    write_reading(plugin, PORT_LATENCY, (float)unsing_latency(plugin->engine));
    write_reading(plugin, PORT_LATE, (float)unsing_late(plugin->engine));
    write_reading(plugin, PORT_LOAD, unsing_load(plugin->engine));
}

static void cleanup(LV2_Handle handle)
{
    Plugin* plugin = handle;
    unsing_free(plugin->engine);
    free(plugin);
}

static uint32_t get_options(LV2_Handle handle, LV2_Options_Option* list)
{
    (void)handle;
    return list && list->key ? LV2_OPTIONS_ERR_BAD_KEY : LV2_OPTIONS_SUCCESS;
}

// Hosts call this when their period changes, and Carla when its rate does. LV2 never lets it run
// beside run(), so it may allocate.
static uint32_t set_options(LV2_Handle handle, const LV2_Options_Option* list)
{
    Plugin* plugin = handle;
    uint32_t status = options_read(&plugin->options, list);
    if ((float)plugin->options.rate.value != (float)plugin->rate) {
        const bool started = start_engine(plugin);
        status |= started ? LV2_OPTIONS_SUCCESS : LV2_OPTIONS_ERR_BAD_VALUE;
    }
    plugin->options.rate.value = plugin->rate;
    unsing_set_period(plugin->engine, options_period(&plugin->options));
    return status;
}

static const void* extension_data(const char* uri)
{
    static const LV2_Options_Interface options = {get_options, set_options};
    return strcmp(uri, LV2_OPTIONS__interface) == 0 ? &options : NULL;
}

#define DESCRIPTOR(channels, last_bus, uri, name)                                                  \
    {UNSING_URI uri, instantiate, connect_port, activate, run, NULL, cleanup, extension_data},

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index)
{
    static const LV2_Descriptor descriptors[VARIANT_COUNT] = {VARIANTS(DESCRIPTOR)};
    return index < VARIANT_COUNT ? &descriptors[index] : NULL;
}
