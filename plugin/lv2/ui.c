// SPDX-License-Identifier: GPL-3.0-or-later

/// The LV2 UI: port events, writes and options on one side, gui.h on the other.

#include "gui/gui.h"
#include "lv2/ports.h"

#include <lv2/atom/atom.h>
#include <lv2/core/lv2_util.h>
#include <lv2/options/options.h>
#include <lv2/parameters/parameters.h>
#include <lv2/ui/ui.h>

#include <stdlib.h>
#include <string.h>

enum { FLOAT_PROTOCOL = 0 };

typedef struct {
    const Variant* variant;
    Gui* gui;
    LV2UI_Write_Function write; // May be NULL
    LV2UI_Controller controller;
    const LV2UI_Touch* touch;   // May be NULL
    const LV2UI_Resize* resize; // May be NULL
    const LV2_URID_Map* map;
    LV2_URID transfer, column;
} Ui;

static LV2_URID urid(const Ui* ui, const char* uri)
{
    return ui->map->map(ui->map->handle, uri);
}

static uint32_t control_index(const Ui* ui, UnsingControl control)
{
    PortId id = 0;
    while (!port_is_control_input(id) || PORT_TABLE[id].control != control) {
        ++id;
    }
    return port_index(ui->variant, id);
}

static void write_control(void* handle, UnsingControl control, float value)
{
    const Ui* ui = handle;
    if (ui->write) {
        ui->write(ui->controller, control_index(ui, control), sizeof value, FLOAT_PROTOCOL, &value);
    }
}

static void touch_control(void* handle, UnsingControl control, bool held)
{
    const Ui* ui = handle;
    if (ui->touch) {
        ui->touch->touch(ui->touch->handle, control_index(ui, control), held);
    }
}

static void watch(void* handle)
{
    const Ui* ui = handle;
    const LV2_Atom_Int request = {.atom = {sizeof request.body, urid(ui, UNSING_WATCH_URI)}};
    if (ui->write) {
        ui->write(ui->controller, port_index(ui->variant, PORT_CONTROL), sizeof request,
                  ui->transfer, &request);
    }
}

// The value of a float option, or 0 if it is not among `options`, which may be NULL.
static float find_option(const Ui* ui, const LV2_Options_Option* options, const char* key)
{
    for (const LV2_Options_Option* option = options; option && option->key; ++option) {
        if (option->key == urid(ui, key) && option->type == urid(ui, LV2_ATOM__Float) &&
            option->value) {
            return *(const float*)option->value;
        }
    }
    return 0.0f;
}

static void set_scale(const Ui* ui, float scale)
{
    const Size size = gui_set_scale(ui->gui, (double)scale);
    if (ui->resize) {
        ui->resize->ui_resize(ui->resize->handle, size.width, size.height);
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
    Ui* ui = variant && map ? malloc(sizeof *ui) : NULL;
    if (!ui) {
        return NULL;
    }
    *ui = (Ui){.variant = variant,
               .write = write,
               .controller = controller,
               .touch = lv2_features_data(features, LV2_UI__touch),
               .resize = lv2_features_data(features, LV2_UI__resize),
               .map = map,
               .transfer = map->map(map->handle, LV2_ATOM__eventTransfer),
               .column = map->map(map->handle, UNSING_COLUMN_URI)};
    ui->gui = gui_new((GuiHost){ui, write_control, touch_control, watch}, variant->channels,
                      (uintptr_t)lv2_features_data(features, LV2_UI__parent), variant->name);
    if (!ui->gui) {
        free(ui);
        return NULL;
    }

    const LV2_Options_Option* options = lv2_features_data(features, LV2_OPTIONS__options);
    model_set_rate(gui_model(ui->gui), find_option(ui, options, LV2_PARAMETERS__sampleRate));
    set_scale(ui, find_option(ui, options, LV2_UI__scaleFactor));
    // NOLINTNEXTLINE(performance-no-int-to-ptr): an X11UI's widget is its window's number
    *widget = (LV2UI_Widget)gui_native_window(ui->gui);
    return ui;
}

static void cleanup(LV2UI_Handle handle)
{
    Ui* ui = handle;
    gui_free(ui->gui);
    free(ui);
}

static void receive_value(Model* model, PortId id, float value)
{
    if (port_is_control_input(id)) {
        model_set_control(model, PORT_TABLE[id].control, port_setting(id, value));
    } else if (id == PORT_LATENCY) {
        model_set_latency(model, value);
    } else if (id == PORT_LATE) {
        model_set_late(model, value);
    } else if (id == PORT_LOAD) {
        model_set_load(model, value);
    }
}

// Copied out, as hosts do not all align their buffers.
static void receive_atom(const Ui* ui, uint32_t size, const void* buffer)
{
    struct {
        LV2_Atom atom;
        Column column;
    } message;
    if (size >= sizeof message) {
        memcpy(&message, buffer, sizeof message);
        if (message.atom.type == ui->column && message.atom.size >= sizeof message.column) {
            model_add_column(gui_model(ui->gui), &message.column);
        }
    }
}

static void port_event(LV2UI_Handle handle, uint32_t index, uint32_t size, uint32_t format,
                       const void* buffer)
{
    const Ui* ui = handle;
    const uint32_t id = index - audio_port_count(ui->variant);
    if (id == PORT_NOTIFY && format == ui->transfer) {
        receive_atom(ui, size, buffer);
    } else if (id < PORT_COUNT && format == FLOAT_PROTOCOL && size == sizeof(float)) {
        float value = 0.0f;
        memcpy(&value, buffer, sizeof value);
        receive_value(gui_model(ui->gui), id, value);
    }
}

static int idle(LV2UI_Handle handle)
{
    return gui_idle(((Ui*)handle)->gui) ? 0 : 1;
}

static int show(LV2UI_Handle handle)
{
    gui_show(((Ui*)handle)->gui, true);
    return 0;
}

static int hide(LV2UI_Handle handle)
{
    gui_show(((Ui*)handle)->gui, false);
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
    const Ui* ui = handle;
    const float scale = find_option(ui, options, LV2_UI__scaleFactor);
    const float rate = find_option(ui, options, LV2_PARAMETERS__sampleRate);
    if (scale > 0.0f) {
        set_scale(ui, scale);
    }
    if (rate > 0.0f) {
        model_set_rate(gui_model(ui->gui), rate);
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
