// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/rig.h"
#include "support/check.h"
#include "support/random.h"

static void tab_to(Rig* rig, Part part)
{
    for (int presses = 0; rig->panel.focus != part; ++presses) {
        assert_true(presses <= PART_FOCUSABLE_COUNT && rig_press(rig, KEY_TAB));
    }
}

static void the_keys_alone_change_every_setting_in_every_variant(void** state)
{
    (void)state;
    for (size_t variant = 0; variant < VARIANT_COUNT; ++variant) {
        Rig* rig = rig_new(&VARIANT_TABLE[variant]);
        bool changed[PORT_COUNT] = {false};
        for (int step = 0; step < 4 * PART_FOCUSABLE_COUNT; ++step) {
            static const Key keys[] = {KEY_TAB, KEY_LEFT, KEY_RIGHT, KEY_RIGHT};
            assert_true(rig_press(rig, keys[step % 4]));
            for (PortId id = 0; id < PORT_COUNT; ++id) {
                changed[id] = changed[id] || rig->host.values[id] != port_info(id)->initial;
                assert_false(rig->host.held[id]);
            }
        }
        for (PortId id = 0; id < PORT_COUNT; ++id) {
            const bool unused =
                id == PORT_FREEWHEEL || (id == PORT_FOCUS && rig->panel.channels == 1);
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
    assert_int_equal(rig->panel.focus, PART_POWER);
    rig_press(rig, KEY_TAB);
    assert_int_equal(rig->panel.focus, PART_MODE);
    assert_int_equal(rig->panel.hinted, PART_MODE);
    rig->fine = false;
    rig_press(rig, KEY_TAB);
    rig_press(rig, KEY_TAB);
    assert_int_equal(rig->panel.focus, PART_TARGET);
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
    tab_to(rig, PART_TARGET);
    expect_after(rig, KEY_DOWN, PORT_TARGET, UNSING_TARGET_FOREGROUND);
    expect_after(rig, KEY_DOWN, PORT_TARGET, UNSING_TARGET_FOREGROUND);
    expect_after(rig, KEY_DELETE, PORT_TARGET, UNSING_TARGET_VOICE);

    tab_to(rig, PART_STRENGTH);
    expect_after(rig, KEY_UP, PORT_STRENGTH, 55);
    rig->fine = true;
    expect_after(rig, KEY_DOWN, PORT_STRENGTH, 54);
    rig->fine = false;
    expect_after(rig, KEY_END, PORT_STRENGTH, 100);
    expect_after(rig, KEY_HOME, PORT_STRENGTH, 0);
    expect_after(rig, KEY_DELETE, PORT_STRENGTH, 50);

    tab_to(rig, PART_LISTEN);
    rig_send(rig, PORT_VOCAL_GAIN, -12.0f);
    expect_after(rig, KEY_UP, PORT_VOCAL_GAIN, -60);
    expect_after(rig, KEY_END, PORT_VOCAL_GAIN, 0);
    expect_after(rig, KEY_DELETE, PORT_VOCAL_GAIN, -60);

    tab_to(rig, PART_HOST_PERIOD);
    expect_after(rig, KEY_UP, PORT_HOST_PERIOD, 16);
    rig_type(rig, "441\n");
    expect_after(rig, KEY_UP, PORT_HOST_PERIOD, 512);
    rig_type(rig, "441\n");
    expect_after(rig, KEY_DOWN, PORT_HOST_PERIOD, 256);

    tab_to(rig, PART_POWER);
    expect_after(rig, KEY_ENTER, PORT_ENABLED, 0);
    assert_true(rig_type(rig, " "));
    assert_near(rig->host.values[PORT_ENABLED], 1, 0.0);
}

static void typed_values_are_read_as_they_are_shown(void** state)
{
    Rig* rig = *state;
    static const struct {
        Part part;
        PortId port;
        const char* typed;
        float value;
    } cases[] = {
        {PART_STRENGTH, PORT_STRENGTH, "72\n", 72},
        {PART_STRENGTH, PORT_STRENGTH, "12.5 %\n", 12.5f},
        {PART_STRENGTH, PORT_STRENGTH, "999999999999999999\n", 100},
        {PART_BACKING_GAIN, PORT_BACKING_GAIN, "-4,5 dB\n", -4.5f},
        {PART_BACKING_GAIN, PORT_BACKING_GAIN, "+3\n", 3},
        {PART_BACKING_GAIN, PORT_BACKING_GAIN, "\nOff\n", -60},
        {PART_LOW_CUT, PORT_LOW_CUT, "120Hz\n", 120},
        {PART_LOW_CUT, PORT_LOW_CUT, ".3k\n", 300},
        {PART_LOW_CUT, PORT_LOW_CUT, "10\n", 20},
        {PART_HIGH_CUT, PORT_HIGH_CUT, "12.5 kHz\n", 12500},
        {PART_HIGH_CUT, PORT_HIGH_CUT, "8\n", 8000},
        {PART_HIGH_CUT, PORT_HIGH_CUT, "4321\n", 4321},
        {PART_HIGH_CUT, PORT_HIGH_CUT, "500\n", 1000},
        {PART_SPARSITY, PORT_SPARSITY, "0.5x\n", 0.5f},
        {PART_ITERATIONS, PORT_ITERATIONS, "3.7\n", 4},
        {PART_HOST_PERIOD, PORT_HOST_PERIOD, "480 frames\n", 480},
        {PART_HOST_PERIOD, PORT_HOST_PERIOD, "\nauto\n", 0},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; ++i) {
        tab_to(rig, cases[i].part);
        assert_true(rig_type(rig, cases[i].typed));
        assert_int_equal(rig->panel.entry, ENTRY_CLOSED);
        assert_near(rig->host.values[cases[i].port], cases[i].value, 0.0);
    }
}

static void what_is_no_value_changes_nothing_and_can_be_corrected(void** state)
{
    Rig* rig = *state;
    static const char* const bad[] = {"-\n",     ".\n",     "1.2.3\n", "5 dB\n", "1e2\n",
                                      "\nnan\n", "\noff\n", "--4\n",   "7k\n"};
    tab_to(rig, PART_STRENGTH);
    for (size_t i = 0; i < sizeof bad / sizeof *bad; ++i) {
        rig_press(rig, rig->panel.entry == ENTRY_CLOSED ? KEY_BACKSPACE : KEY_ESCAPE);
        rig_type(rig, bad[i]);
        rig_press(rig, KEY_TAB);
        assert_int_equal(rig->panel.entry, ENTRY_REFUSED);
        assert_int_equal(rig->panel.focus, PART_STRENGTH);
    }
    assert_int_equal(rig->host.writes, 0);
    rig_press(rig, KEY_BACKSPACE);
    expect_after(rig, KEY_TAB, PORT_STRENGTH, 7);
    assert_int_equal(rig->panel.focus, PART_FOCUS);
}

static void a_click_moves_the_focus_and_abandons_an_entry(void** state)
{
    Rig* rig = *state;
    static const Part clicks[][2] = {
        {PART_SPARSITY, PART_SPARSITY}, {PART_HIGH_EDGE, PART_HIGH_CUT}, {PART_METERS, PART_NONE}};
    for (size_t i = 0; i < sizeof clicks / sizeof *clicks; ++i) {
        rig_type(rig, "3");
        rig_move(rig, rig_centre(rig, clicks[i][0]));
        rig_click(rig);
        assert_int_equal(rig->panel.focus, clicks[i][1]);
        assert_int_equal(rig->panel.entry, ENTRY_CLOSED);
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
    tab_to(rig, PART_STRENGTH);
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
        const KeyEvent event = {
            random_below(&random, 2) ? KEY_CHARACTER : random_below(&random, KEY_ESCAPE + 1),
            characters[random_below(&random, sizeof characters - 1)], random_below(&random, 2)};
        keyboard_handle(&rig->panel, &event);
    }
    assert_at_least(rig->host.writes, 500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_keys_alone_change_every_setting_in_every_variant),
        rig_test(tab_goes_round_both_ways),
        rig_test(keys_step_jump_and_reset),
        rig_test(typed_values_are_read_as_they_are_shown),
        rig_test(what_is_no_value_changes_nothing_and_can_be_corrected),
        rig_test(a_click_moves_the_focus_and_abandons_an_entry),
        rig_test(other_keys_are_left_to_the_host),
        rig_test(any_run_of_keys_keeps_to_the_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
