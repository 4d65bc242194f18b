// SPDX-License-Identifier: GPL-3.0-or-later

/// The LV2 UI: its life cycle, the host's features and options, and the idle call that drives it.

#include "gui/view.h"
#include "gui/wire.h"
#include "ports.h"
#include "stream/clock.h"

#include <lv2/atom/atom.h>
#include <lv2/core/lv2_util.h>
#include <lv2/options/options.h>
#include <lv2/parameters/parameters.h>

#include <stdlib.h>

/// Often enough that one lost request leaves no gap.
static const double WATCH_EVERY_SECONDS = PROTOCOL_WATCH_SECONDS / 4.0;

typedef struct {
    Wire wire;
    Panel panel;
    View* view;
    const LV2_URID_Map* map;
    const LV2UI_Resize* resize; ///< May be NULL
    bool visible;
    double last_idle;  ///< Seconds on the clock
    double next_watch; ///< Likewise
} Gui;

static bool urid_is(const Gui* gui, LV2_URID urid, const char* uri)
{
    return urid == gui->map->map(gui->map->handle, uri);
}

/// The value of a float option, or 0 if it is not among `options`, which may be NULL.
static float find_option(const Gui* gui, const LV2_Options_Option* options, const char* key)
{
    for (const LV2_Options_Option* option = options; option && option->key; ++option) {
        if (urid_is(gui, option->key, key) && urid_is(gui, option->type, LV2_ATOM__Float) &&
            option->value) {
            return *(const float*)option->value;
        }
    }
    return 0.0f;
}

static void set_scale(Gui* gui, float scale)
{
    const ViewSize size = view_set_scale(gui->view, (double)scale);
    if (gui->resize) {
        gui->resize->ui_resize(gui->resize->handle, size.width, size.height);
    }
}

static LV2UI_Handle instantiate(const LV2UI_Descriptor* descriptor, const char* plugin_uri,
                                const char* bundle_path, LV2UI_Write_Function write,
                                LV2UI_Controller controller, LV2UI_Widget* widget,
                                const LV2_Feature* const* features)
{
    (void)descriptor;
    (void)bundle_path;
    const Variant* variant = variant_find(plugin_uri);
    const LV2_URID_Map* map = lv2_features_data(features, LV2_URID__map);
    Gui* gui = variant && map ? calloc(1, sizeof *gui) : NULL;
    if (!gui) {
        return NULL;
    }
    gui->map = map;
    gui->resize = lv2_features_data(features, LV2_UI__resize);
    gui->wire =
        wire_new(variant, write, controller, lv2_features_data(features, LV2_UI__touch), map);
    panel_init(&gui->panel, wire_panel_host(&gui->wire), variant->channels);
    gui->view = view_new(&gui->panel, (uintptr_t)lv2_features_data(features, LV2_UI__parent),
                         variant->name);
    if (!gui->view) {
        free(gui);
        return NULL;
    }

    const LV2_Options_Option* options = lv2_features_data(features, LV2_OPTIONS__options);
    panel_set_rate(&gui->panel, find_option(gui, options, LV2_PARAMETERS__sampleRate));
    set_scale(gui, find_option(gui, options, LV2_UI__scaleFactor));
    gui->last_idle = clock_seconds(CLOCK_MONOTONIC);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): an X11UI's widget is its window's number
    *widget = (LV2UI_Widget)view_window(gui->view);
    return gui;
}

static void cleanup(LV2UI_Handle handle)
{
    Gui* gui = handle;
    view_free(gui->view);
    free(gui);
}

static void port_event(LV2UI_Handle handle, uint32_t index, uint32_t size, uint32_t format,
                       const void* buffer)
{
    Gui* gui = handle;
    wire_receive(&gui->wire, &gui->panel, index, size, format, buffer);
}

// Some hosts only hide a closed GUI and go on calling this. It then neither draws nor watches.
static int idle(LV2UI_Handle handle)
{
    Gui* gui = handle;
    if (!view_poll(gui->view)) {
        return 1;
    }
    const double now = clock_seconds(CLOCK_MONOTONIC);
    panel_advance(&gui->panel, now - gui->last_idle);
    gui->last_idle = now;

    if (now >= gui->next_watch || (!gui->visible && view_exposed(gui->view))) {
        gui->next_watch = now + WATCH_EVERY_SECONDS;
        gui->visible = view_visible(gui->view);
        if (gui->visible) {
            wire_watch(&gui->wire);
        }
    }
    if (gui->visible) {
        view_paint(gui->view);
    }
    return 0;
}

static int show(LV2UI_Handle handle)
{
    view_show(((Gui*)handle)->view, true);
    return 0;
}

static int hide(LV2UI_Handle handle)
{
    view_show(((Gui*)handle)->view, false);
    return 0;
}

static uint32_t get_options(LV2_Handle handle, LV2_Options_Option* options)
{
    (void)handle;
    (void)options;
    return LV2_OPTIONS_ERR_BAD_KEY;
}

static uint32_t set_options(LV2_Handle handle, const LV2_Options_Option* options)
{
    Gui* gui = handle;
    const float scale = find_option(gui, options, LV2_UI__scaleFactor);
    const float rate = find_option(gui, options, LV2_PARAMETERS__sampleRate);
    if (scale > 0.0f) {
        set_scale(gui, scale);
    }
    if (rate > 0.0f) {
        panel_set_rate(&gui->panel, rate);
    }
    return scale > 0.0f || rate > 0.0f ? LV2_OPTIONS_SUCCESS : LV2_OPTIONS_ERR_BAD_KEY;
}

static const void* extension_data(const char* uri)
{
    static const LV2UI_Idle_Interface idle_interface = {idle};
    static const LV2UI_Show_Interface show_interface = {show, hide};
    static const LV2_Options_Interface options_interface = {get_options, set_options};
    if (strcmp(uri, LV2_UI__idleInterface) == 0) {
        return &idle_interface;
    }
    if (strcmp(uri, LV2_UI__showInterface) == 0) {
        return &show_interface;
    }
    return strcmp(uri, LV2_OPTIONS__interface) == 0 ? &options_interface : NULL;
}

LV2_SYMBOL_EXPORT const LV2UI_Descriptor* lv2ui_descriptor(uint32_t index)
{
    static const LV2UI_Descriptor descriptor = {UNSING_GUI_URI, instantiate, cleanup, port_event,
                                                extension_data};
    return index == 0 ? &descriptor : NULL;
}
