// SPDX-License-Identifier: GPL-3.0-or-later

// What a host sees of the plugin without playing it: classes, buses, parameters and state.

#include "vst3/host.h"

#include <math.h>

// Saved projects hold all of this. Rows may be added, and none may change.
static const struct {
    v3_param_id id;
    const char* title;
    double lowest, at_a_quarter, highest;
    double sum; // Of its values at each hundredth of the travel
} PROMISED[] = {
    {0, "Backing", -60, -24, 12, -1225.4},
    {1, "Vocal", -60, -24, 12, -1225.4},
    {2, "Mode", 0, 0, 2, 101},
    {3, "Strength", 0, 25, 100, 5050},
    {4, "Low Cut", 20, 53, 1000, 25559},
    {5, "High Cut", 1000, 2110, 20000, 644600},
    {6, "Sparsity", 0.25, 0.5, 4, 137.39},
    {7, "Iterations", 0, 4, 16, 808},
    {8, "Render", 0, 0, 2, 101},
    {9, "Bypass", 0, 0, 1, 51},
    {11, "Focus", 0, 25, 100, 5050},
    {12, "Target", 0, 0, 1, 51},
    {13, "Host Period", 0, 2048, 8192, 413696},
    {14, "Repeats", 0, 0, 1, 51},
    {15, "Harmonies", 0, 0, 1, 51},
    {16, "Live Delay", 0, 0, 2, 101},
    {17, "Scene", 0, 0, 1, 51},
};

// As version 0.3.0 saved it, with no parameter at its default. The values are by id.
static const char RELEASED_STATE[] =
    "Unsg\x01\x00\x00\x00\x10\x00\x00\x00\xFB\x3D\x10\xC0"
    "\x00\x00\xF0\xC0\x00\x00\x58\xC1\x00\x00\x00\x00\x00\x00\xA6\x42"
    "\x00\x00\x0C\x43\x00\x70\x14\x46\x00\x00\xC0\x3F\x00\x00\xA0\x40"
    "\x00\x00\x00\x40\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x0C\x42"
    "\x00\x00\x80\x3F\x00\x00\x80\x43\x00\x00\x00\x00\x00\x00\x80\x3F";
static const double RELEASED_VALUES[CONTROL_COUNT] = {-7.5, -13.5, 0, 83, 140, 9500, 1.5, 5,
                                                      2,    1,     0, 35, 1,   256,  0,   1};

// A state of the first version, with only Backing at -6 dB, Vocal at 3 dB, and Studio.
static const char PROMISED_STATE[] = "Unsg\1\0\0\0\3\0\0\0"
                                     "\xF5\x2A\x4A\x7A"
                                     "\0\0\xC0\xC0\0\0\x40\x40\0\0\0\x40";

static void the_classes_keep_their_ids(UNUSED void** state)
{
    static const v3_tuid ids[] = {V3_ID(0x47F635C3, 0xA6FC4A62, 0x9D2322C8, 0x1248A79C),
                                  V3_ID(0xA1DE50C6, 0x497C4B61, 0x991C1C66, 0x024E6A8C)};
    static const char* const names[] = {"Unsing Stereo", "Unsing Mono"};
    struct v3_plugin_factory_2** factory = GetPluginFactory();
    struct v3_class_info_2 info;
    assert_int_equal(ASK(factory, num_classes), 2);
    for (int32_t i = 0; i < 2; ++i) {
        assert_int_equal(CALL(factory, get_class_info_2, i, &info), V3_OK);
        assert_memory_equal(info.class_id, ids[i], sizeof(v3_tuid));
        assert_string_equal(info.name, names[i]);
        assert_string_equal(info.category, "Audio Module Class");
    }
    assert_int_equal(CALL(factory, get_class_info_2, 2, &info), V3_INVALID_ARG);

    void* made = &info;
    assert_int_equal(CALL(factory, create_instance, ids[0], v3_bstream_iid, &made),
                     V3_NO_INTERFACE);
    assert_int_equal(CALL(factory, create_instance, v3_bstream_iid, v3_component_iid, &made),
                     V3_NO_INTERFACE);
    assert_null(made);
}

static double plain_at(const Host* host, v3_param_id id, double normalised)
{
    return CALL(host->controller, normalised_parameter_to_plain, id, normalised);
}

static void the_parameters_keep_their_ids_and_their_travel(void** state)
{
    const Host* host = *state;
    for (size_t i = 0; i < sizeof PROMISED / sizeof *PROMISED; ++i) {
        struct v3_param_info info;
        assert_int_equal(CALL(host->controller, get_parameter_info, (int32_t)i, &info), V3_OK);
        assert_int_equal(info.param_id, PROMISED[i].id);
        assert_true(host_spells(info.title, PROMISED[i].title));
        assert_near(plain_at(host, info.param_id, 0.0), PROMISED[i].lowest, 0);
        assert_near(plain_at(host, info.param_id, 0.25), PROMISED[i].at_a_quarter, 0);
        assert_near(plain_at(host, info.param_id, 1.0), PROMISED[i].highest, 0);
        double sum = 0.0;
        for (int percent = 0; percent <= 100; ++percent) {
            sum += plain_at(host, info.param_id, percent / 100.0);
        }
        assert_near(sum, PROMISED[i].sum, 0.001);
    }
}

static void the_vocal_is_a_second_bus_that_starts_off(UNUSED void** state)
{
    for (uint32_t channels = 1; channels <= 2; ++channels) {
        Host* host = host_new(channels);
        assert_int_equal(CALL(host->component, get_bus_count, V3_AUDIO, V3_INPUT), 1);
        assert_int_equal(CALL(host->component, get_bus_count, V3_AUDIO, V3_OUTPUT), 2);
        assert_int_equal(CALL(host->component, get_bus_count, V3_EVENT, V3_INPUT), 0);
        struct v3_bus_info info;
        for (int32_t bus = 0; bus < 2; ++bus) {
            assert_int_equal(CALL(host->component, get_bus_info, V3_AUDIO, V3_OUTPUT, bus, &info),
                             V3_OK);
            assert_int_equal(info.channel_count, channels);
            assert_int_equal(info.bus_type, bus ? V3_AUX : V3_MAIN);
            assert_int_equal(info.flags, bus ? 0 : V3_DEFAULT_ACTIVE);
            assert_true(host_spells(info.bus_name, bus ? "Vocal" : "Backing"));
        }
        assert_int_equal(CALL(host->component, get_bus_info, V3_AUDIO, V3_INPUT, 1, &info),
                         V3_INVALID_ARG);

        v3_speaker_arrangement own = 0;
        assert_int_equal(CALL(host->processor, get_bus_arrangement, V3_INPUT, 0, &own), V3_OK);
        const v3_speaker_arrangement other = channels == 1 ? 3 : V3_SPEAKER_M;
        const v3_speaker_arrangement as_many =
            channels == 1 ? V3_SPEAKER_LFE : V3_SPEAKER_LS | V3_SPEAKER_RS;
        v3_speaker_arrangement tries[][2] = {{own, own},   {own, 0},       {own, other},
                                             {other, own}, {own, as_many}, {as_many, own}};
        for (size_t i = 0; i < sizeof tries / sizeof *tries; ++i) {
            assert_int_equal(CALL(host->processor, set_bus_arrangements, &own, 1, tries[i], 2),
                             i < 2 ? V3_TRUE : V3_FALSE);
        }
        host_free(host);
    }
}

static void every_control_is_a_parameter_with_its_default(void** state)
{
    const Host* host = *state;
    struct v3_param_info info;
    const int32_t count = ASK(host->controller, get_parameter_count);
    for (int32_t i = 0; i < CONTROL_COUNT - 1; ++i) {
        assert_int_equal(CALL(host->controller, get_parameter_info, i, &info), V3_OK);
        const Control* control = &CONTROL_TABLE[info.param_id];
        const bool bypass = info.param_id == UNSING_ENABLED;
        assert_true(info.flags & V3_PARAM_CAN_AUTOMATE);
        assert_int_equal((info.flags & V3_PARAM_IS_BYPASS) != 0, bypass);
        assert_int_equal((info.flags & V3_PARAM_IS_LIST) != 0, control->choices[0] != NULL);
        assert_true(host_spells(info.units, unit_symbol(control->unit)));
        assert_near(host_get(host, info.param_id), bypass ? 0.0f : control->info.initial, 0);
        // Ardour keeps it as a float.
        assert_near(plain_at(host, info.param_id, (double)(float)info.default_normalised_value),
                    host_get(host, info.param_id), 0);
    }
    assert_int_equal(CALL(host->controller, get_parameter_info, count, &info), V3_INVALID_ARG);
    assert_int_equal(CALL(host->controller, set_parameter_normalised, UNSING_FREEWHEEL, 1.0),
                     V3_INVALID_ARG);
    assert_int_equal(CALL(host->controller, set_parameter_normalised, 0, (double)NAN),
                     V3_INVALID_ARG);
}

static void every_value_is_read_back_from_its_text(void** state)
{
    const Host* host = *state;
    for (v3_param_id id = 0; id < CONTROL_COUNT; ++id) {
        for (int percent = 0; id != UNSING_FREEWHEEL && percent <= 100; ++percent) {
            v3_str_128 text;
            double value = percent / 100.0;
            CALL(host->controller, get_parameter_string_for_value, id, value, text);
            assert_int_equal(
                CALL(host->controller, get_parameter_value_for_string, id, text, &value), V3_OK);
            assert_near(plain_at(host, id, value), plain_at(host, id, percent / 100.0), 0);
        }
    }
}

static bool shows(const Host* host, v3_param_id id, double normalised, const char* expected)
{
    v3_str_128 text = {0};
    CALL(host->controller, get_parameter_string_for_value, id, normalised, text);
    return host_spells(text, expected);
}

static void text_has_labels_and_takes_units(void** state)
{
    const Host* host = *state;
    assert_true(shows(host, UNSING_MODE, 1.0, "Studio"));
    assert_true(shows(host, UNSING_VOCAL_GAIN, 0.0, "Off"));
    assert_true(shows(host, UNSING_VOCAL_GAIN, 0.25, "-24"));
    assert_true(shows(host, UNSING_ENABLED, 1.0, "On"));

    v3_str_128 typed = {'8', ' ', 'k', 'H', 'z'};
    double value = 0.0;
    CALL(host->controller, get_parameter_value_for_string, UNSING_HIGH_CUT, typed, &value);
    assert_near(plain_at(host, UNSING_HIGH_CUT, value), 8000, 0);
    assert_int_equal(
        CALL(host->controller, get_parameter_value_for_string, UNSING_STRENGTH, typed, &value),
        V3_FALSE);
}

static void assert_state(const Host* host, const Stream* expected)
{
    const Stream stream = host_save(host);
    assert_int_equal(stream.size, expected->size);
    assert_memory_equal(stream.bytes, expected->bytes, sizeof stream.bytes);
}

static void state_restores_every_parameter(void** state)
{
    Host* host = *state;
    for (v3_param_id id = 0; id < CONTROL_COUNT; ++id) {
        if (id != UNSING_FREEWHEEL) {
            const bool is_default = host_get(host, id) == plain_at(host, id, 0.7);
            host_set(host, id, plain_at(host, id, is_default ? 0.0 : 0.7));
        }
    }
    const Stream saved = host_save(host);
    Host* other = host_new(2);
    assert_int_equal(host_load(other, saved), V3_OK);
    for (v3_param_id id = 0; id < CONTROL_COUNT; ++id) {
        assert_near(host_get(other, id), host_get(host, id), 0);
    }
    assert_state(other, &saved);
    host_free(other);
}

static void an_older_state_leaves_the_rest_at_their_defaults(void** state)
{
    Host* host = *state;
    host_set(host, UNSING_STRENGTH, 90);
    Stream stream = {.size = sizeof PROMISED_STATE - 1};
    memcpy(stream.bytes, PROMISED_STATE, sizeof PROMISED_STATE);
    assert_int_equal(host_load(host, stream), V3_OK);
    assert_near(host_get(host, UNSING_BACKING_GAIN), -6, 0);
    assert_near(host_get(host, UNSING_VOCAL_GAIN), 3, 0);
    assert_near(host_get(host, UNSING_MODE), UNSING_STUDIO, 0);
    assert_near(host_get(host, UNSING_STRENGTH), 50, 0);
}

static void a_state_of_the_last_release_opens_whole(void** state)
{
    Host* host = *state;
    host_set(host, UNSING_SCENE, UNSING_SCENE_SPEECH);
    Stream stream = {.size = sizeof RELEASED_STATE - 1};
    memcpy(stream.bytes, RELEASED_STATE, sizeof RELEASED_STATE);
    assert_int_equal(host_load(host, stream), V3_OK);
    for (v3_param_id id = 0; id < CONTROL_COUNT; ++id) {
        assert_near(host_get(host, id), RELEASED_VALUES[id], 0);
    }
}

// REAPER does not process a plugin that is bypassed, and Ardour tells the controller only lazily.
static void the_state_has_an_edit_that_only_one_side_was_given(void** state)
{
    Host* host = *state;
    CALL(host->controller, set_parameter_normalised, UNSING_STRENGTH, 0.9);
    host_flush(host, (Change){UNSING_FOCUS, 1, {{0, 0.2}}});
    Host* other = host_new(2);
    assert_int_equal(host_load(other, host_save(host)), V3_OK);
    assert_near(host_get(other, UNSING_STRENGTH), 90, 0);
    assert_near(host_get(other, UNSING_FOCUS), 20, 0);
    host_free(other);
}

static void the_presets_are_a_list_of_programs(void** state)
{
    const Host* host = *state;
    struct v3_param_info chooser;
    CALL(host->controller, get_parameter_info, CONTROL_COUNT - 1, &chooser);
    assert_int_equal(chooser.flags, V3_PARAM_PROGRAM_CHANGE | V3_PARAM_IS_LIST);
    assert_int_equal(chooser.step_count, PRESET_COUNT);

    void* found = NULL;
    assert_int_equal(CALL(host->controller, query_interface, v3_unit_information_iid, &found),
                     V3_OK);
    struct v3_unit_information** units = found;
    v3_unit_info unit;
    v3_program_list_info list;
    assert_int_equal(CALL(units, get_unit_info, 0, &unit), V3_OK);
    assert_int_equal(CALL(units, get_program_list_info, 0, &list), V3_OK);
    assert_int_equal(unit.id, chooser.unit_id);
    assert_int_equal(unit.program_list_id, list.id);
    assert_int_equal(list.programCount, PRESET_COUNT + 1);
    v3_str_128 name;
    for (int32_t program = 0; program < list.programCount; ++program) {
        const char* label = program ? PRESET_TABLE[program - 1].label : "Custom";
        assert_int_equal(CALL(units, get_program_name, list.id, program, name), V3_OK);
        assert_true(host_spells(name, label));
        double value = -1.0;
        CALL(host->controller, get_parameter_value_for_string, chooser.param_id, name, &value);
        assert_near(value, (double)program / PRESET_COUNT, 0);
        assert_true(shows(host, chooser.param_id, value, label));
    }
    assert_int_equal(CALL(units, get_program_name, list.id, list.programCount, name),
                     V3_INVALID_ARG);
    ASK(units, unref);
}

// Every other one comes only through the processor, as a MIDI program change does.
static void a_program_sets_the_sound_and_the_host_is_told_afterwards(void** state)
{
    Host* host = *state;
    host_set(host, UNSING_HOST_PERIOD, 700);
    for (uint32_t program = 1; program <= PRESET_COUNT; ++program) {
        host->locked = true;
        if (program % 2) {
            host_set(host, PARAMETER_PROGRAM, program);
        } else {
            host_flush(host, (Change){PARAMETER_PROGRAM, 1, {{0, (double)program / PRESET_COUNT}}});
        }
        host->locked = false;
        host_idle(host);
        assert_int_equal(host->rereads, program);
        assert_near(host_get(host, PARAMETER_PROGRAM), program, 0);
        for (v3_param_id id = 0; id < CONTROL_COUNT; ++id) {
            if (!CONTROL_TABLE[id].fits_host) {
                assert_near(host_get(host, id), preset_value(&PRESET_TABLE[program - 1], id), 0);
            }
        }
    }
    assert_near(host_get(host, UNSING_HOST_PERIOD), 700, 0);
}

static void a_host_that_sends_the_program_back_loses_no_edit(void** state)
{
    Host* host = *state;
    host_set(host, PARAMETER_PROGRAM, 1);
    host_set(host, UNSING_STRENGTH, 33);
    assert_near(host_get(host, PARAMETER_PROGRAM), PROGRAM_CUSTOM, 0);
    host_set(host, PARAMETER_PROGRAM, PROGRAM_CUSTOM);
    assert_near(host_get(host, UNSING_STRENGTH), 33, 0);
}

static Stream state_of(const float* values, uint32_t count)
{
    Stream stream = {.size = (int32_t)(16 + 4 * count)};
    memcpy(stream.bytes + 16, values, sizeof *values * count);
    uint32_t header[] = {0x67736E55, 1, count, 2166136261U};
    for (int32_t i = 16; i < stream.size; ++i) {
        header[3] = (header[3] ^ stream.bytes[i]) * 16777619U;
    }
    memcpy(stream.bytes, header, sizeof header);
    return stream;
}

static void a_newer_state_gives_the_controls_that_are_known_within_range(void** state)
{
    Host* host = *state;
    const float values[CONTROL_COUNT + 5] = {NAN, 1e30f, [UNSING_FOCUS] = 20, [CONTROL_COUNT] = 7};
    assert_int_equal(host_load(host, state_of(values, CONTROL_COUNT + 5)), V3_OK);
    assert_near(host_get(host, UNSING_BACKING_GAIN), 0, 0);
    assert_near(host_get(host, UNSING_VOCAL_GAIN), 12, 0);
    assert_near(host_get(host, UNSING_FOCUS), 20, 0);
}

// Among the flipped bits are those that make the version a later one.
static void damaged_short_and_foreign_states_change_nothing(void** state)
{
    Host* host = *state;
    const Stream good = host_save(host);
    host_set(host, UNSING_STRENGTH, 90);
    const Stream before = host_save(host);
    for (int32_t bit = 0; bit < 8 * good.size; ++bit) {
        Stream damaged = good;
        damaged.bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
        assert_int_equal(host_load(host, damaged), V3_FALSE);
    }
    for (Stream cut = good; --cut.size >= 0;) {
        assert_int_equal(host_load(host, cut), V3_FALSE);
    }
    const Stream foreign = {.bytes = "<?xml version=\"1.0\"?><Reverb size=\"1\"/>", .size = 2000};
    assert_int_equal(host_load(host, foreign), V3_FALSE);
    assert_int_equal(host_load(host, state_of((const float[400]){0}, 400)), V3_FALSE);
    assert_state(host, &before);
    assert_near(host_get(host, UNSING_STRENGTH), 90, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_classes_keep_their_ids),
        host_test(the_parameters_keep_their_ids_and_their_travel),
        cmocka_unit_test(the_vocal_is_a_second_bus_that_starts_off),
        host_test(every_control_is_a_parameter_with_its_default),
        host_test(every_value_is_read_back_from_its_text),
        host_test(text_has_labels_and_takes_units),
        host_test(state_restores_every_parameter),
        host_test(an_older_state_leaves_the_rest_at_their_defaults),
        host_test(a_state_of_the_last_release_opens_whole),
        host_test(the_state_has_an_edit_that_only_one_side_was_given),
        host_test(the_presets_are_a_list_of_programs),
        host_test(a_program_sets_the_sound_and_the_host_is_told_afterwards),
        host_test(a_host_that_sends_the_program_back_loses_no_edit),
        host_test(a_newer_state_gives_the_controls_that_are_known_within_range),
        host_test(damaged_short_and_foreign_states_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
