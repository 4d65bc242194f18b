// SPDX-License-Identifier: GPL-3.0-or-later

/// The built GUI's life in a host's windows. The argument is the binary. It needs an X server with
/// no window manager, which smoke.py gives it.

#include "gui/x_host.h"
#include "support/check.h"
#include "support/clock.h"

#include <X11/Xatom.h>
#include <X11/Xutil.h>
#include <dirent.h>
#include <lv2/atom/atom.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char* binary;

static bool shows_mode(const XHost* host, UnsingMode mode)
{
    const Layout layout = x_host_layout(host);
    const Box button = layout_option(&layout, WIDGET_MODE, (int)mode);
    return x_host_pixel(host, (Point){button.x + 10.0, button.y + 5.0}) == COLOUR_ACCENT;
}

static XHost* open_drawn(XHostConfig config)
{
    XHost* host = x_host_open(binary, config);
    x_host_await(host, shows_mode(host, UNSING_BALANCED));
    return host;
}

/// Turns Strength from 50 to 75, and keeps hold of it.
static void turn_strength(XHost* host)
{
    const Point start = box_centre(x_host_layout(host).widgets[WIDGET_STRENGTH]);
    x_host_point(host, ButtonPress, start);
    x_host_point(host, MotionNotify, (Point){start.x, start.y - 50.0});
    x_host_await(host, host->recorder.values[PORT_STRENGTH] != 50.0f);
    assert_near(host->recorder.values[PORT_STRENGTH], 75.0, 1.0);
}

static void idle_for(XHost* host, double seconds)
{
    const double end = clock_seconds(CLOCK_MONOTONIC) + seconds;
    do {
        x_host_idle(host);
    } while (clock_seconds(CLOCK_MONOTONIC) < end);
}

static int open_files(void)
{
    int count = 0;
    DIR* folder = opendir("/proc/self/fd");
    for (; folder && readdir(folder); ++count) {
    }
    assert_true(folder && closedir(folder) == 0);
    return count;
}

/// cairo hands pictures to the X server in these.
static int shared_memories(void)
{
    int count = 0;
    char line[512];
    FILE* maps = fopen("/proc/self/maps", "r");
    while (maps && fgets(line, sizeof line, maps)) {
        count += strstr(line, "/SYSV") != NULL;
    }
    assert_true(maps && fclose(maps) == 0);
    return count;
}

static void every_variant_opens_and_closes_again_and_again(void** state)
{
    (void)state;
    x_host_close(open_drawn((XHostConfig){0}));
    const int files = open_files();
    for (uint32_t i = 0; i < 6 * VARIANT_COUNT; ++i) {
        XHost* host = open_drawn((XHostConfig){.variant = i % VARIANT_COUNT});
        turn_strength(host); // Closing must let go of it
        x_host_close(host);
    }
    assert_int_equal(open_files(), files);
    assert_int_equal(shared_memories(), 0);
}

static void two_at_once_are_independent(void** state)
{
    (void)state;
    XHost* first = open_drawn((XHostConfig){0});
    XHost* second = open_drawn((XHostConfig){.variant = 1, .x = LAYOUT_WIDTH});
    x_host_send(first, PORT_MODE, UNSING_LIVE);
    turn_strength(first);
    x_host_await(first, shows_mode(first, UNSING_LIVE));
    x_host_idle(second);
    assert_true(shows_mode(second, UNSING_BALANCED));
    assert_int_equal(second->recorder.writes, 0);

    x_host_close(first);
    x_host_send(second, PORT_MODE, UNSING_STUDIO);
    x_host_await(second, shows_mode(second, UNSING_STUDIO));
    x_host_close(second);
}

static void the_scale_factor_sets_the_size_at_first_and_later(void** state)
{
    (void)state;
    XHost* host = open_drawn((XHostConfig){.scale = 2.0f});
    assert_int_equal(x_host_attributes(host).width, 2 * LAYOUT_WIDTH);
    assert_int_equal(host->asked_width, 2 * LAYOUT_WIDTH);

    const float scale = 1.25f;
    Offer* offer = &host->recorder.offer;
    const LV2_Options_Option options[2] = {{.key = offer_map(offer, LV2_UI__scaleFactor),
                                            .size = sizeof scale,
                                            .type = offer_map(offer, LV2_ATOM__Float),
                                            .value = &scale}};
    const LV2_Options_Interface* interface =
        host->descriptor->extension_data(LV2_OPTIONS__interface);
    assert_int_equal(interface->set(host->gui, options), LV2_OPTIONS_SUCCESS);
    assert_near(x_host_attributes(host).height, 1.25 * LAYOUT_HEIGHT, 0.5);
    x_host_await(host, shows_mode(host, UNSING_BALANCED));
    turn_strength(host);
    x_host_close(host);
}

static void without_a_scale_factor_the_desktop_decides(void** state)
{
    (void)state;
    static const unsigned char resources[] = "Xft.dpi: 144\n";
    Display* display = XOpenDisplay(NULL);
    XChangeProperty(display, DefaultRootWindow(display), XA_RESOURCE_MANAGER, XA_STRING, 8,
                    PropModeReplace, resources, sizeof resources - 1);
    XSync(display, False);
    XHost* host = x_host_open(binary, (XHostConfig){0});
    XDeleteProperty(display, DefaultRootWindow(display), XA_RESOURCE_MANAGER);
    XCloseDisplay(display);
    assert_near(x_host_attributes(host).width, 1.5 * LAYOUT_WIDTH, 0.5);
    x_host_close(host);
}

static void it_follows_a_host_that_resizes_only_the_parent(void** state)
{
    (void)state;
    XHost* host = open_drawn((XHostConfig){0});
    XResizeWindow(host->display, host->parent, 1500, 700);
    x_host_await(host, x_host_attributes(host).width == 1500 && shows_mode(host, UNSING_BALANCED));
    turn_strength(host);
    x_host_close(host);
}

static void a_hidden_one_asks_for_nothing_and_comes_back(void** state)
{
    (void)state;
    XHost* host = open_drawn((XHostConfig){0});
    x_host_await(host, host->recorder.watches >= 2);
    XUnmapWindow(host->display, host->parent);
    const int watches = host->recorder.watches;
    idle_for(host, 1.2);
    assert_int_equal(host->recorder.watches, watches);

    x_host_send(host, PORT_MODE, UNSING_STUDIO);
    XMapWindow(host->display, host->parent);
    x_host_await(host, host->recorder.watches > watches && shows_mode(host, UNSING_STUDIO));
    x_host_close(host);
}

static Window keyboard_holder(const XHost* host)
{
    Window holder = None;
    int revert = 0;
    XGetInputFocus(host->display, &holder, &revert);
    return holder;
}

// The next key that the host's window gets, apart from modifiers.
static KeySym key_for_the_host(XHost* host)
{
    XEvent event;
    do {
        x_host_await(host, XCheckWindowEvent(host->display, host->parent, KeyPressMask, &event));
    } while (IsModifierKey(XLookupKeysym(&event.xkey, 0)));
    return XLookupKeysym(&event.xkey, 0);
}

static void a_click_takes_the_keyboard_and_the_host_keeps_its_shortcuts(void** state)
{
    (void)state;
    XHost* host = open_drawn((XHostConfig){0});
    XSelectInput(host->display, host->parent, KeyPressMask);
    XSetInputFocus(host->display, host->parent, RevertToPointerRoot, CurrentTime);
    const Point knob = box_centre(x_host_layout(host).widgets[WIDGET_STRENGTH]);
    x_host_point(host, ButtonPress, knob);
    x_host_point(host, ButtonRelease, knob);
    x_host_await(host, keyboard_holder(host) == host->window);

    static const char* const keys[] = {"7",        "KP_2",      "percent",   "KP_Enter",
                                       "shift+Up", "space",     "ctrl+Down", "Tab",
                                       "Tab",      "shift+Tab", "Down"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; ++i) {
        x_host_key(keys[i]);
    }
    x_host_await(host, host->recorder.values[PORT_SCENE] == 1.0f);
    assert_near(host->recorder.values[PORT_STRENGTH], 73.0, 0.0);
    assert_int_equal(key_for_the_host(host), XK_space);
    assert_int_equal(key_for_the_host(host), XK_Down);

    x_host_key("Escape");
    x_host_await(host, keyboard_holder(host) == host->parent);
    x_host_close(host);
}

// Xlib's own error handler is in place, and would end this program.
static void the_parent_may_be_destroyed_first(void** state)
{
    (void)state;
    XHost* host = open_drawn((XHostConfig){0});
    XDestroyWindow(host->display, host->parent);
    XSync(host->display, False);
    const LV2UI_Show_Interface* shower = host->descriptor->extension_data(LV2_UI__showInterface);
    shower->hide(host->gui);
    x_host_send(host, PORT_MODE, UNSING_LIVE);
    x_host_await(host, x_host_idle(host) != 0);
    x_host_close(host);
}

static void without_a_parent_it_is_shown_closed_and_shown_again(void** state)
{
    (void)state;
    XHost* host = x_host_open(binary, (XHostConfig){.unparented = true});
    const LV2UI_Show_Interface* shower = host->descriptor->extension_data(LV2_UI__showInterface);
    assert_int_equal(x_host_attributes(host).map_state, IsUnmapped);
    for (int i = 0; i < 2; ++i) {
        shower->show(host->gui);
        x_host_await(host, shows_mode(host, UNSING_BALANCED));
        assert_int_equal(x_host_idle(host), 0);
        XEvent close = {
            .xclient = {.type = ClientMessage,
                        .window = host->window,
                        .message_type = XInternAtom(host->display, "WM_PROTOCOLS", False),
                        .format = 32,
                        .data.l = {(long)XInternAtom(host->display, "WM_DELETE_WINDOW", False)}}};
        XSendEvent(host->display, host->window, False, NoEventMask, &close);
        x_host_await(host, x_host_idle(host) != 0);
        shower->hide(host->gui);
        x_host_await(host, x_host_attributes(host).map_state == IsUnmapped);
    }
    x_host_close(host);
}

int main(int argc, char** argv)
{
    if (argc != 2) {
        return EXIT_FAILURE;
    }
    binary = argv[1];
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_variant_opens_and_closes_again_and_again),
        cmocka_unit_test(two_at_once_are_independent),
        cmocka_unit_test(the_scale_factor_sets_the_size_at_first_and_later),
        cmocka_unit_test(without_a_scale_factor_the_desktop_decides),
        cmocka_unit_test(it_follows_a_host_that_resizes_only_the_parent),
        cmocka_unit_test(a_hidden_one_asks_for_nothing_and_comes_back),
        cmocka_unit_test(a_click_takes_the_keyboard_and_the_host_keeps_its_shortcuts),
        cmocka_unit_test(the_parent_may_be_destroyed_first),
        cmocka_unit_test(without_a_parent_it_is_shown_closed_and_shown_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
