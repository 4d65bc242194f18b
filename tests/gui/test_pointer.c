// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/rig.h"
#include "support/check.h"

static void click_option(Rig* rig, Part part, int option)
{
    rig_move(rig, box_centre(layout_option(&rig->panel.layout, part, option)));
    rig_click(rig);
}

static void each_knob_turns_its_own_port_in_every_variant(void** state)
{
    (void)state;
    static const struct {
        Part part;
        PortId port;
    } knobs[] = {{PART_STRENGTH, PORT_STRENGTH},         {PART_LOW_CUT, PORT_LOW_CUT},
                 {PART_HIGH_CUT, PORT_HIGH_CUT},         {PART_VOCAL_GAIN, PORT_VOCAL_GAIN},
                 {PART_BACKING_GAIN, PORT_BACKING_GAIN}, {PART_SPARSITY, PORT_SPARSITY},
                 {PART_ITERATIONS, PORT_ITERATIONS},     {PART_HOST_PERIOD, PORT_HOST_PERIOD}};
    for (size_t variant = 0; variant < VARIANT_COUNT; ++variant) {
        Rig* rig = rig_new(&VARIANT_TABLE[variant]);
        for (size_t i = 0; i < sizeof knobs / sizeof *knobs; ++i) {
            const PortId port = knobs[i].port;
            rig_drag(rig, knobs[i].part, POINTER_KNOB_TRAVEL + 1);
            assert_near(rig->host.values[port], port_info(port)->maximum, 0.0);
            rig_drag(rig, knobs[i].part, -POINTER_KNOB_TRAVEL - 1);
            assert_near(rig->host.values[port], port_info(port)->minimum, 0.0);
            assert_false(rig->host.held[port]);
        }
        rig_drag(rig, PART_FOCUS, POINTER_KNOB_TRAVEL);
        assert_near(rig->host.values[PORT_FOCUS],
                    rig->panel.channels == 1 ? port_info(PORT_FOCUS)->initial : 100.0f, 0.0);
        rig_free(rig);
    }
}

static void a_fine_drag_is_ten_times_slower_at_any_size(void** state)
{
    Rig* rig = *state;
    panel_resize(&rig->panel, 2000, 1160);
    rig_drag(rig, PART_STRENGTH, 0.2 * POINTER_KNOB_TRAVEL);
    assert_near(rig->host.values[PORT_STRENGTH], 70.0, 0.0);
    rig->fine = true;
    rig_drag(rig, PART_STRENGTH, 0.2 * POINTER_KNOB_TRAVEL);
    assert_near(rig->host.values[PORT_STRENGTH], 72.0, 0.0);
}

static void an_edge_follows_the_pointer(void** state)
{
    Rig* rig = *state;
    const Layout* layout = &rig->panel.layout;
    const double x = box_centre(layout->plot).x;
    rig_move(rig, (Point){x, layout_hz_to_y(layout, (double)rig->host.values[PORT_LOW_CUT])});
    rig_act(rig, POINTER_PRESS);
    rig_move(rig, (Point){x, layout_hz_to_y(layout, 5000.0)});
    assert_near(rig->host.values[PORT_LOW_CUT], 1000.0, 0.0);
    rig_move(rig, (Point){x + 50.0, layout_hz_to_y(layout, 300.0)});
    assert_near(rig->host.values[PORT_LOW_CUT], 300.0, 0.0);
}

static void edges_can_be_reached_at_the_ends_of_their_ranges(void** state)
{
    Rig* rig = *state;
    const double octave = layout_octave(&rig->panel.layout);
    rig_send(rig, PORT_LOW_CUT, 1000.0f);
    rig_send(rig, PORT_HIGH_CUT, 1000.0f);
    rig_drag(rig, PART_HIGH_EDGE, octave);
    assert_near(rig->host.values[PORT_HIGH_CUT], 2000.0, 0.0);
    rig_send(rig, PORT_HIGH_CUT, 1000.0f);
    rig_drag(rig, PART_LOW_EDGE, -octave);
    assert_near(rig->host.values[PORT_LOW_CUT], 500.0, 0.0);

    rig_send(rig, PORT_LOW_CUT, 20.0f);
    rig_send(rig, PORT_HIGH_CUT, 20000.0f);
    rig_drag(rig, PART_LOW_EDGE, 2.0 * octave);
    rig_drag(rig, PART_HIGH_EDGE, -octave);
    assert_near(rig->host.values[PORT_LOW_CUT], 80.0, 0.0);
    assert_near(rig->host.values[PORT_HIGH_CUT], 10000.0, 0.0);
}

static void the_wheel_steps_knobs_choices_and_a_moving_edge(void** state)
{
    Rig* rig = *state;
    rig_move(rig, rig_centre(rig, PART_BACKING_GAIN));
    rig_act(rig, POINTER_WHEEL_DOWN);
    rig->fine = true;
    rig_act(rig, POINTER_WHEEL_UP);
    assert_near(rig->host.values[PORT_BACKING_GAIN], -0.9, 1e-6);

    rig_move(rig, rig_centre(rig, PART_MODE));
    rig_act(rig, POINTER_WHEEL_UP);
    rig_act(rig, POINTER_WHEEL_UP);
    assert_near(rig->host.values[PORT_MODE], UNSING_STUDIO, 0.0);

    rig->fine = false;
    rig_send(rig, PORT_LOW_CUT, 100.0f);
    rig_move(rig, rig_centre(rig, PART_LOW_EDGE));
    for (int i = 0; i < 12; ++i) {
        rig_act(rig, POINTER_WHEEL_UP);
    }
    assert_near(rig->host.values[PORT_LOW_CUT], 400.0, 8.0);
}

static void only_a_double_click_resets(void** state)
{
    Rig* rig = *state;
    rig_drag(rig, PART_STRENGTH, 40.0);
    rig_move(rig, rig_centre(rig, PART_STRENGTH));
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
    rig_move(rig, rig_centre(rig, PART_STRENGTH));
    rig_act(rig, POINTER_PRESS);
    rig_act(rig, POINTER_MOVE);
    rig_act(rig, POINTER_RELEASE);
    assert_int_equal(rig->host.writes, 0);
}

static void a_drag_outlasts_echoes_and_leaving_and_ends_on_cancel(void** state)
{
    Rig* rig = *state;
    const Point start = rig_centre(rig, PART_STRENGTH);
    rig_move(rig, start);
    rig_act(rig, POINTER_PRESS);
    rig_move(rig, (Point){start.x, start.y - 20.0});
    rig_send(rig, PORT_STRENGTH, 51.0f);
    rig_act(rig, POINTER_LEAVE);
    rig_move(rig, (Point){start.x, start.y - 40.0});
    assert_near(rig->host.values[PORT_STRENGTH], 70.0, 0.0);
    assert_true(rig->host.held[PORT_STRENGTH]);
    rig_act(rig, POINTER_CANCEL);
    assert_false(rig->host.held[PORT_STRENGTH]);
}

static void buttons_set_their_ports(void** state)
{
    Rig* rig = *state;
    click_option(rig, PART_MODE, UNSING_LIVE);
    click_option(rig, PART_RENDER, UNSING_RENDER_OFFLINE);
    click_option(rig, PART_TARGET, UNSING_TARGET_FOREGROUND);
    rig_move(rig, rig_centre(rig, PART_POWER));
    rig_click(rig);
    assert_near(rig->host.values[PORT_MODE], UNSING_LIVE, 0.0);
    assert_near(rig->host.values[PORT_RENDER], UNSING_RENDER_OFFLINE, 0.0);
    assert_near(rig->host.values[PORT_TARGET], UNSING_TARGET_FOREGROUND, 0.0);
    assert_near(rig->host.values[PORT_ENABLED], 0.0, 0.0);

    static const float gains[PART_OPTIONS][2] = {{0.0f, -60.0f}, {-60.0f, 0.0f}, {0.0f, 0.0f}};
    for (int option = PART_OPTIONS - 1; option >= 0; --option) {
        click_option(rig, PART_LISTEN, option);
        assert_near(rig->host.values[PORT_BACKING_GAIN], gains[option][0], 0.0);
        assert_near(rig->host.values[PORT_VOCAL_GAIN], gains[option][1], 0.0);
        assert_int_equal(panel_option(&rig->panel, PART_LISTEN), option);
    }
    rig_send(rig, PORT_VOCAL_GAIN, -12.0f);
    assert_int_equal(panel_option(&rig->panel, PART_LISTEN), NO_OPTION);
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
        rig_test(buttons_set_their_ports),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
