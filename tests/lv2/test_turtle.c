// SPDX-License-Identifier: GPL-3.0-or-later

/// The plugin's description is a contract with saved sessions: it may only be appended to.

#include "lv2/take.h"

#include <lv2/port-groups/port-groups.h>
#include <lv2/port-props/port-props.h>
#include <lv2/time/time.h>
#include <lv2/ui/ui.h>
#include <lv2/units/units.h>
#include <stdio.h>
#include <string.h>

/// The ports after the audio ports, in order. Each is a control input unless it has a type.
static const struct {
    const char* symbol;
    float minimum, maximum, initial;
    const char* type;
} RELEASED[] = {
    {"backing_gain", -60, 12, 0, NULL},
    {"vocal_gain", -60, 12, -60, NULL},
    {"mode", 0, 2, 1, NULL},
    {"strength", 0, 100, 50, NULL},
    {"low_cut", 20, 1000, 80, NULL},
    {"high_cut", 1000, 20000, 16000, NULL},
    {"sparsity", 0.25f, 4, 1, NULL},
    {"iterations", 0, 16, 0, NULL},
    {"render", 0, 2, 0, NULL},
    {"enabled", 0, 1, 1, NULL},
    {"freewheel", 0, 1, 0, NULL},
    {"latency", 0, 384000, 0, LV2_CORE__OutputPort},
    {"late", 0, 16777216, 0, LV2_CORE__OutputPort},
    {"load", 0, 100, 0, LV2_CORE__OutputPort},
    {"focus", 0, 100, 50, NULL},
    {"control", .type = LV2_ATOM__AtomPort}, // From here on they are optional
    {"notify", .type = LV2_ATOM__AtomPort},
    {"target", 0, 1, 0, NULL},
    {"host_period", 0, 8192, 0, NULL},
    {"repeats", 0, 1, 1, NULL},
    {"harmonies", 0, 1, 0, NULL},
    {"live_delay", 0, 2, 0, NULL},
    {"scene", 0, 1, 0, NULL},
};

enum { RELEASED_COUNT = sizeof(RELEASED) / sizeof(RELEASED[0]), FIRST_OPTIONAL = 15 };

static bool port_has(const Host* host, uint32_t index, const char* predicate, const char* object)
{
    LilvNode* predicate_node = lilv_new_uri(host->world, predicate);
    LilvNode* object_node = object ? lilv_new_uri(host->world, object) : NULL;
    const LilvPort* port = lilv_plugin_get_port_by_index(host->plugin, index);
    const LilvNode* subject = lilv_port_get_node(host->plugin, port);
    const bool found = lilv_world_ask(host->world, subject, predicate_node, object_node);
    lilv_node_free(predicate_node);
    lilv_node_free(object_node);
    return found;
}

static void expect_ports(const Host* host)
{
    const uint32_t channels = host->config.channels;
    const uint32_t audio_ports = (host->config.insert ? 2 : 3) * channels;
    for (uint32_t i = 0; i < audio_ports; ++i) {
        assert_int_equal(host->audio_ports[i / channels][i % channels], i);
        assert_true(port_has(host, i, LV2_PORT_GROUPS__group, NULL));
    }
    float low[HOST_MAX_PORTS];
    float high[HOST_MAX_PORTS];
    lilv_plugin_get_port_ranges_float(host->plugin, low, high, NULL);
    for (uint32_t i = 0; i < RELEASED_COUNT; ++i) {
        const uint32_t index = audio_ports + i;
        assert_int_equal(host_port(host, RELEASED[i].symbol), index);
        const char* type = RELEASED[i].type;
        assert_true(port_has(host, index, LILV_NS_RDF "type", type ? type : LV2_CORE__InputPort));
        assert_int_equal(
            port_has(host, index, LV2_CORE__portProperty, LV2_CORE__connectionOptional),
            i >= FIRST_OPTIONAL);
        if (RELEASED[i].maximum > 0) {
            assert_near(low[index], RELEASED[i].minimum, 0);
            assert_near(high[index], RELEASED[i].maximum, 0);
        }
        if (!type) {
            assert_near(host->controls[index], RELEASED[i].initial, 0);
        }
    }
    assert_int_equal(lilv_plugin_get_num_ports(host->plugin), audio_ports + RELEASED_COUNT);
}

static void expect_comments_and_units(const Host* host)
{
    for (uint32_t index = 0; index < lilv_plugin_get_num_ports(host->plugin); ++index) {
        assert_true(port_has(host, index, LILV_NS_RDFS "comment", NULL));
        const bool quantity = port_has(host, index, LILV_NS_RDF "type", LV2_CORE__ControlPort) &&
                              !port_has(host, index, LV2_CORE__portProperty, LV2_CORE__toggled) &&
                              !port_has(host, index, LV2_CORE__portProperty, LV2_CORE__enumeration);
        assert_int_equal(port_has(host, index, LV2_UNITS__unit, NULL), quantity);
    }
}

// GStreamer takes any port with a scale point for an enumeration of those points.
static void expect_scale_points_on_choices_alone(const Host* host)
{
    for (uint32_t index = 0; index < lilv_plugin_get_num_ports(host->plugin); ++index) {
        assert_int_equal(port_has(host, index, LV2_CORE__scalePoint, NULL),
                         port_has(host, index, LV2_CORE__portProperty, LV2_CORE__enumeration));
    }
    static const char* const lowest[][2] = {{"backing_gain", "-60 means Off."},
                                            {"vocal_gain", "-60 means Off."},
                                            {"iterations", "0 means Auto."},
                                            {"host_period", "0 means Auto."}};
    LilvNode* predicate = lilv_new_uri(host->world, LILV_NS_RDFS "comment");
    for (size_t i = 0; i < sizeof(lowest) / sizeof(lowest[0]); ++i) {
        const uint32_t index = host_port(host, lowest[i][0]);
        const LilvPort* port = lilv_plugin_get_port_by_index(host->plugin, index);
        LilvNode* comment = lilv_port_get(host->plugin, port, predicate);
        assert_non_null(strstr(lilv_node_as_string(comment), lowest[i][1]));
        lilv_node_free(comment);
    }
    lilv_node_free(predicate);
}

// The plugin's one value for a predicate, for lilv_node_free().
static LilvNode* fact(const Host* host, const char* predicate)
{
    LilvNode* node = lilv_new_uri(host->world, predicate);
    LilvNodes* values = lilv_plugin_get_value(host->plugin, node);
    assert_int_equal(lilv_nodes_size(values), 1);
    LilvNode* value = lilv_node_duplicate(lilv_nodes_get_first(values));
    lilv_nodes_free(values);
    lilv_node_free(node);
    return value;
}

static void expect_text(LilvNode* node, const char* text)
{
    assert_non_null(node);
    assert_string_equal(lilv_node_as_string(node), text);
    lilv_node_free(node);
}

static void expect_author_and_version(const Host* host)
{
    expect_text(lilv_plugin_get_author_name(host->plugin), "The Unsing developers");
    lilv_node_free(fact(host, LILV_NS_DOAP "shortdesc"));
    lilv_node_free(fact(host, LILV_NS_RDFS "comment"));

    LilvNode* minor_node = fact(host, LV2_CORE__minorVersion);
    LilvNode* micro_node = fact(host, LV2_CORE__microVersion);
    const int minor = lilv_node_as_int(minor_node);
    const int micro = lilv_node_as_int(micro_node);
    char version[48];
    snprintf(version, sizeof(version), "%d.%d.%d", minor / 200, minor % 200 / 2, micro / 2);
    assert_string_equal(version, UNSING_VERSION);
    assert_true(minor % 2 == 0 && micro % 2 == 0);
    assert_at_least(minor, 4); // 2 had neither `target` nor `host_period`
    lilv_node_free(minor_node);
    lilv_node_free(micro_node);
}

static void expect_the_gui_to_be_told_of_the_outputs(const Host* host, const LilvUI* gui)
{
    LilvNode* notification = lilv_new_uri(host->world, LV2_UI__portNotification);
    LilvNode* plugin = lilv_new_uri(host->world, LV2_UI__plugin);
    lilv_world_load_resource(host->world, lilv_ui_get_uri(gui));
    LilvNodes* all = lilv_world_find_nodes(host->world, lilv_ui_get_uri(gui), notification, NULL);
    uint32_t count = 0;
    for (LilvIter* i = lilv_nodes_begin(all); !lilv_nodes_is_end(all, i);
         i = lilv_nodes_next(all, i)) {
        count += lilv_world_ask(host->world, lilv_nodes_get(all, i), plugin,
                                lilv_plugin_get_uri(host->plugin));
    }
    assert_int_equal(count, 4);
    lilv_nodes_free(all);
    lilv_node_free(plugin);
    lilv_node_free(notification);
}

static void expect_what_hosts_look_for(const Host* host)
{
    static const char* const facts[][3] = {
        {"latency", LV2_CORE__designation, LV2_CORE__latency},
        {"latency", LV2_CORE__portProperty, LV2_CORE__reportsLatency},
        {"enabled", LV2_CORE__designation, LV2_CORE_PREFIX "enabled"},
        {"freewheel", LV2_CORE__designation, LV2_CORE__freeWheeling},
        {"control", LV2_ATOM__supports, LV2_TIME__Position},
        {"mode", LV2_CORE__scalePoint, NULL},
        {"render", LV2_CORE__scalePoint, NULL},
        {"target", LV2_CORE__scalePoint, NULL},
        {"mode", LV2_CORE__portProperty, LV2_PORT_PROPS__notAutomatic},
        {"host_period", LV2_CORE__portProperty, LV2_PORT_PROPS__notAutomatic},
        {"live_delay", LV2_CORE__portProperty, LV2_PORT_PROPS__notAutomatic},
        {"live_delay", LV2_CORE__scalePoint, NULL},
        {"scene", LV2_CORE__scalePoint, NULL},
        {"low_cut", LV2_CORE__portProperty, LV2_PORT_PROPS__logarithmic},
        {"vocal_gain", LV2_UNITS__unit, LV2_UNITS__db},
        {"low_cut", LV2_UNITS__unit, LV2_UNITS__hz},
    };
    for (size_t i = 0; i < sizeof(facts) / sizeof(facts[0]); ++i) {
        assert_true(port_has(host, host_port(host, facts[i][0]), facts[i][1], facts[i][2]));
    }
    LilvNodes* required = lilv_plugin_get_required_features(host->plugin);
    assert_int_equal(lilv_nodes_size(required), 0);
    lilv_nodes_free(required);

    LilvUIs* guis = lilv_plugin_get_uis(host->plugin);
    assert_int_equal(lilv_uis_size(guis), 1);
    expect_the_gui_to_be_told_of_the_outputs(host, lilv_uis_get(guis, lilv_uis_begin(guis)));
    lilv_uis_free(guis);
}

static void every_variant_is_described_as_released(void** state)
{
    (void)state;
    static const char* const names[VARIANTS + INSERTS] = {"Unsing Mono + Vocal Out",
                                                          "Unsing Stereo + Vocal Out",
                                                          "Unsing 4 Channels + Vocal Out",
                                                          "Unsing 6 Channels + Vocal Out",
                                                          "Unsing 8 Channels + Vocal Out",
                                                          "Unsing Mono",
                                                          "Unsing Stereo"};
    for (uint32_t i = 0; i < VARIANTS + INSERTS; ++i) {
        Host* host = host_new(&(HostConfig){
            .rate = 8000.0, .channels = VARIANT_CHANNELS[i], .insert = i >= VARIANTS});
        assert_non_null(host);
        assert_true(lilv_plugin_verify(host->plugin));
        expect_text(lilv_plugin_get_name(host->plugin), names[i]);
        expect_ports(host);
        expect_comments_and_units(host);
        expect_scale_points_on_choices_alone(host);
        expect_author_and_version(host);
        expect_what_hosts_look_for(host);
        host_free(host);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_variant_is_described_as_released)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
