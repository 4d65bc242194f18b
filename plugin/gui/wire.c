// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/wire.h"

#include <lv2/atom/atom.h>
#include <string.h>

enum { FLOAT_PROTOCOL = 0 };

Wire wire_new(const Variant* variant, LV2UI_Write_Function write, LV2UI_Controller controller,
              const LV2UI_Touch* touch, const LV2_URID_Map* map)
{
    return (Wire){.variant = variant,
                  .write = write,
                  .controller = controller,
                  .touch = touch,
                  .transfer = map->map(map->handle, LV2_ATOM__eventTransfer),
                  .watch = map->map(map->handle, PROTOCOL_WATCH_URI),
                  .column = map->map(map->handle, PROTOCOL_COLUMN_URI)};
}

static uint32_t control_index(const Wire* wire, UnsingControl control)
{
    PortId id = 0;
    while (!port_is_control_input(id) || PORT_TABLE[id].control != control) {
        ++id;
    }
    return port_index(wire->variant, id);
}

static void write_control(void* handle, UnsingControl control, float value)
{
    const Wire* wire = handle;
    if (wire->write) {
        wire->write(wire->controller, control_index(wire, control), sizeof value, FLOAT_PROTOCOL,
                    &value);
    }
}

static void touch_control(void* handle, UnsingControl control, bool held)
{
    const Wire* wire = handle;
    if (wire->touch) {
        wire->touch->touch(wire->touch->handle, control_index(wire, control), held);
    }
}

PanelHost wire_panel_host(Wire* wire)
{
    return (PanelHost){wire, write_control, touch_control};
}

static void receive_value(Panel* panel, PortId id, float value)
{
    if (port_description(id)->toggle) {
        panel_set_control(panel, PORT_TABLE[id].control, value <= 0.0f ? 0.0f : 1.0f);
    } else if (PORT_TABLE[id].kind == PORT_KIND_SETTING) {
        panel_set_control(panel, PORT_TABLE[id].control, value);
    } else if (id == PORT_LATENCY) {
        panel_set_latency(panel, value);
    } else if (id == PORT_LATE) {
        panel_set_late(panel, value);
    } else if (id == PORT_LOAD) {
        panel_set_load(panel, value);
    }
}

// Copied out, as hosts do not all align their buffers.
static void receive_atom(const Wire* wire, Panel* panel, uint32_t size, const void* buffer)
{
    struct {
        LV2_Atom atom;
        ProtocolColumn column;
    } message;
    if (size >= sizeof message) {
        memcpy(&message, buffer, sizeof message);
        if (message.atom.type == wire->column && message.atom.size >= sizeof message.column) {
            panel_add_column(panel, &message.column);
        }
    }
}

void wire_receive(const Wire* wire, Panel* panel, uint32_t index, uint32_t size, uint32_t format,
                  const void* buffer)
{
    const uint32_t id = index - audio_port_count(wire->variant);
    if (id == PORT_NOTIFY && format == wire->transfer) {
        receive_atom(wire, panel, size, buffer);
    } else if (id < PORT_COUNT && format == FLOAT_PROTOCOL && size == sizeof(float)) {
        float value = 0.0f;
        memcpy(&value, buffer, sizeof value);
        receive_value(panel, id, value);
    }
}

void wire_watch(const Wire* wire)
{
    const LV2_Atom_Int request = {.atom = {sizeof request.body, wire->watch}};
    if (wire->write) {
        wire->write(wire->controller, port_index(wire->variant, PORT_CONTROL), sizeof request,
                    wire->transfer, &request);
    }
}
