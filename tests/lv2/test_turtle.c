// SPDX-License-Identifier: GPL-3.0-or-later

/// The plugin's description is a contract with saved sessions: it may only be appended to.

#include "lv2/take.h"

#include <lv2/port-groups/port-groups.h>
#include <lv2/units/units.h>

static const struct {
    const char* symbol;
    float minimum, maximum, initial;
} RELEASED[] = {
    {"backing_gain", -60, 12, 0}, {"vocal_gain", -60, 12, -60}, {"mode", 0, 2, 1},
    {"strength", 0, 100, 50},     {"low_cut", 20, 1000, 80},    {"high_cut", 1000, 20000, 16000},
    {"sparsity", 0.25f, 4, 1},    {"iterations", 0, 16, 0},     {"render", 0, 2, 0},
    {"enabled", 0, 1, 1},         {"freewheel", 0, 1, 0},       {"latency", 0, 384000, 0},
    {"late", 0, 16777216, 0},     {"load", 0, 100, 0},          {"focus", 0, 100, 50},
};

enum { RELEASED_COUNT = sizeof(RELEASED) / sizeof(RELEASED[0]) };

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

static void expect_ports(const Host* host, uint32_t channels)
{
    for (uint32_t i = 0; i < 3 * channels; ++i) {
        assert_int_equal(host->audio_ports[i / channels][i % channels], i);
        assert_true(port_has(host, i, LV2_PORT_GROUPS__group, NULL));
    }
    float low[HOST_MAX_PORTS];
    float high[HOST_MAX_PORTS];
    lilv_plugin_get_port_ranges_float(host->plugin, low, high, NULL);
    for (uint32_t i = 0; i < RELEASED_COUNT; ++i) {
        const uint32_t index = 3 * channels + i;
        assert_int_equal(host_port(host, RELEASED[i].symbol), index);
        assert_near(low[index], RELEASED[i].minimum, 0);
        assert_near(high[index], RELEASED[i].maximum, 0);
        assert_true(port_has(host, index, LILV_NS_RDFS "comment", NULL));
        if (port_has(host, index, LILV_NS_RDF "type", LV2_CORE__InputPort)) {
            assert_near(host->controls[index], RELEASED[i].initial, 0);
        }
    }
    assert_int_equal(host_port(host, "control"), 3 * channels + RELEASED_COUNT);
    assert_int_equal(host_port(host, "notify"), 3 * channels + RELEASED_COUNT + 1);
    assert_int_equal(host_port(host, "target"), 3 * channels + RELEASED_COUNT + 2);
}

static void expect_what_hosts_look_for(const Host* host)
{
    static const char* const facts[][3] = {
        {"latency", LV2_CORE__designation, LV2_CORE__latency},
        {"latency", LV2_CORE__portProperty, LV2_CORE__reportsLatency},
        {"enabled", LV2_CORE__designation, LV2_CORE_PREFIX "enabled"},
        {"freewheel", LV2_CORE__designation, LV2_CORE__freeWheeling},
        {"control", LV2_CORE__portProperty, LV2_CORE__connectionOptional},
        {"notify", LV2_CORE__portProperty, LV2_CORE__connectionOptional},
        {"mode", LV2_CORE__scalePoint, NULL},
        {"render", LV2_CORE__scalePoint, NULL},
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
    lilv_uis_free(guis);
}

static void every_variant_is_described_as_released(void** state)
{
    (void)state;
    for (uint32_t i = 0; i < VARIANTS; ++i) {
        Host* host = host_new(&(HostConfig){.rate = 8000.0, .channels = VARIANT_CHANNELS[i]});
        assert_non_null(host);
        assert_true(lilv_plugin_verify(host->plugin));
        expect_ports(host, VARIANT_CHANNELS[i]);
        expect_what_hosts_look_for(host);
        host_free(host);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_variant_is_described_as_released)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
