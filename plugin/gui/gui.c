// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/gui.h"

#include "gui/draw.h"

#include <math.h>
#include <stdlib.h>

static const double MIN_SCALE = 0.5;
static const double MAX_SCALE = 4.0;
static const double SMALLEST_SHARE = 0.75; ///< Of the natural size, that the user may shrink to

/// Often enough that one lost request leaves no gap.
static const double WATCH_EVERY_SECONDS = ANALYSER_WATCH_SECONDS / 4.0;

struct Gui {
    Model model;
    Input input;
    GuiWindow* window;
    cairo_surface_t* canvas; ///< What the window should show; made when it is first needed
    bool closed;
    bool visible;
    bool exposed;      ///< The window has lost what was drawn
    double last_idle;  ///< Seconds on the window's clock
    double next_watch; ///< Likewise
};

static void adopt_size(Gui* gui, Size size)
{
    if (size.width != gui->model.width || size.height != gui->model.height) {
        cairo_surface_destroy(gui->canvas);
        gui->canvas = NULL;
        model_resize(&gui->model, size.width, size.height);
    }
}

static bool handle_input(Gui* gui, const Event* event)
{
    const bool used = input_handle(&gui->input, event);
    if (used && (event->type == EVENT_PRESS || event->type == EVENT_KEY)) {
        window_hold_keyboard(gui->window, gui->model.focus != WIDGET_NONE);
    }
    window_set_cursor(gui->window, widget_kind(gui->model.hover.widget) == KIND_EDGE);
    return used;
}

static bool handle_event(void* handle, const Event* event)
{
    Gui* gui = handle;
    if (event->type == EVENT_RESIZE) {
        adopt_size(gui, event->size);
    } else if (event->type == EVENT_EXPOSE) {
        gui->exposed = true;
    } else if (event->type == EVENT_CLOSE) {
        gui->closed = true;
    } else {
        return handle_input(gui, event);
    }
    return true;
}

Gui* gui_new(GuiHost host, uint32_t channels, uintptr_t parent, const char* title)
{
    Gui* gui = calloc(1, sizeof *gui);
    if (!gui) {
        return NULL;
    }
    model_start(&gui->model, channels);
    gui->input = (Input){.model = &gui->model, .host = host};
    gui->last_idle = window_clock();
    gui->window =
        window_open(parent, title, (Size){LAYOUT_WIDTH, LAYOUT_HEIGHT}, handle_event, gui);
    if (!gui->window) {
        free(gui);
        return NULL;
    }
    return gui;
}

void gui_free(Gui* gui)
{
    input_handle(&gui->input, &(Event){.type = EVENT_CANCEL});
    cairo_surface_destroy(gui->canvas);
    window_close(gui->window);
    free(gui);
}

Model* gui_model(Gui* gui)
{
    return &gui->model;
}

uintptr_t gui_native_window(const Gui* gui)
{
    return window_native(gui->window);
}

double gui_desktop_scale(const Gui* gui)
{
    return window_desktop_scale(gui ? gui->window : NULL);
}

Size gui_natural_size(double scale)
{
    const double factor = fmin(fmax(scale, MIN_SCALE), MAX_SCALE);
    return (Size){(int)lround(LAYOUT_WIDTH * factor), (int)lround(LAYOUT_HEIGHT * factor)};
}

Size gui_smallest_size(Size natural)
{
    return (Size){(int)(natural.width * SMALLEST_SHARE), (int)(natural.height * SMALLEST_SHARE)};
}

void gui_resize(Gui* gui, Size size, Size natural)
{
    window_resize(gui->window, size, gui_smallest_size(natural));
    adopt_size(gui, size);
}

Size gui_set_scale(Gui* gui, double scale)
{
    const Size size = gui_natural_size(scale > 0.0 ? scale : window_desktop_scale(gui->window));
    gui_resize(gui, size, size);
    return size;
}

void gui_show(Gui* gui, bool shown)
{
    gui->closed = gui->closed && !shown;
    window_show(gui->window, shown);
}

// The host keeps the keyboard, and every key until the user has clicked a control.
bool gui_key(Gui* gui, const Event* key)
{
    return gui->model.focus != WIDGET_NONE && input_handle(&gui->input, key);
}

static void present(const Gui* gui, const cairo_region_t* region)
{
    cairo_t* cairo = cairo_create(window_surface(gui->window));
    cairo_set_operator(cairo, CAIRO_OPERATOR_SOURCE);
    cairo_set_source_surface(cairo, gui->canvas, 0, 0);
    for (int i = 0; i < cairo_region_num_rectangles(region); ++i) {
        cairo_rectangle_int_t box;
        cairo_region_get_rectangle(region, i, &box);
        cairo_rectangle(cairo, box.x, box.y, box.width, box.height);
        cairo_fill(cairo);
    }
    cairo_destroy(cairo);
    window_flush(gui->window);
}

static void paint(Gui* gui)
{
    const cairo_rectangle_int_t all = {0, 0, gui->model.width, gui->model.height};
    if (!gui->canvas) {
        gui->canvas = cairo_image_surface_create(CAIRO_FORMAT_RGB24, all.width, all.height);
    }
    cairo_region_t* region = draw_model(gui->canvas, &gui->model);
    if (gui->exposed) {
        gui->exposed = false;
        cairo_region_union_rectangle(region, &all);
    }
    present(gui, region);
    cairo_region_destroy(region);
}

// Some hosts only hide a closed GUI and go on calling this. It then neither draws nor watches.
bool gui_idle(Gui* gui)
{
    window_poll(gui->window);
    if (gui->closed) {
        return false;
    }
    const double now = window_clock();
    model_advance(&gui->model, now - gui->last_idle);
    gui->last_idle = now;

    if (now >= gui->next_watch || (!gui->visible && gui->exposed)) {
        gui->next_watch = now + WATCH_EVERY_SECONDS;
        gui->visible = window_visible(gui->window);
        if (gui->visible) {
            gui->input.host.watch(gui->input.host.handle);
        }
    }
    if (gui->visible && (gui->model.damage || gui->exposed)) {
        paint(gui);
    }
    return true;
}
