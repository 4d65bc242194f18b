// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/rig.h"
#include "support/check.h"
#include "support/random.h"

static void tab_to(Rig* rig, Widget widget)
{
    model_set_unfolded(rig->model, true);
    for (int presses = 0; rig->model->focus != widget; ++presses) {
        assert_true(presses <= WIDGET_COUNT && rig_press(rig, KEY_TAB));
    }
}

static void the_keys_alone_change_every_setting_in_every_variant(void** state)
{
    (void)state;
    for (size_t variant = 0; variant < VARIANT_COUNT; ++variant) {
        Rig* rig = rig_new(&VARIANT_TABLE[variant]);
        bool changed[PORT_COUNT] = {false};
        model_set_focus(rig->model, WIDGET_PRESET); // Tab goes on from there, so no preset helps
        for (int step = 0; step % 5 != 0 || rig->model->focus != WIDGET_POWER; ++step) {
            assert_true(step < 5 * WIDGET_COUNT);
            // Each choice ends on its first button, since Live and Voice leave nothing greyed.
            static const Key keys[] = {KEY_TAB, KEY_LEFT, KEY_RIGHT, KEY_RIGHT, KEY_HOME};
            const bool used = rig_press(rig, keys[step % 5]);
            assert_true(used || keys[step % 5] == KEY_HOME);
            for (PortId id = 0; id < PORT_COUNT; ++id) {
                changed[id] = changed[id] || rig->host.values[id] != port_info(id)->initial;
                assert_false(rig->host.held[id]);
            }
        }
        for (PortId id = 0; id < PORT_COUNT; ++id) {
            const bool spatial = id == PORT_FOCUS || id == PORT_HARMONIES;
            const bool unused = id == PORT_FREEWHEEL || (spatial && rig->model->channels == 1);
            assert_int_equal(changed[id], port_is_control_input(id) && !unused);
        }
        rig_free(rig);
    }
}

static void tab_goes_round_both_ways(void** state)
{
    Rig* rig = *state;
    rig->fine = true;
    rig_press(rig, KEY_TAB);
    assert_int_equal(rig->model->focus, WIDGET_POWER);
    rig_press(rig, KEY_TAB);
    assert_int_equal(rig->model->focus, WIDGET_ADVANCED);
    assert_int_equal(rig->model->hinted, WIDGET_ADVANCED);
    rig->fine = false;
    rig_press(rig, KEY_TAB);
    rig_press(rig, KEY_TAB);
    assert_int_equal(rig->model->focus, WIDGET_PRESET);
    assert_int_equal(rig->host.writes, 0);
}

static void expect_after(Rig* rig, Key key, PortId port, double value)
{
    assert_true(rig_press(rig, key));
    assert_near(rig->host.values[port], value, 0.0);
}

static void keys_step_jump_and_reset(void** state)
{
    Rig* rig = *state;
    tab_to(rig, WIDGET_TARGET);
    expect_after(rig, KEY_DOWN, PORT_TARGET, UNSING_TARGET_FOREGROUND);
    expect_after(rig, KEY_DOWN, PORT_TARGET, UNSING_TARGET_FOREGROUND);
    expect_after(rig, KEY_DELETE, PORT_TARGET, UNSING_TARGET_VOICE);

    tab_to(rig, WIDGET_STRENGTH);
    expect_after(rig, KEY_UP, PORT_STRENGTH, 55);
    rig->fine = true;
    expect_after(rig, KEY_DOWN, PORT_STRENGTH, 54);
    rig->fine = false;
    expect_after(rig, KEY_END, PORT_STRENGTH, 100);
    expect_after(rig, KEY_HOME, PORT_STRENGTH, 0);
    expect_after(rig, KEY_DELETE, PORT_STRENGTH, 50);

    tab_to(rig, WIDGET_LISTEN);
    rig_send(rig, PORT_VOCAL_GAIN, -12.0f);
    expect_after(rig, KEY_UP, PORT_VOCAL_GAIN, -60);
    expect_after(rig, KEY_END, PORT_VOCAL_GAIN, 0);
    expect_after(rig, KEY_DELETE, PORT_VOCAL_GAIN, -60);

    tab_to(rig, WIDGET_HOST_PERIOD);
    expect_after(rig, KEY_UP, PORT_HOST_PERIOD, 16);
    rig_type(rig, "441\n");
    expect_after(rig, KEY_UP, PORT_HOST_PERIOD, 512);
    rig_type(rig, "441\n");
    expect_after(rig, KEY_DOWN, PORT_HOST_PERIOD, 256);

    tab_to(rig, WIDGET_POWER);
    expect_after(rig, KEY_ENTER, PORT_ENABLED, 0);
    assert_true(rig_type(rig, " "));
    assert_near(rig->host.values[PORT_ENABLED], 1, 0.0);
}

static void keys_go_through_the_presets_and_back_to_the_defaults(void** state)
{
    Rig* rig = *state;
    tab_to(rig, WIDGET_PRESET);
    unsigned met = 0;
    for (int option = 0; option < PRESET_COUNT; ++option) {
        const Preset* preset = &PRESET_TABLE[JOBS[option].preset];
        expect_after(rig, KEY_DOWN, PORT_STRENGTH, (double)preset_value(preset, UNSING_STRENGTH));
        assert_int_equal(model_option(rig->model, WIDGET_PRESET), option);
        assert_string_equal(model_hint(rig->model).chars, preset->comment);
        met |= 1U << (unsigned)JOBS[option].preset;
    }
    assert_int_equal(met, (1U << PRESET_COUNT) - 1);
    rig_press(rig, KEY_DELETE);
    for (PortId id = 0; id < PORT_COUNT; ++id) {
        assert_near(rig->host.values[id], port_info(id)->initial, 0.0);
    }
}

static void tab_enters_the_advanced_cards_only_while_they_are_open(void** state)
{
    Rig* rig = *state;
    static const Widget next[] = {WIDGET_TARGET, WIDGET_POWER};
    for (size_t i = 0; i < sizeof next / sizeof *next; ++i) {
        model_set_focus(rig->model, WIDGET_ADVANCED);
        assert_true(rig_press(rig, KEY_ENTER) && rig_press(rig, KEY_TAB));
        assert_int_equal(rig->model->focus, next[i]);
    }
    assert_int_equal(rig->host.writes, 0);
}

static void typed_values_are_read_as_they_are_shown(void** state)
{
    Rig* rig = *state;
    static const struct {
        Widget widget;
        PortId port;
        const char* typed;
        float value;
    } cases[] = {
        {WIDGET_STRENGTH, PORT_STRENGTH, "72\n", 72},
        {WIDGET_STRENGTH, PORT_STRENGTH, "12.5 %\n", 12.5f},
        {WIDGET_STRENGTH, PORT_STRENGTH, "999999999999999999\n", 100},
        {WIDGET_BACKING_GAIN, PORT_BACKING_GAIN, "-4,5 dB\n", -4.5f},
        {WIDGET_BACKING_GAIN, PORT_BACKING_GAIN, "+3\n", 3},
        {WIDGET_BACKING_GAIN, PORT_BACKING_GAIN, "\nOff\n", -60},
        {WIDGET_LOW_CUT, PORT_LOW_CUT, "120Hz\n", 120},
        {WIDGET_LOW_CUT, PORT_LOW_CUT, ".3k\n", 300},
        {WIDGET_LOW_CUT, PORT_LOW_CUT, "10\n", 20},
        {WIDGET_HIGH_CUT, PORT_HIGH_CUT, "12.5 kHz\n", 12500},
        {WIDGET_HIGH_CUT, PORT_HIGH_CUT, "8\n", 8000},
        {WIDGET_HIGH_CUT, PORT_HIGH_CUT, "4321\n", 4321},
        {WIDGET_HIGH_CUT, PORT_HIGH_CUT, "500\n", 1000},
        {WIDGET_SPARSITY, PORT_SPARSITY, "0.5x\n", 0.5f},
        {WIDGET_ITERATIONS, PORT_ITERATIONS, "3.7\n", 4},
        {WIDGET_HOST_PERIOD, PORT_HOST_PERIOD, "480 frames\n", 480},
        {WIDGET_HOST_PERIOD, PORT_HOST_PERIOD, "\nauto\n", 0},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; ++i) {
        tab_to(rig, cases[i].widget);
        assert_true(rig_type(rig, cases[i].typed));
        assert_int_equal(rig->model->entry, ENTRY_CLOSED);
        assert_near(rig->host.values[cases[i].port], cases[i].value, 0.0);
    }
}

static void what_is_no_value_changes_nothing_and_can_be_corrected(void** state)
{
    Rig* rig = *state;
    static const char* const bad[] = {"-\n",     ".\n",     "1.2.3\n", "5 dB\n", "1e2\n",
                                      "\nnan\n", "\noff\n", "--4\n",   "7k\n"};
    tab_to(rig, WIDGET_STRENGTH);
    for (size_t i = 0; i < sizeof bad / sizeof *bad; ++i) {
        rig_press(rig, rig->model->entry == ENTRY_CLOSED ? KEY_BACKSPACE : KEY_ESCAPE);
        rig_type(rig, bad[i]);
        rig_press(rig, KEY_TAB);
        assert_int_equal(rig->model->entry, ENTRY_REFUSED);
        assert_int_equal(rig->model->focus, WIDGET_STRENGTH);
    }
    assert_int_equal(rig->host.writes, 0);
    rig_press(rig, KEY_BACKSPACE);
    expect_after(rig, KEY_TAB, PORT_STRENGTH, 7);
    assert_int_equal(rig->model->focus, WIDGET_SCENE);
}

static void a_click_moves_the_focus_and_abandons_an_entry(void** state)
{
    Rig* rig = *state;
    static const Widget clicks[][2] = {{WIDGET_SPARSITY, WIDGET_SPARSITY},
                                       {WIDGET_HIGH_EDGE, WIDGET_HIGH_CUT},
                                       {WIDGET_METERS, WIDGET_NONE}};
    rig_toggle_fold(rig);
    for (size_t i = 0; i < sizeof clicks / sizeof *clicks; ++i) {
        rig_type(rig, "3");
        rig_move(rig, rig_centre(rig, clicks[i][0]));
        rig_click(rig);
        assert_int_equal(rig->model->focus, clicks[i][1]);
        assert_int_equal(rig->model->entry, ENTRY_CLOSED);
    }
    assert_int_equal(rig->host.writes, 0);
}

static void other_keys_are_left_to_the_host(void** state)
{
    Rig* rig = *state;
    for (Key key = KEY_LEFT; key <= KEY_ESCAPE; ++key) {
        assert_false(rig_press(rig, key));
    }
    assert_false(rig_type(rig, "1"));
    tab_to(rig, WIDGET_STRENGTH);
    assert_false(rig_type(rig, " ") || rig_type(rig, "s"));
    assert_true(rig_press(rig, KEY_ESCAPE));
    assert_false(rig_press(rig, KEY_UP));
    assert_int_equal(rig->host.writes, 0);
}

// The recorder fails on a value out of range or a touch out of turn.
static void any_run_of_keys_keeps_to_the_rules(void** state)
{
    Rig* rig = *state;
    static const char characters[] = "0123456789+-., kx%";
    Random random = {1};
    for (int step = 0; step < 20000; ++step) {
        Event event = {.type = EVENT_KEY};
        event.key =
            random_below(&random, 2) ? KEY_CHARACTER : random_below(&random, KEY_ESCAPE + 1);
        event.character = characters[random_below(&random, sizeof characters - 1)];
        event.shift = random_below(&random, 2);
        rig_emit(rig, event);
    }
    assert_at_least(rig->host.writes, 500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_keys_alone_change_every_setting_in_every_variant),
        rig_test(tab_goes_round_both_ways),
        rig_test(keys_step_jump_and_reset),
        rig_test(keys_go_through_the_presets_and_back_to_the_defaults),
        rig_test(tab_enters_the_advanced_cards_only_while_they_are_open),
        rig_test(typed_values_are_read_as_they_are_shown),
        rig_test(what_is_no_value_changes_nothing_and_can_be_corrected),
        rig_test(a_click_moves_the_focus_and_abandons_an_entry),
        rig_test(other_keys_are_left_to_the_host),
        rig_test(any_run_of_keys_keeps_to_the_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
