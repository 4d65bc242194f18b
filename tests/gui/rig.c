// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/rig.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// window.h has no way to pass the rig in but as the parent.
GuiWindow* window_open(uintptr_t parent, const char* title, Size size, EventHandler handler,
                       void* handle)
{
    (void)title;
    Rig* rig = (Rig*)parent; // NOLINT(performance-no-int-to-ptr)
    rig->handler = handler;
    rig->gui = handle;
    rig->surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, size.width, size.height);
    return (GuiWindow*)rig;
}

// clang-format off
void window_close(GuiWindow* window) { cairo_surface_destroy(window_surface(window)); }
cairo_surface_t* window_surface(GuiWindow* window) { return ((Rig*)window)->surface; }
uintptr_t window_native(const GuiWindow* window) { return (uintptr_t)window; }
double window_desktop_scale(const GuiWindow* window) { (void)window; return 1.0; }
double window_clock(void) { return 0.0; }
bool window_visible(const GuiWindow* window) { (void)window; return true; }
void window_resize(GuiWindow* window, Size size, Size smallest)
{ (void)window, (void)size, (void)smallest; }
void window_show(GuiWindow* window, bool shown) { (void)window, (void)shown; }
void window_hold_keyboard(GuiWindow* window, bool wanted) { (void)window, (void)wanted; }
void window_set_cursor(GuiWindow* window, bool vertical) { (void)window, (void)vertical; }
void window_poll(GuiWindow* window) { (void)window; }
void window_flush(GuiWindow* window) { (void)window; }
// clang-format on

Rig* rig_new(const Variant* variant)
{
    Rig* rig = calloc(1, sizeof *rig);
    if (!rig) {
        abort();
    }
    recorder_init(&rig->host, variant);
    const LV2_Feature* const features[] = {&(LV2_Feature){LV2_URID__map, &rig->host.offer.map},
                                           &(LV2_Feature){LV2_UI__touch, &rig->host.touch},
                                           &(LV2_Feature){LV2_UI__parent, rig}, NULL};
    const LV2UI_Descriptor* descriptor = lv2ui_descriptor(0);
    LV2UI_Widget widget = NULL;
    rig->ui = descriptor->instantiate(descriptor, variant->uri, "", recorder_write, &rig->host,
                                      &widget, features);
    rig->model = gui_model(rig->gui);
    return rig;
}

void rig_free(Rig* rig)
{
    lv2ui_descriptor(0)->cleanup(rig->ui);
    recorder_destroy(&rig->host);
    free(rig);
}

int rig_set_up(void** state)
{
    *state = rig_new(RIG_STEREO);
    return 0;
}

int rig_tear_down(void** state)
{
    rig_free(*state);
    return 0;
}

Point rig_centre(const Rig* rig, Widget widget)
{
    const Layout* layout = &rig->model->layout;
    return box_centre(widget_kind(widget) == KIND_EDGE
                          ? layout_handle(layout, widget, (double)model_value(rig->model, widget))
                          : layout->widgets[widget]);
}

bool rig_emit(Rig* rig, Event event)
{
    return rig->handler(rig->gui, &event);
}

void rig_act(Rig* rig, EventType type)
{
    const double zoom = rig->model->layout.zoom;
    rig_emit(rig, (Event){type, rig->at.x * zoom, rig->at.y * zoom, rig->time, .shift = rig->fine});
}

void rig_move(Rig* rig, Point to)
{
    rig->at = to;
    rig_act(rig, EVENT_MOVE);
}

void rig_click(Rig* rig)
{
    rig_act(rig, EVENT_PRESS);
    rig_act(rig, EVENT_RELEASE);
}

void rig_choose(Rig* rig, Widget widget, int option)
{
    rig_move(rig, box_centre(layout_option(&rig->model->layout, widget, option)));
    rig_click(rig);
}

void rig_toggle_fold(Rig* rig)
{
    rig_move(rig, rig_centre(rig, WIDGET_ADVANCED));
    rig_click(rig);
}

void rig_drag(Rig* rig, Widget widget, double up)
{
    const Point start = rig_centre(rig, widget);
    rig->time += 1.0;
    rig_move(rig, start);
    rig_act(rig, EVENT_PRESS);
    for (int step = 1; step <= 50; ++step) {
        rig_move(rig, (Point){start.x, start.y - up * step / 50.0});
    }
    rig_act(rig, EVENT_RELEASE);
}

bool rig_press(Rig* rig, Key key)
{
    return rig_emit(rig, (Event){EVENT_KEY, .key = key, .shift = rig->fine});
}

bool rig_type(Rig* rig, const char* text)
{
    bool used = true;
    for (; *text; ++text) {
        const Key key = *text == '\n' ? KEY_ENTER : KEY_CHARACTER;
        used = rig_emit(rig, (Event){EVENT_KEY, .key = key, .character = *text}) && used;
    }
    return used;
}

void rig_send(Rig* rig, PortId id, float value)
{
    lv2ui_descriptor(0)->port_event(rig->ui, port_index(rig->host.variant, id), sizeof value, 0,
                                    &value);
}

Column rig_column(int vocal_db, int backing_db)
{
    Column column = {.rate = 48000.0f,
                     .seconds = 1.0f / COLUMNS_PER_SECOND,
                     .backing_peak = exp10f((float)backing_db / 20.0f),
                     .vocal_peak = exp10f((float)vocal_db / 20.0f)};
    memset(column.vocal, (vocal_db - COLUMN_FLOOR_DB) * COLUMN_STEPS_PER_DB, sizeof column.vocal);
    memset(column.backing, (backing_db - COLUMN_FLOOR_DB) * COLUMN_STEPS_PER_DB,
           sizeof column.backing);
    return column;
}
