// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/rig.h"
#include "support/check.h"

static void each_knob_turns_its_own_port_in_every_variant(void** state)
{
    (void)state;
    static const struct {
        Widget widget;
        PortId port;
    } knobs[] = {{WIDGET_STRENGTH, PORT_STRENGTH},         {WIDGET_LOW_CUT, PORT_LOW_CUT},
                 {WIDGET_HIGH_CUT, PORT_HIGH_CUT},         {WIDGET_VOCAL_GAIN, PORT_VOCAL_GAIN},
                 {WIDGET_BACKING_GAIN, PORT_BACKING_GAIN}, {WIDGET_SPARSITY, PORT_SPARSITY},
                 {WIDGET_ITERATIONS, PORT_ITERATIONS},     {WIDGET_HOST_PERIOD, PORT_HOST_PERIOD}};
    for (size_t variant = 0; variant < VARIANT_COUNT; ++variant) {
        Rig* rig = rig_new(&VARIANT_TABLE[variant]);
        rig_toggle_fold(rig);
        for (size_t i = 0; i < sizeof knobs / sizeof *knobs; ++i) {
            const PortId port = knobs[i].port;
            rig_drag(rig, knobs[i].widget, INPUT_KNOB_TRAVEL + 1);
            assert_near(rig->host.values[port], port_info(port)->maximum, 0.0);
            rig_drag(rig, knobs[i].widget, -INPUT_KNOB_TRAVEL - 1);
            assert_near(rig->host.values[port], port_info(port)->minimum, 0.0);
            assert_false(rig->host.held[port]);
        }
        rig_drag(rig, WIDGET_FOCUS, INPUT_KNOB_TRAVEL);
        assert_near(rig->host.values[PORT_FOCUS],
                    rig->model->channels == 1 ? port_info(PORT_FOCUS)->initial : 100.0f, 0.0);
        rig_free(rig);
    }
}

static void a_fine_drag_is_ten_times_slower_at_any_size(void** state)
{
    Rig* rig = *state;
    model_resize(rig->model, 2000, 1160);
    rig_drag(rig, WIDGET_STRENGTH, 0.2 * INPUT_KNOB_TRAVEL);
    assert_near(rig->host.values[PORT_STRENGTH], 70.0, 0.0);
    rig->fine = true;
    rig_drag(rig, WIDGET_STRENGTH, 0.2 * INPUT_KNOB_TRAVEL);
    assert_near(rig->host.values[PORT_STRENGTH], 72.0, 0.0);
}

static void an_edge_follows_the_pointer(void** state)
{
    Rig* rig = *state;
    const Layout* layout = &rig->model->layout;
    const double x = box_centre(layout->plot).x;
    rig_move(rig, (Point){x, layout_hz_to_y(layout, (double)rig->host.values[PORT_LOW_CUT])});
    rig_act(rig, EVENT_PRESS);
    rig_move(rig, (Point){x, layout_hz_to_y(layout, 5000.0)});
    assert_near(rig->host.values[PORT_LOW_CUT], 1000.0, 0.0);
    rig_move(rig, (Point){x + 50.0, layout_hz_to_y(layout, 300.0)});
    assert_near(rig->host.values[PORT_LOW_CUT], 300.0, 0.0);
}

static void edges_can_be_reached_at_the_ends_of_their_ranges(void** state)
{
    Rig* rig = *state;
    const double octave = layout_octave(&rig->model->layout);
    rig_send(rig, PORT_LOW_CUT, 1000.0f);
    rig_send(rig, PORT_HIGH_CUT, 1000.0f);
    rig_drag(rig, WIDGET_HIGH_EDGE, octave);
    assert_near(rig->host.values[PORT_HIGH_CUT], 2000.0, 0.0);
    rig_send(rig, PORT_HIGH_CUT, 1000.0f);
    rig_drag(rig, WIDGET_LOW_EDGE, -octave);
    assert_near(rig->host.values[PORT_LOW_CUT], 500.0, 0.0);

    rig_send(rig, PORT_LOW_CUT, 20.0f);
    rig_send(rig, PORT_HIGH_CUT, 20000.0f);
    rig_drag(rig, WIDGET_LOW_EDGE, 2.0 * octave);
    rig_drag(rig, WIDGET_HIGH_EDGE, -octave);
    assert_near(rig->host.values[PORT_LOW_CUT], 80.0, 0.0);
    assert_near(rig->host.values[PORT_HIGH_CUT], 10000.0, 0.0);
}

static void the_wheel_steps_knobs_choices_and_a_moving_edge(void** state)
{
    Rig* rig = *state;
    rig_move(rig, rig_centre(rig, WIDGET_BACKING_GAIN));
    rig_act(rig, EVENT_WHEEL_DOWN);
    rig->fine = true;
    rig_act(rig, EVENT_WHEEL_UP);
    assert_near(rig->host.values[PORT_BACKING_GAIN], -0.9, 1e-6);

    rig_move(rig, rig_centre(rig, WIDGET_MODE));
    rig_act(rig, EVENT_WHEEL_DOWN);
    rig_act(rig, EVENT_WHEEL_DOWN);
    assert_near(rig->host.values[PORT_MODE], UNSING_STUDIO, 0.0);

    rig->fine = false;
    rig_send(rig, PORT_LOW_CUT, 100.0f);
    rig_move(rig, rig_centre(rig, WIDGET_LOW_EDGE));
    for (int i = 0; i < 12; ++i) {
        rig_act(rig, EVENT_WHEEL_UP);
    }
    assert_near(rig->host.values[PORT_LOW_CUT], 400.0, 8.0);
}

static void only_a_double_click_resets(void** state)
{
    Rig* rig = *state;
    rig_drag(rig, WIDGET_STRENGTH, 40.0);
    rig_move(rig, rig_centre(rig, WIDGET_STRENGTH));
    rig_click(rig); // Straight after a drag from the same spot
    rig->time += 1.0;
    rig_click(rig); // Too slow
    assert_near(rig->host.values[PORT_STRENGTH], 70.0, 0.0);
    rig->time += 0.2;
    rig_click(rig);
    assert_near(rig->host.values[PORT_STRENGTH], 50.0, 0.0);
}

static void a_click_leaves_an_automated_value_alone(void** state)
{
    Rig* rig = *state;
    rig_send(rig, PORT_STRENGTH, 33.3f);
    rig_move(rig, rig_centre(rig, WIDGET_STRENGTH));
    rig_act(rig, EVENT_PRESS);
    rig_act(rig, EVENT_MOVE);
    rig_act(rig, EVENT_RELEASE);
    assert_int_equal(rig->host.writes, 0);
}

static void a_drag_outlasts_echoes_and_leaving_and_ends_on_cancel(void** state)
{
    Rig* rig = *state;
    const Point start = rig_centre(rig, WIDGET_STRENGTH);
    rig_move(rig, start);
    rig_act(rig, EVENT_PRESS);
    rig_move(rig, (Point){start.x, start.y - 20.0});
    rig_send(rig, PORT_STRENGTH, 51.0f);
    rig_act(rig, EVENT_LEAVE);
    rig_move(rig, (Point){start.x, start.y - 40.0});
    assert_near(rig->host.values[PORT_STRENGTH], 70.0, 0.0);
    assert_true(rig->host.held[PORT_STRENGTH]);
    rig_act(rig, EVENT_CANCEL);
    assert_false(rig->host.held[PORT_STRENGTH]);
}

static void a_drag_holds_the_keys_back_and_ends_when_its_release_was_missed(void** state)
{
    Rig* rig = *state;
    rig_move(rig, rig_centre(rig, WIDGET_STRENGTH));
    rig_act(rig, EVENT_PRESS);
    assert_true(rig_press(rig, KEY_UP));
    rig_emit(rig, (Event){EVENT_MOVE, .button_up = true});
    assert_false(rig->host.held[PORT_STRENGTH]);
    assert_int_equal(rig->host.writes, 0);
}

static void one_click_sets_a_preset_and_leaves_what_fits_the_host(void** state)
{
    Rig* rig = *state;
    rig_toggle_fold(rig);
    rig_choose(rig, WIDGET_RENDER, UNSING_RENDER_OFFLINE);
    for (int preset = 0; preset < PRESET_COUNT; ++preset) {
        rig_drag(rig, WIDGET_SPARSITY, 30.0);
        assert_int_equal(model_option(rig->model, WIDGET_PRESET), NO_OPTION);
        rig_choose(rig, WIDGET_PRESET, preset);
        rig_act(rig, EVENT_WHEEL_UP);
        assert_int_equal(model_option(rig->model, WIDGET_PRESET), preset);
        for (PortId id = 0; id < PORT_COUNT; ++id) {
            if (port_is_control_input(id) && id != PORT_RENDER) {
                assert_near(
                    rig->host.values[id],
                    preset_value(&PRESET_TABLE[JOBS[preset].preset], PORT_TABLE[id].control), 0.0);
            }
        }
        assert_near(rig->host.values[PORT_RENDER], UNSING_RENDER_OFFLINE, 0.0);
    }
}

static void the_preset_that_holds_follows_the_host(void** state)
{
    Rig* rig = *state;
    rig_send(rig, PORT_STRENGTH, 80.0f); // All that Karaoke changes
    rig_send(rig, PORT_ENABLED, 0.0f);
    assert_int_equal(model_option(rig->model, WIDGET_PRESET), 0);
    rig_send(rig, PORT_LOW_CUT, 100.0f);
    assert_int_equal(model_option(rig->model, WIDGET_PRESET), NO_OPTION);
}

static void folded_controls_are_out_of_reach_and_tell_when_they_are_changed(void** state)
{
    Rig* rig = *state;
    const Layout unfolded = layout_for(LAYOUT_WIDTH, LAYOUT_HEIGHT, true);
    for (Widget widget = 0; widget <= WIDGET_POWER; ++widget) {
        rig_move(rig, box_centre(unfolded.widgets[widget]));
        assert_int_equal(rig->model->hover.widget == widget,
                         !widget_is_advanced(widget) && widget != WIDGET_LIVE_DELAY);
    }
    assert_int_equal(model_advanced_changes(rig->model), 0);
    rig_send(rig, PORT_LOW_CUT, 200.0f); // The display shows that
    rig_send(rig, PORT_HOST_PERIOD, 256.0f);
    rig_send(rig, PORT_RENDER, UNSING_RENDER_OFFLINE);
    rig_move(rig, rig_centre(rig, WIDGET_ADVANCED));
    assert_false(rig->model->unfolded);
    assert_int_equal(model_advanced_changes(rig->model), 2);
    assert_string_equal(model_hint(rig->model).chars,
                        "Changed from the default: Host Period 256 frames, Render Offline");
}

/// Clicks a widget's last button, or else its middle, and turns the wheel there.
static void try_widget(Rig* rig, Widget widget)
{
    const int count = widget_option_count(widget);
    rig_move(rig, count ? box_centre(layout_option(&rig->model->layout, widget, count - 1))
                        : rig_centre(rig, widget));
    rig_click(rig);
    rig_act(rig, EVENT_WHEEL_DOWN);
}

static void a_control_that_does_nothing_cannot_be_worked_and_says_why(void** state)
{
    (void)state;
    static const struct {
        Widget widget;
        PortId cause;
        float value;
        const char* hint; ///< NULL if the widget is gone
    } cases[] = {
        {WIDGET_LIVE_DELAY, PORT_MODE, UNSING_STUDIO, NULL},
        {WIDGET_REPEATS, PORT_LIVE_DELAY, UNSING_LIVE_DELAY_SHORT,
         "Repeats has no effect unless the live delay is Normal."},
        {WIDGET_SCENE, PORT_TARGET, 1, "Scene has no effect on the foreground."},
        {WIDGET_HARMONIES, PORT_TARGET, 1, "Harmonies has no effect on the foreground."},
        {WIDGET_FOCUS, PORT_TARGET, 1, "Focus has no effect on the foreground."},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; ++i) {
        Rig* rig = rig_new(RIG_STEREO);
        const Widget widget = cases[i].widget;
        rig_toggle_fold(rig);
        rig_send(rig, PORT_MODE, UNSING_LIVE);
        try_widget(rig, widget);
        assert_int_equal(rig->host.writes, 1);
        assert_int_equal(rig->model->focus, widget);

        rig_send(rig, cases[i].cause, cases[i].value);
        assert_false(rig_press(rig, KEY_DELETE));
        try_widget(rig, widget);
        assert_int_equal(rig->host.writes, 1);
        assert_string_equal(model_hint(rig->model).chars,
                            cases[i].hint ? cases[i].hint : widget_help(WIDGET_NONE));
        rig_free(rig);
    }
}

static void buttons_set_their_ports(void** state)
{
    Rig* rig = *state;
    rig_toggle_fold(rig);
    rig_choose(rig, WIDGET_MODE, UNSING_LIVE);
    rig_choose(rig, WIDGET_RENDER, UNSING_RENDER_OFFLINE);
    rig_choose(rig, WIDGET_LIVE_DELAY, UNSING_LIVE_DELAY_NONE);
    rig_choose(rig, WIDGET_SCENE, UNSING_SCENE_SPEECH);
    rig_choose(rig, WIDGET_TARGET, UNSING_TARGET_FOREGROUND);
    rig_move(rig, rig_centre(rig, WIDGET_POWER));
    rig_click(rig);
    assert_near(rig->host.values[PORT_MODE], UNSING_LIVE, 0.0);
    assert_near(rig->host.values[PORT_RENDER], UNSING_RENDER_OFFLINE, 0.0);
    assert_near(rig->host.values[PORT_LIVE_DELAY], UNSING_LIVE_DELAY_NONE, 0.0);
    assert_near(rig->host.values[PORT_SCENE], UNSING_SCENE_SPEECH, 0.0);
    assert_near(rig->host.values[PORT_TARGET], UNSING_TARGET_FOREGROUND, 0.0);
    assert_near(rig->host.values[PORT_ENABLED], 0.0, 0.0);

    static const float gains[][2] = {{0.0f, -60.0f}, {-60.0f, 0.0f}, {0.0f, 0.0f}};
    for (int option = widget_option_count(WIDGET_LISTEN) - 1; option >= 0; --option) {
        rig_choose(rig, WIDGET_LISTEN, option);
        assert_near(rig->host.values[PORT_BACKING_GAIN], gains[option][0], 0.0);
        assert_near(rig->host.values[PORT_VOCAL_GAIN], gains[option][1], 0.0);
        assert_int_equal(model_option(rig->model, WIDGET_LISTEN), option);
    }
    rig_send(rig, PORT_VOCAL_GAIN, -12.0f);
    assert_int_equal(model_option(rig->model, WIDGET_LISTEN), NO_OPTION);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_knob_turns_its_own_port_in_every_variant),
        rig_test(a_fine_drag_is_ten_times_slower_at_any_size),
        rig_test(an_edge_follows_the_pointer),
        rig_test(edges_can_be_reached_at_the_ends_of_their_ranges),
        rig_test(the_wheel_steps_knobs_choices_and_a_moving_edge),
        rig_test(only_a_double_click_resets),
        rig_test(a_click_leaves_an_automated_value_alone),
        rig_test(a_drag_outlasts_echoes_and_leaving_and_ends_on_cancel),
        rig_test(a_drag_holds_the_keys_back_and_ends_when_its_release_was_missed),
        rig_test(one_click_sets_a_preset_and_leaves_what_fits_the_host),
        rig_test(the_preset_that_holds_follows_the_host),
        rig_test(folded_controls_are_out_of_reach_and_tell_when_they_are_changed),
        cmocka_unit_test(a_control_that_does_nothing_cannot_be_worked_and_says_why),
        rig_test(buttons_set_their_ports),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
