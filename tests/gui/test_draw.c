// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/draw.h"
#include "gui/rig.h"
#include "support/check.h"
#include "support/random.h"

#include <string.h>

static cairo_surface_t* canvas_new(Rig* rig, int width, int height)
{
    cairo_surface_t* canvas = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    model_resize(rig->model, width, height);
    cairo_region_destroy(draw_model(canvas, rig->model));
    assert_int_equal(cairo_surface_status(canvas), CAIRO_STATUS_SUCCESS);
    return canvas;
}

static Colour pixel_at(cairo_surface_t* canvas, int x, int y)
{
    Colour colour = 0;
    const unsigned char* row =
        cairo_image_surface_get_data(canvas) + y * cairo_image_surface_get_stride(canvas);
    memcpy(&colour, row + (size_t)x * sizeof colour, sizeof colour);
    return colour & 0xFFFFFFU;
}

/// How many pixels of `canvas` differ from the model drawn afresh.
static int stale_pixels(Rig* rig, cairo_surface_t* canvas)
{
    const int width = cairo_image_surface_get_width(canvas);
    const int height = cairo_image_surface_get_height(canvas);
    cairo_surface_t* fresh = canvas_new(rig, width, height);
    int count = 0;
    for (int y = 0; y < height; ++y) {
        for (int x = 0; x < width; ++x) {
            count += pixel_at(canvas, x, y) != pixel_at(fresh, x, y);
        }
    }
    cairo_surface_destroy(fresh);
    return count;
}

static void do_something(Rig* rig, Random* random)
{
    const PortId port = random_below(random, PORT_COUNT);
    const UnsingControlInfo* info = port_info(port);
    const Column column = rig_column(5 - (int)random_below(random, 70), -30);
    switch (random_below(random, 7)) {
    case 0:
        rig_send(rig, port,
                 info->minimum + (info->maximum - info->minimum) * (float)random_uniform(random));
        break;
    case 1:
        model_add_column(rig->model, &column);
        model_advance(rig->model, random_uniform(random));
        break;
    case 2:
        rig_move(rig, rig_centre(rig, random_below(random, WIDGET_COUNT)));
        break;
    case 3:
        rig_press(rig,
                  random_below(random, 2) ? KEY_TAB : KEY_TAB + random_below(random, KEY_ESCAPE));
        break;
    case 4:
        rig_type(rig, random_below(random, 2) ? "12" : "1..\n");
        break;
    case 5:
        rig_choose(rig, WIDGET_PRESET, (int)random_below(random, PRESET_COUNT));
        break;
    default:
        rig_act(rig, random_below(random, EVENT_CANCEL + 1));
    }
}

static void drawing_only_the_damage_leaves_nothing_stale(void** state)
{
    Rig* rig = *state;
    static const int sizes[][2] = {{LAYOUT_WIDTH, LAYOUT_HEIGHT}, {795, 450}, {1013, 777}};
    Random random = {1};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; ++i) {
        model_set_unfolded(rig->model, i == 1);
        cairo_surface_t* canvas = canvas_new(rig, sizes[i][0], sizes[i][1]);
        for (int step = 1; step <= 160; ++step) {
            do_something(rig, &random);
            cairo_region_destroy(draw_model(canvas, rig->model));
            if (step % 8 == 0) {
                assert_int_equal(stale_pixels(rig, canvas), 0);
            }
        }
        cairo_surface_destroy(canvas);
    }
}

static void every_control_and_reading_shows_folded_or_not(void** state)
{
    (void)state;
    for (uint32_t i = 0; i < 2 * PORT_COUNT; ++i) {
        Rig* rig = rig_new(RIG_STEREO);
        model_set_rate(rig->model, 48000.0f);
        model_set_unfolded(rig->model, i >= PORT_COUNT);
        rig_send(rig, PORT_MODE, UNSING_LIVE);
        const PortId id = i % PORT_COUNT;
        const UnsingControlInfo* info = port_info(id);
        cairo_surface_t* before = canvas_new(rig, LAYOUT_WIDTH, LAYOUT_HEIGHT);
        rig_send(rig, id, info->initial < info->maximum ? info->maximum : info->minimum);
        assert_int_equal(stale_pixels(rig, before) > 0,
                         id != PORT_FREEWHEEL && id != PORT_CONTROL && id != PORT_NOTIFY);
        cairo_surface_destroy(before);
        rig_free(rig);
    }
}

static void the_focus_and_what_is_typed_show(void** state)
{
    Rig* rig = *state;
    model_set_unfolded(rig->model, true);
    rig_send(rig, PORT_MODE, UNSING_LIVE);
    for (Widget widget = 0; widget <= WIDGET_POWER; ++widget) {
        if (widget == WIDGET_LATENCY) {
            continue;
        }
        cairo_surface_t* canvas = canvas_new(rig, LAYOUT_WIDTH, LAYOUT_HEIGHT);
        const Box box = rig->model->layout.widgets[widget];
        const Colour unfocused = pixel_at(canvas, (int)box_centre(box).x, (int)box.y);
        rig_press(rig, KEY_TAB);
        cairo_region_destroy(draw_model(canvas, rig->model));
        assert_int_not_equal(unfocused, COLOUR_FAINT);
        assert_int_equal(pixel_at(canvas, (int)box_centre(box).x, (int)box.y), COLOUR_FAINT);
        cairo_surface_destroy(canvas);
    }
    model_set_focus(rig->model, WIDGET_STRENGTH);
    for (const char* typed = "7z\n"; *typed; ++typed) {
        cairo_surface_t* before = canvas_new(rig, LAYOUT_WIDTH, LAYOUT_HEIGHT);
        rig_type(rig, (char[]){*typed, '\0'});
        assert_at_least(stale_pixels(rig, before), 1);
        cairo_surface_destroy(before);
    }
}

static void a_latency_of_0_shows_only_under_none(void** state)
{
    Rig* rig = *state;
    rig_send(rig, PORT_MODE, UNSING_LIVE);
    for (int delay = UNSING_LIVE_DELAY_SHORT; delay <= UNSING_LIVE_DELAY_NONE; ++delay) {
        rig_send(rig, PORT_LIVE_DELAY, (float)delay);
        model_set_rate(rig->model, 0.0f);
        cairo_surface_t* unknown = canvas_new(rig, LAYOUT_WIDTH, LAYOUT_HEIGHT);
        model_set_rate(rig->model, 48000.0f);
        assert_int_equal(stale_pixels(rig, unknown) > 0, delay == UNSING_LIVE_DELAY_NONE);
        cairo_surface_destroy(unknown);
    }
}

static void a_knob_redraws_only_itself(void** state)
{
    Rig* rig = *state;
    cairo_surface_t* canvas = canvas_new(rig, LAYOUT_WIDTH, LAYOUT_HEIGHT);
    rig_send(rig, PORT_STRENGTH, 70.0f);
    cairo_region_t* drawn = draw_model(canvas, rig->model);
    cairo_rectangle_int_t extent;
    cairo_region_get_extents(drawn, &extent);
    const Box knob = rig->model->layout.widgets[WIDGET_STRENGTH];
    assert_near(extent.x, knob.x, 1.0);
    assert_near(extent.width, knob.width, 1.0);
    assert_near(extent.height, knob.height, 1.0);
    cairo_region_destroy(drawn);
    cairo_surface_destroy(canvas);
}

static void a_tone_is_drawn_at_its_frequency(void** state)
{
    Rig* rig = *state;
    const int band = UNSING_PICTURE_BANDS / 2; // 894 to 916 Hz
    Column column = rig_column(COLUMN_FLOOR_DB, COLUMN_FLOOR_DB);
    column.seconds = 1.0f;
    column.vocal[band] = 200;
    model_add_column(rig->model, &column);
    model_advance(rig->model, 0.0);

    cairo_surface_t* canvas = canvas_new(rig, 2 * LAYOUT_WIDTH, 2 * LAYOUT_HEIGHT);
    const Layout* layout = &rig->model->layout;
    const int x = (int)(2.0 * (layout->plot.x + layout->plot.width - 20.0));
    const int y = (int)(2.0 * layout_hz_to_y(layout, 905.0));
    assert_at_least(pixel_at(canvas, x, y) >> 16U, 150);
    assert_int_equal(pixel_at(canvas, x, y - 4), COLOUR_PLOT);
    assert_int_equal(pixel_at(canvas, x, y + 4), COLOUR_PLOT);
    cairo_surface_destroy(canvas);
}

static void any_window_is_filled_and_holds_every_part(void** state)
{
    Rig* rig = *state;
    static const int sizes[][2] = {{1, 1}, {3000, 40}, {40, 3000}, {901, 579}};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; ++i) {
        model_set_unfolded(rig->model, true);
        cairo_surface_t* canvas = canvas_new(rig, sizes[i][0], sizes[i][1]);
        assert_int_not_equal(pixel_at(canvas, sizes[i][0] - 1, sizes[i][1] - 1), 0);
        const Layout* layout = &rig->model->layout;
        for (Widget widget = 0; widget < WIDGET_COUNT; ++widget) {
            const Box box = layout->widgets[widget];
            assert_between(box.x, 0.0, layout->window.width - box.width);
            assert_between(box.y, 0.0, layout->window.height - box.height + 1e-9);
        }
        cairo_surface_destroy(canvas);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(drawing_only_the_damage_leaves_nothing_stale),
        cmocka_unit_test(every_control_and_reading_shows_folded_or_not),
        rig_test(the_focus_and_what_is_typed_show),
        rig_test(a_latency_of_0_shows_only_under_none),
        rig_test(a_knob_redraws_only_itself),
        rig_test(a_tone_is_drawn_at_its_frequency),
        rig_test(any_window_is_filled_and_holds_every_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
