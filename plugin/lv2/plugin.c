// SPDX-License-Identifier: GPL-3.0-or-later

/// The LV2 plugin: ports, options and atoms on one side, unsing.h on the other.

#include "analyser.h"
#include "lv2/inline_display.h"
#include "lv2/ports.h"
#include "stream/engine.h"

#include <lv2/atom/util.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/log.h>
#include <lv2/log/logger.h>
#include <lv2/options/options.h>
#include <lv2/parameters/parameters.h>
#include <lv2/time/time.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
    OPTION_NOMINAL_BLOCK,
    OPTION_LONGEST_BLOCK,
    OPTION_PRIORITY,
    OPTION_RATE,
    OPTION_COUNT
} Option;

static const char* const OPTION_URIS[OPTION_COUNT] = {
    [OPTION_NOMINAL_BLOCK] = LV2_BUF_SIZE__nominalBlockLength,
    [OPTION_LONGEST_BLOCK] = LV2_BUF_SIZE__maxBlockLength,
    [OPTION_PRIORITY] = "http://ardour.org/lv2/threads/#schedPriority",
    [OPTION_RATE] = LV2_PARAMETERS__sampleRate,
};

// All 0 if the host has no map, and then no option or atom is read and no column is sent.
typedef struct {
    LV2_URID int_type, long_type, float_type, double_type;
    LV2_URID sequence, watch, column;
    LV2_URID object, blank, position, frame, speed;
    LV2_URID options[OPTION_COUNT];
} Urids;

typedef struct {
    const Variant* variant;
    UnsingEngine* engine;
    Analyser analyser; // Its rate is the engine's
    InlineDisplay display;
    const float* input[VARIANT_MAX_CHANNELS];
    float* backing[VARIANT_MAX_CHANNELS];
    float* vocal[VARIANT_MAX_CHANNELS];
    void* ports[PORT_COUNT];
    float given[PORT_COUNT];      // What the engine was last given from each control input
    double options[OPTION_COUNT]; // 0 until the host states one, and from 0 to INT32_MAX
    double frame, speed;          // The transport's, at the start of the block
    Urids urids;
    LV2_Log_Logger logger;
} Plugin;

static Urids map_urids(const LV2_URID_Map* map)
{
    Urids urids = {
        .int_type = map->map(map->handle, LV2_ATOM__Int),
        .long_type = map->map(map->handle, LV2_ATOM__Long),
        .float_type = map->map(map->handle, LV2_ATOM__Float),
        .double_type = map->map(map->handle, LV2_ATOM__Double),
        .sequence = map->map(map->handle, LV2_ATOM__Sequence),
        .watch = map->map(map->handle, UNSING_WATCH_URI),
        .column = map->map(map->handle, UNSING_COLUMN_URI),
        .object = map->map(map->handle, LV2_ATOM__Object),
        .blank = map->map(map->handle, LV2_ATOM__Blank),
        .position = map->map(map->handle, LV2_TIME__Position),
        .frame = map->map(map->handle, LV2_TIME__frame),
        .speed = map->map(map->handle, LV2_TIME__speed),
    };
    for (Option option = 0; option < OPTION_COUNT; ++option) {
        urids.options[option] = map->map(map->handle, OPTION_URIS[option]);
    }
    return urids;
}

// NaN if the value is no number. Carla has given its rate both as a float and as a double.
static double read_number(const Urids* urids, LV2_URID type, uint32_t size, const void* value)
{
    if (value && size == sizeof(int32_t) && type == urids->int_type) {
        return *(const int32_t*)value;
    }
    if (value && size == sizeof(int64_t) && type == urids->long_type) {
        return (double)*(const int64_t*)value;
    }
    if (value && size == sizeof(float) && type == urids->float_type) {
        return (double)*(const float*)value;
    }
    if (value && size == sizeof(double) && type == urids->double_type) {
        return *(const double*)value;
    }
    return (double)NAN;
}

// Takes in a host's list, which may be NULL. Returns the LV2_Options_Status bits of the rest.
static uint32_t read_options(Plugin* plugin, const LV2_Options_Option* list)
{
    uint32_t status = LV2_OPTIONS_SUCCESS;
    for (const LV2_Options_Option* given = list; given && given->key; ++given) {
        Option option = 0;
        while (option < OPTION_COUNT && plugin->urids.options[option] != given->key) {
            ++option;
        }
        const double value = read_number(&plugin->urids, given->type, given->size, given->value);
        if (option == OPTION_COUNT) {
            status |= LV2_OPTIONS_ERR_BAD_KEY;
        } else if (!(value >= 0.0 && value <= INT32_MAX)) {
            status |= LV2_OPTIONS_ERR_BAD_VALUE;
        } else {
            plugin->options[option] = value;
        }
    }
    return status;
}

// Frames in a usual run(), or 0 if not known.
static uint32_t host_period(const Plugin* plugin)
{
    const double* options = plugin->options;
    if (options[OPTION_NOMINAL_BLOCK] > 0.0) {
        return (uint32_t)options[OPTION_NOMINAL_BLOCK];
    }
    return engine_period_from_block(options[OPTION_RATE], options[OPTION_LONGEST_BLOCK]);
}

// Replaces the engine by one for the rate in the options. On failure the old one stays.
static bool start_engine(Plugin* plugin)
{
    const UnsingConfig config = {
        .rate = plugin->options[OPTION_RATE],
        .channels = plugin->variant->channels,
        .period = host_period(plugin),
        .priority = (int32_t)plugin->options[OPTION_PRIORITY],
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
    plugin->analyser.rate = config.rate;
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
    plugin->display.host = lv2_features_data(features, INLINE_DISPLAY_QUEUE_DRAW_URI);
    plugin->urids = map ? map_urids(map) : (Urids){0};
    read_options(plugin, lv2_features_data(features, LV2_OPTIONS__options));
    plugin->options[OPTION_RATE] = rate;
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
            unsing_set(plugin->engine, PORT_TABLE[id].control, port_setting(id, *port));
        }
    }
}

// A Position may leave out what has not changed. One in mid-block is traced back to its start.
static void read_position(Plugin* plugin, const LV2_Atom_Object* position, int64_t offset)
{
    static const double LARGEST = 0x1p53; // As far as a double counts frames
    const Urids* urids = &plugin->urids;
    double frame = plugin->frame + (plugin->speed != 0.0 ? (double)offset : 0.0);
    LV2_ATOM_OBJECT_FOREACH(position, property)
    {
        const LV2_Atom* atom = &property->value;
        const double value = read_number(urids, atom->type, atom->size, LV2_ATOM_BODY_CONST(atom));
        if (property->key == urids->frame && fabs(value) < LARGEST) {
            frame = value;
        } else if (property->key == urids->speed && isfinite(value)) {
            plugin->speed = value;
        }
    }
    const bool rolling = plugin->speed != 0.0;
    plugin->frame = frame - (rolling ? (double)offset : 0.0);
    unsing_set_transport(plugin->engine, (int64_t)plugin->frame, rolling);
}

static void read_events(Plugin* plugin)
{
    const Urids* urids = &plugin->urids;
    const LV2_Atom_Sequence* control = plugin->ports[PORT_CONTROL];
    if (!control || !urids->sequence) {
        return;
    }
    LV2_ATOM_SEQUENCE_FOREACH(control, event)
    {
        const LV2_Atom* atom = &event->body;
        const LV2_Atom_Object* object = (const LV2_Atom_Object*)atom;
        const bool is_object = atom->type == urids->object || atom->type == urids->blank; // Carla's
        if (atom->type == urids->watch) {
            analyser_watch(&plugin->analyser);
        } else if (is_object && atom->size >= sizeof(object->body) &&
                   object->body.otype == urids->position) {
            read_position(plugin, object, event->time.frames);
        }
    }
}

static void write_notifications(Plugin* plugin, bool column_due)
{
    typedef struct {
        LV2_Atom_Event event;
        Column column;
    } ColumnEvent;

    LV2_Atom_Sequence* notify = plugin->ports[PORT_NOTIFY];
    if (!notify || notify->atom.size < sizeof(LV2_Atom_Sequence_Body)) {
        return;
    }
    const uint32_t capacity = notify->atom.size; // The host leaves it there
    *notify = (LV2_Atom_Sequence){{sizeof(LV2_Atom_Sequence_Body), plugin->urids.sequence}, {0, 0}};
    if (column_due && capacity >= sizeof(LV2_Atom_Sequence) + sizeof(ColumnEvent)) {
        const ColumnEvent message = {
            .event = {.time.frames = 0, .body = {sizeof(Column), plugin->urids.column}},
            .column = analyser_take_column(&plugin->analyser, plugin->engine),
        };
        lv2_atom_sequence_append_event(notify, capacity, &message.event);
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
    read_events(plugin);
    float* const* vocal = plugin->variant->last_bus == BUS_VOCAL ? plugin->vocal : NULL;
    unsing_process_metered(plugin->engine, plugin->input, plugin->backing, vocal, frames,
                           analyser_peaks(&plugin->analyser));
    plugin->frame += plugin->speed != 0.0 ? frames : 0;
    write_notifications(plugin, analyser_advance(&plugin->analyser, frames));
    inline_display_advance(&plugin->display, plugin->engine, frames / plugin->analyser.rate,
                           plugin->given[PORT_ENABLED] > 0.0f);
    write_reading(plugin, PORT_LATENCY, (float)unsing_latency(plugin->engine));
    write_reading(plugin, PORT_LATE, (float)unsing_late(plugin->engine));
    write_reading(plugin, PORT_LOAD, unsing_load(plugin->engine));
}

static void cleanup(LV2_Handle handle)
{
    Plugin* plugin = handle;
    inline_display_destroy(&plugin->display);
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
    uint32_t status = read_options(plugin, list);
    if ((float)plugin->options[OPTION_RATE] != (float)plugin->analyser.rate) {
        const bool started = start_engine(plugin);
        status |= started ? LV2_OPTIONS_SUCCESS : LV2_OPTIONS_ERR_BAD_VALUE;
    }
    plugin->options[OPTION_RATE] = plugin->analyser.rate;
    unsing_set_period(plugin->engine, host_period(plugin));
    return status;
}

// On the host's GUI thread, beside run().
static const InlineImage* render(LV2_Handle handle, uint32_t width, uint32_t greatest_height)
{
    Plugin* plugin = handle;
    return inline_display_render(&plugin->display, width, greatest_height);
}

static const void* extension_data(const char* uri)
{
    static const LV2_Options_Interface options = {get_options, set_options};
    static const InlineInterface display = {render};
    if (strcmp(uri, INLINE_DISPLAY_INTERFACE_URI) == 0) {
        return &display;
    }
    return strcmp(uri, LV2_OPTIONS__interface) == 0 ? &options : NULL;
}

#define DESCRIPTOR(channels, last_bus, uri, name)                                                  \
    {UNSING_URI uri, instantiate, connect_port, activate, run, NULL, cleanup, extension_data},

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index)
{
    static const LV2_Descriptor descriptors[VARIANT_COUNT] = {VARIANTS(DESCRIPTOR)};
    return index < VARIANT_COUNT ? &descriptors[index] : NULL;
}
