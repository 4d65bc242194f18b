// SPDX-License-Identifier: GPL-3.0-or-later

// The view, with the GUI tests' rig in place of a window.

#include "vst3/host.h"

#include "gui/rig.h"

// The host's frame, and its run loop.
static struct {
    const struct v3_plugin_frame* frame;
    const struct v3_run_loop* loop;
    int32_t loop_references;
    struct v3_timer_handler** timer;
    struct v3_view_rect asked;
    struct v3_view_rect meanwhile; // What get_size() gave when that was asked
    enum { RESIZES, ONLY_AGREES, REFUSES } answer;
    struct v3_plugin_view** view;
    Rig rig;
    double desktop_scale;
} stage;

// NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl*): the linker's name for --wrap
double __wrap_window_desktop_scale(const GuiWindow* window);

double __wrap_window_desktop_scale(UNUSED const GuiWindow* window)
{
    return stage.desktop_scale;
}
// NOLINTEND(bugprone-reserved-identifier, cert-dcl*)

static v3_result find_loop(UNUSED void* self, const v3_tuid id, void** loop)
{
    assert_true(v3_tuid_match(id, v3_run_loop_iid));
    ++stage.loop_references;
    *loop = &stage.loop;
    return V3_OK;
}

static uint32_t unref_loop(UNUSED void* self)
{
    return (uint32_t)--stage.loop_references;
}

static v3_result resize_view(UNUSED void* self, struct v3_plugin_view** view,
                             struct v3_view_rect* rect)
{
    stage.asked = *rect;
    CALL(view, get_size, &stage.meanwhile);
    if (stage.answer == RESIZES) {
        CALL(view, on_size, rect);
    }
    return stage.answer == REFUSES ? V3_FALSE : V3_OK;
}

static v3_result register_timer(UNUSED void* self, v3_timer_handler** timer, UNUSED uint64_t ms)
{
    stage.timer = timer;
    return V3_OK;
}

static v3_result unregister_timer(UNUSED void* self, v3_timer_handler** timer)
{
    assert_ptr_equal(timer, stage.timer);
    stage.timer = NULL;
    return V3_OK;
}

static void attach(void)
{
    assert_int_equal(CALL(stage.view, attached, &stage.rig, V3_VIEW_PLATFORM_TYPE_X11), V3_OK);
    stage.rig.model = gui_model(stage.rig.gui);
    ASK(stage.timer, on_timer);
}

static int set_up(void** state)
{
    static const struct v3_plugin_frame frame = {.query_interface = find_loop,
                                                 .resize_view = resize_view};
    static const struct v3_run_loop loop = {.unref = unref_loop,
                                            .register_timer = register_timer,
                                            .unregister_timer = unregister_timer};
    host_set_up(state);
    memset(&stage, 0, sizeof stage);
    stage.desktop_scale = 1.0;
    stage.frame = &frame;
    stage.loop = &loop;
    stage.view = CALL(((Host*)*state)->controller, create_view, "editor");
    CALL(stage.view, set_frame, (void*)&stage.frame);
    return 0;
}

// With no call of removed(), which the view must then make for itself.
static int tear_down(void** state)
{
    assert_int_equal(ASK(stage.view, unref), 0);
    assert_null(stage.timer);
    assert_int_equal(stage.loop_references, 0);
    return host_tear_down(state);
}

#define view_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

static void play(Host* host, double seconds)
{
    Song song = song_new(HOST_RATE, 2, seconds, 1);
    Song played = host_play(host, &song, HOST_PERIOD);
    song_free(&played);
    song_free(&song);
}

static void columns_reach_the_display_and_the_meters(void** state)
{
    attach();
    const Model* model = stage.rig.model;
    assert_false(model->spectrogram.started);
    play(*state, 1.0); // More than the ring holds
    ASK(stage.timer, on_timer);
    assert_true(model->spectrogram.started);
    assert_between(model->main_meter.level, -30, 0);
    assert_between(model->vocal_meter.level, -30, 0);
    assert_near(model->latency, ASK(((Host*)*state)->processor, get_latency_samples), 0);

    play(*state, 0.3);
    ASK(stage.view, removed);
    attach();
    assert_false(stage.rig.model->spectrogram.started);
}

static void edits_go_both_ways(void** state)
{
    Host* host = *state;
    host_set(host, UNSING_STRENGTH, 70);
    attach();
    assert_near(model_value(stage.rig.model, WIDGET_STRENGTH), 70, 0);
    assert_string_equal(host->edits, "");

    rig_choose(&stage.rig, WIDGET_MODE, UNSING_STUDIO);
    rig_move(&stage.rig, rig_centre(&stage.rig, WIDGET_POWER));
    rig_click(&stage.rig);
    ASK(stage.timer, on_timer);
    ASK(stage.timer, on_timer);
    assert_string_equal(host->edits, "(2=1)(9=1)");
    assert_int_equal(host->restarts, 1);
    assert_near(model_value(stage.rig.model, WIDGET_POWER), 0, 0);
}

static void the_size_follows_the_host_and_its_scale(UNUSED void** state)
{
    struct v3_view_rect rect;
    CALL(stage.view, get_size, &rect);
    assert_int_equal(rect.right, LAYOUT_WIDTH);
    rect = (struct v3_view_rect){0, 0, 1200, 1};
    CALL(stage.view, on_size, &rect);
    attach();
    assert_int_equal(stage.rig.model->width, 1200);
    assert_int_equal(stage.rig.model->height, LAYOUT_HEIGHT * 3 / 4);

    void* found = NULL;
    CALL(stage.view, query_interface, v3_plugin_view_content_scale_iid, &found);
    struct v3_plugin_view_content_scale** scale = found;
    assert_int_equal(CALL(scale, set_content_scale_factor, 2.0f), V3_OK);
    ASK(scale, unref);
    assert_int_equal(stage.asked.right, 2 * LAYOUT_WIDTH);
    assert_int_equal(stage.meanwhile.right, 1200);
    assert_int_equal(stage.rig.model->height, 2 * LAYOUT_HEIGHT);
}

static void assert_width(struct v3_plugin_view** view, int width)
{
    struct v3_view_rect rect;
    CALL(view, get_size, &rect);
    assert_int_equal(rect.right, width);
}

static void without_the_hosts_scale_it_follows_the_desktops(void** state)
{
    attach();
    for (stage.answer = RESIZES; stage.answer <= REFUSES; ++stage.answer) {
        stage.desktop_scale = 2 + stage.answer;
        ASK(stage.timer, on_timer);
        assert_int_equal(stage.asked.right, (2 + stage.answer) * LAYOUT_WIDTH);
        const int width = (stage.answer == RESIZES ? 2 : 3) * LAYOUT_WIDTH;
        assert_width(stage.view, width);
        assert_int_equal(stage.rig.model->width, width);
    }
    struct v3_plugin_view** unattached = CALL(((Host*)*state)->controller, create_view, "editor");
    assert_width(unattached, 4 * LAYOUT_WIDTH);
    ASK(unattached, unref);
}

static void keys_may_come_through_the_host(void** state)
{
    enum { BACK = 1, TAB = 2, RETURN = 4, SPACE = 7, KEYPAD_3 = 27, F1 = 40, CONTROL = 4 };
    assert_int_equal(CALL(stage.view, on_key_down, '7', 0, 0), V3_FALSE);
    attach();
    assert_int_equal(CALL(stage.view, on_key_down, 0, TAB, 0), V3_FALSE); // Nothing was clicked
    rig_move(&stage.rig, rig_centre(&stage.rig, WIDGET_STRENGTH));
    rig_click(&stage.rig);
    static const int16_t keys[][4] = {
        {0, SPACE, 0, V3_FALSE}, {'7', 0, CONTROL, V3_FALSE}, {0, F1, 0, V3_FALSE},
        {0, -1, 0, V3_FALSE},    {'7', 0, 0, V3_TRUE},        {'9', 0, 0, V3_TRUE},
        {0, BACK, 0, V3_TRUE},   {0, KEYPAD_3, 0, V3_TRUE},   {'\r', RETURN, 0, V3_TRUE},
    };
    for (size_t i = 0; i < sizeof keys / sizeof *keys; ++i) {
        assert_int_equal(CALL(stage.view, on_key_down, keys[i][0], keys[i][1], keys[i][2]),
                         keys[i][3]);
    }
    assert_near(host_get(*state, UNSING_STRENGTH), 73, 0);
}

static void it_needs_an_x11_parent_and_a_timer(UNUSED void** state)
{
    assert_int_equal(CALL(stage.view, attached, &stage.rig, "NSView"), V3_FALSE);
    CALL(stage.view, set_frame, NULL);
    assert_int_equal(CALL(stage.view, attached, &stage.rig, V3_VIEW_PLATFORM_TYPE_X11), V3_FALSE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        view_test(columns_reach_the_display_and_the_meters),
        view_test(edits_go_both_ways),
        view_test(the_size_follows_the_host_and_its_scale),
        view_test(without_the_hosts_scale_it_follows_the_desktops),
        view_test(keys_may_come_through_the_host),
        view_test(it_needs_an_x11_parent_and_a_timer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
