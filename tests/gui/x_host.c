// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/x_host.h"

#include "support/check.h"

#include <X11/Xutil.h>
#include <dlfcn.h>
#include <lv2/atom/atom.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static int note_size(LV2UI_Feature_Handle handle, int width, int height)
{
    XHost* host = handle;
    host->asked_width = width;
    XResizeWindow(host->display, host->parent, (unsigned)width, (unsigned)height);
    return 0;
}

static void load(XHost* host, const char* binary)
{
    host->library = dlopen(binary, RTLD_NOW | RTLD_LOCAL);
    assert_non_null(host->library);
    void* symbol = dlsym(host->library, "lv2ui_descriptor");
    assert_non_null(symbol);
    LV2UI_DescriptorFunction describe = NULL;
    memcpy(&describe, &symbol, sizeof describe);
    host->descriptor = describe(0);
    assert_string_equal(host->descriptor->URI, UNSING_GUI_URI);
    assert_null(describe(1));
}

static void instantiate(XHost* host, XHostConfig config)
{
    Offer* offer = &host->recorder.offer;
    LV2_Options_Option options[2] = {{0}};
    if (config.scale > 0.0f) {
        options[0] = (LV2_Options_Option){.key = offer_map(offer, LV2_UI__scaleFactor),
                                          .size = sizeof(float),
                                          .type = offer_map(offer, LV2_ATOM__Float),
                                          .value = &config.scale};
    }
    // NOLINTNEXTLINE(performance-no-int-to-ptr): ui:parent carries the window's number
    const LV2_Feature parent = {LV2_UI__parent, (void*)host->parent};
    const LV2_Feature* const features[] = {&(LV2_Feature){LV2_URID__map, &offer->map},
                                           &(LV2_Feature){LV2_UI__touch, &host->recorder.touch},
                                           &(LV2_Feature){LV2_UI__resize, &host->resize},
                                           &(LV2_Feature){LV2_OPTIONS__options, options},
                                           config.unparented ? NULL : &parent,
                                           NULL};
    LV2UI_Widget widget = NULL;
    host->gui =
        host->descriptor->instantiate(host->descriptor, VARIANT_TABLE[config.variant].uri, "",
                                      recorder_write, &host->recorder, &widget, features);
    assert_non_null(host->gui);
    host->window = (Window)widget;
}

XHost* x_host_open(const char* binary, XHostConfig config)
{
    XHost* host = calloc(1, sizeof *host);
    Display* display = XOpenDisplay(NULL);
    if (!host || !display) {
        abort();
    }
    recorder_init(&host->recorder, &VARIANT_TABLE[config.variant]);
    host->display = display;
    host->resize = (LV2UI_Resize){host, note_size};
    host->parent =
        XCreateSimpleWindow(display, DefaultRootWindow(display), config.x, 0, 1, 1, 0, 0, 0);
    XMapWindow(display, host->parent);
    XSync(display, False);
    load(host, binary);
    instantiate(host, config);
    return host;
}

void x_host_close(XHost* host)
{
    host->descriptor->cleanup(host->gui);
    for (PortId id = 0; id < PORT_COUNT; ++id) {
        assert_false(host->recorder.held[id]);
    }
    dlclose(host->library);
    XCloseDisplay(host->display);
    recorder_destroy(&host->recorder);
    free(host);
}

int x_host_idle(XHost* host)
{
    XSync(host->display, False);
    usleep(5000);
    const LV2UI_Idle_Interface* interface = host->descriptor->extension_data(LV2_UI__idleInterface);
    return interface->idle(host->gui);
}

XWindowAttributes x_host_attributes(const XHost* host)
{
    XWindowAttributes attributes;
    assert_true(XGetWindowAttributes(host->display, host->window, &attributes));
    return attributes;
}

Layout x_host_layout(const XHost* host)
{
    const XWindowAttributes attributes = x_host_attributes(host);
    return layout_for(attributes.width, attributes.height, false);
}

Colour x_host_pixel(const XHost* host, Point point)
{
    if (x_host_attributes(host).map_state != IsViewable) {
        return 0;
    }
    const double zoom = x_host_layout(host).zoom;
    XImage* image = XGetImage(host->display, host->window, (int)(point.x * zoom),
                              (int)(point.y * zoom), 1, 1, AllPlanes, ZPixmap);
    const Colour colour = XGetPixel(image, 0, 0) & 0xFFFFFFU;
    XDestroyImage(image);
    return colour;
}

void x_host_point(XHost* host, int type, Point point)
{
    const double zoom = x_host_layout(host).zoom;
    // A motion event has the same fields, as far as the state.
    XEvent event = {.xbutton = {.type = type,
                                .window = host->window,
                                .x = (int)(point.x * zoom),
                                .y = (int)(point.y * zoom),
                                .state = type == ButtonPress ? 0 : Button1Mask,
                                .button = type == MotionNotify ? 0 : Button1}};
    XSendEvent(host->display, host->window, False, NoEventMask, &event);
}

void x_host_key(const char* name)
{
    char key[32];
    snprintf(key, sizeof key, "%s", name);
    char* const arguments[] = {"xdotool", "key", key, NULL};
    pid_t child = 0;
    int status = -1;
    assert_int_equal(posix_spawnp(&child, arguments[0], NULL, NULL, arguments, environ), 0);
    waitpid(child, &status, 0);
    assert_int_equal(status, 0);
}

void x_host_send(XHost* host, PortId id, float value)
{
    host->descriptor->port_event(host->gui, port_index(host->recorder.variant, id), sizeof value, 0,
                                 &value);
}
