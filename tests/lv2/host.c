// SPDX-License-Identifier: GPL-3.0-or-later

#include "lv2/host.h"

#include <lv2/atom/util.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/presets/presets.h>
#include <lv2/time/time.h>

#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool load_bundle(LilvWorld* world, const char* bundle)
{
    char path[PATH_MAX + 1];
    if (!realpath(bundle, path)) {
        return false;
    }
    memcpy(path + strlen(path), "/", 2);
    LilvNode* uri = lilv_new_file_uri(world, NULL, path);
    lilv_world_load_bundle(world, uri);
    lilv_node_free(uri);
    return true;
}

static const LilvPlugin* find_variant(LilvWorld* world, const HostConfig* config)
{
    const uint32_t channels = config->channels;
    char text[32];
    if (channels == 1 || channels == 2) {
        snprintf(text, sizeof(text), "urn:unsing:%s%s", channels == 1 ? "mono" : "stereo",
                 config->insert ? "-insert" : "");
    } else {
        snprintf(text, sizeof(text), "urn:unsing:%uch", channels);
    }
    LilvNode* uri = lilv_new_uri(world, text);
    const LilvPlugin* plugin = lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world), uri);
    lilv_node_free(uri);
    return plugin;
}

uint32_t host_port(const Host* host, const char* symbol)
{
    for (uint32_t index = 0; index < lilv_plugin_get_num_ports(host->plugin); ++index) {
        const LilvPort* port = lilv_plugin_get_port_by_index(host->plugin, index);
        if (strcmp(lilv_node_as_string(lilv_port_get_symbol(host->plugin, port)), symbol) == 0) {
            return index;
        }
    }
    fprintf(stderr, "the plugin has no port '%s'\n", symbol);
    abort();
}

static uint32_t bus_count(const Host* host)
{
    return host->config.insert ? 2 : 3;
}

static void find_audio_ports(Host* host)
{
    static const char* const buses[] = {"in", "backing", "vocal"};
    for (uint32_t bus = 0; bus < bus_count(host); ++bus) {
        for (uint32_t channel = 0; channel < host->config.channels; ++channel) {
            char symbol[32];
            snprintf(symbol, sizeof(symbol), "%s_%u", buses[bus], channel + 1);
            host->audio_ports[bus][channel] = host_port(host, symbol);
        }
    }
}

static void clear_control(Host* host)
{
    host->control.sequence.atom.type = offer_map(&host->offer, LV2_ATOM__Sequence);
    lv2_atom_sequence_clear(&host->control.sequence);
}

static void connect_controls(Host* host)
{
    lilv_plugin_get_port_ranges_float(host->plugin, NULL, NULL, host->controls);
    LilvNode* control_class = lilv_new_uri(host->world, LV2_CORE__ControlPort);
    for (uint32_t index = 0; index < lilv_plugin_get_num_ports(host->plugin); ++index) {
        const LilvPort* port = lilv_plugin_get_port_by_index(host->plugin, index);
        if (lilv_port_is_a(host->plugin, port, control_class)) {
            lilv_instance_connect_port(host->instance, index, &host->controls[index]);
        }
    }
    lilv_node_free(control_class);
    if (!host->config.bare) {
        lilv_instance_connect_port(host->instance, host_port(host, "control"), &host->control);
        lilv_instance_connect_port(host->instance, host_port(host, "notify"), &host->notify);
    }
    host->notify_capacity = HOST_ATOM_BYTES - sizeof(LV2_Atom);
    clear_control(host);
}

static bool read_turtle(Host* host)
{
    // All worlds name their blank nodes in one static buffer.
    static pthread_mutex_t lilv_lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lilv_lock);
    host->world = lilv_world_new();
    if (load_bundle(host->world, host->config.bundle ? host->config.bundle : HOST_BUNDLE)) {
        host->plugin = find_variant(host->world, &host->config);
    }
    const bool read = host->plugin && lilv_plugin_get_num_ports(host->plugin) > 0;
    pthread_mutex_unlock(&lilv_lock);
    return read;
}

static bool instantiate(Host* host)
{
    const HostConfig* config = &host->config;
    offer_option(&host->offer, LV2_BUF_SIZE__nominalBlockLength, config->period);
    offer_option(&host->offer, LV2_BUF_SIZE__maxBlockLength, config->longest);
    offer_option(&host->offer, "http://ardour.org/lv2/threads/#schedPriority", config->priority);
    const bool found = read_turtle(host);
    if (!found) {
        return false;
    }
    const LV2_Feature* const* features = config->bare ? NULL : host->offer.list;
    host->instance = lilv_plugin_instantiate(host->plugin, config->rate, features);
    return host->instance != NULL;
}

Host* host_new(const HostConfig* config)
{
    Host* host = calloc(1, sizeof(Host));
    if (!host) {
        return NULL;
    }
    host->config = *config;
    offer_init(&host->offer);
    if (!instantiate(host)) {
        host_free(host);
        return NULL;
    }
    find_audio_ports(host);
    connect_controls(host);
    lilv_instance_activate(host->instance);
    return host;
}

void host_free(Host* host)
{
    if (host) {
        if (host->instance) {
            lilv_instance_deactivate(host->instance);
            lilv_instance_free(host->instance);
        }
        lilv_world_free(host->world);
        offer_destroy(&host->offer);
        free(host);
    }
}

void host_set(Host* host, const char* symbol, float value)
{
    host->controls[host_port(host, symbol)] = value;
}

float host_get(const Host* host, const char* symbol)
{
    return host->controls[host_port(host, symbol)];
}

static void set_from_state(const char* symbol, void* data, const void* value, uint32_t size,
                           uint32_t type)
{
    Host* host = data;
    if (size != sizeof(float) || type != offer_map(&host->offer, LV2_ATOM__Float)) {
        abort();
    }
    host_set(host, symbol, *(const float*)value);
}

static bool load_if_labelled(Host* host, const LilvNode* preset, const char* label)
{
    lilv_world_load_resource(host->world, preset);
    LilvState* state = lilv_state_new_from_world(host->world, &host->offer.map, preset);
    const bool wanted = strcmp(lilv_state_get_label(state), label) == 0;
    if (wanted) {
        lilv_state_emit_port_values(state, set_from_state, host);
    }
    lilv_state_free(state);
    return wanted;
}

bool host_load_preset(Host* host, const char* label)
{
    LilvNode* preset_class = lilv_new_uri(host->world, LV2_PRESETS__Preset);
    LilvNodes* presets = lilv_plugin_get_related(host->plugin, preset_class);
    bool found = false;
    for (LilvIter* i = lilv_nodes_begin(presets); !found && !lilv_nodes_is_end(presets, i);
         i = lilv_nodes_next(presets, i)) {
        found = load_if_labelled(host, lilv_nodes_get(presets, i), label);
    }
    lilv_nodes_free(presets);
    lilv_node_free(preset_class);
    return found;
}

void host_restart(Host* host)
{
    lilv_instance_deactivate(host->instance);
    lilv_instance_activate(host->instance);
}

void host_send(Host* host, const char* type)
{
    const struct {
        LV2_Atom_Event event;
        int32_t body;
    } message = {.event.body = {sizeof(int32_t), offer_map(&host->offer, type)}};
    lv2_atom_sequence_append_event(&host->control.sequence, HOST_ATOM_BYTES - sizeof(LV2_Atom),
                                   &message.event);
}

void host_send_position(Host* host, const char* type, int64_t frame, float speed)
{
    Offer* offer = &host->offer;
    const struct {
        LV2_Atom_Event event;
        LV2_Atom_Object_Body object;
        LV2_Atom_Property_Body frame_key;
        int64_t frame;
        LV2_Atom_Property_Body speed_key;
        float speed;
    } message = {
        {.body = {sizeof(message) - sizeof(LV2_Atom_Event), offer_map(offer, type)}},
        {0, offer_map(offer, LV2_TIME__Position)},
        {offer_map(offer, LV2_TIME__frame), 0, {sizeof(frame), offer_map(offer, LV2_ATOM__Long)}},
        frame,
        {offer_map(offer, LV2_TIME__speed), 0, {sizeof(speed), offer_map(offer, LV2_ATOM__Float)}},
        speed,
    };
    lv2_atom_sequence_append_event(&host->control.sequence, HOST_ATOM_BYTES - sizeof(LV2_Atom),
                                   &message.event);
}

uint32_t host_state(Host* host, const char* key, const char* type, const void* value, uint32_t size)
{
    const LV2_Options_Interface* interface =
        lilv_instance_get_extension_data(host->instance, LV2_OPTIONS__interface);
    const LV2_Options_Option options[2] = {{LV2_OPTIONS_INSTANCE, 0, offer_map(&host->offer, key),
                                            size, offer_map(&host->offer, type), value}};
    return interface->set(lilv_instance_get_handle(host->instance), options);
}

static void run(Host* host, uint32_t frames)
{
    host->notify.sequence.atom = (LV2_Atom){host->notify_capacity, 0};
    lilv_instance_run(host->instance, frames);
    lv2_atom_sequence_clear(&host->control.sequence);
}

void host_run(Host* host, float* const* input, float* const* backing, float* const* vocal,
              size_t offset, uint32_t frames)
{
    float* const* const buses[] = {input, backing, vocal};
    for (uint32_t bus = 0; bus < bus_count(host); ++bus) {
        for (uint32_t channel = 0; channel < host->config.channels; ++channel) {
            lilv_instance_connect_port(host->instance, host->audio_ports[bus][channel],
                                       buses[bus][channel] + offset);
        }
    }
    run(host, frames);
}

uint32_t host_latency(Host* host)
{
    run(host, 0);
    return (uint32_t)host_get(host, "latency");
}

bool host_separate(Host* host, float* const* input, float* const* backing, float* const* vocal,
                   size_t frames, uint32_t block)
{
    const uint32_t channels = host->config.channels;
    host_restart(host);
    const size_t latency = host_latency(host);
    const size_t total = frames + latency;
    float* storage = calloc(2 * total * channels, sizeof(float));
    if (!storage) {
        return false;
    }
    float* first[HOST_MAX_CHANNELS];
    float* second[HOST_MAX_CHANNELS];
    for (size_t channel = 0; channel < channels; ++channel) {
        first[channel] =
            memcpy(storage + 2 * channel * total, input[channel], frames * sizeof(float));
        second[channel] = first[channel] + total;
    }
    for (size_t done = 0; done < total; done += block) {
        host_run(host, first, first, second, done,
                 total - done < block ? (uint32_t)(total - done) : block);
    }
    for (size_t channel = 0; channel < channels; ++channel) {
        memcpy(backing[channel], first[channel] + latency, frames * sizeof(float));
        memcpy(vocal[channel], second[channel] + latency, frames * sizeof(float));
    }
    free(storage);
    return true;
}
