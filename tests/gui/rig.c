// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/rig.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

Rig* rig_new(const Variant* variant)
{
    Rig* rig = calloc(1, sizeof *rig);
    if (!rig) {
        abort();
    }
    recorder_init(&rig->host, variant);
    rig->wire =
        wire_new(variant, recorder_write, &rig->host, &rig->host.touch, &rig->host.offer.map);
    panel_init(&rig->panel, wire_panel_host(&rig->wire), variant->channels);
    return rig;
}

void rig_free(Rig* rig)
{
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

Point rig_centre(const Rig* rig, Part part)
{
    const Layout* layout = &rig->panel.layout;
    return box_centre(part_info(part)->kind == KIND_EDGE
                          ? layout_handle(layout, part, (double)panel_value(&rig->panel, part))
                          : layout->parts[part]);
}

void rig_act(Rig* rig, PointerAction action)
{
    const double zoom = rig->panel.layout.zoom;
    const PointerEvent event = {action, {rig->at.x * zoom, rig->at.y * zoom}, rig->time, rig->fine};
    pointer_handle(&rig->pointer, &rig->panel, &event);
}

void rig_move(Rig* rig, Point to)
{
    rig->at = to;
    rig_act(rig, POINTER_MOVE);
}

void rig_click(Rig* rig)
{
    rig_act(rig, POINTER_PRESS);
    rig_act(rig, POINTER_RELEASE);
}

void rig_drag(Rig* rig, Part part, double up)
{
    const Point start = rig_centre(rig, part);
    rig->time += 1.0;
    rig_move(rig, start);
    rig_act(rig, POINTER_PRESS);
    for (int step = 1; step <= 50; ++step) {
        rig_move(rig, (Point){start.x, start.y - up * step / 50.0});
    }
    rig_act(rig, POINTER_RELEASE);
}

bool rig_press(Rig* rig, Key key)
{
    return keyboard_handle(&rig->panel, &(KeyEvent){.key = key, .shift = rig->fine});
}

bool rig_type(Rig* rig, const char* text)
{
    bool used = true;
    for (; *text; ++text) {
        const KeyEvent event = {*text == '\n' ? KEY_ENTER : KEY_CHARACTER, *text, false};
        used = keyboard_handle(&rig->panel, &event) && used;
    }
    return used;
}

void rig_send(Rig* rig, PortId id, float value)
{
    wire_receive(&rig->wire, &rig->panel, port_index(rig->wire.variant, id), sizeof value, 0,
                 &value);
}

ProtocolColumn rig_column(int vocal_db, int backing_db)
{
    ProtocolColumn column = {.rate = 48000.0f,
                             .seconds = 1.0f / PROTOCOL_COLUMNS_PER_SECOND,
                             .backing_peak = exp10f((float)backing_db / 20.0f),
                             .vocal_peak = exp10f((float)vocal_db / 20.0f)};
    memset(column.vocal, (vocal_db - PROTOCOL_FLOOR_DB) * PROTOCOL_STEPS_PER_DB,
           sizeof column.vocal);
    memset(column.backing, (backing_db - PROTOCOL_FLOOR_DB) * PROTOCOL_STEPS_PER_DB,
           sizeof column.backing);
    return column;
}
