// SPDX-License-Identifier: GPL-3.0-or-later

/// The panel's tie to the plugin: port events in, and port writes, touches and requests out.

#ifndef UNSING_GUI_WIRE_H
#define UNSING_GUI_WIRE_H

#include "gui/panel.h"
#include "ports.h"

#include <lv2/ui/ui.h>
#include <lv2/urid/urid.h>

typedef struct {
    const Variant* variant;
    LV2UI_Write_Function write; ///< May be NULL
    LV2UI_Controller controller;
    const LV2UI_Touch* touch; ///< May be NULL
    LV2_URID transfer, watch, column;
} Wire;

Wire wire_new(const Variant* variant, LV2UI_Write_Function write, LV2UI_Controller controller,
              const LV2UI_Touch* touch, const LV2_URID_Map* map);

/// For a panel that the wire outlives.
PanelHost wire_panel_host(Wire* wire);

/// Takes the arguments of an LV2 port event. Anything it does not know is ignored.
void wire_receive(const Wire* wire, Panel* panel, uint32_t index, uint32_t size, uint32_t format,
                  const void* buffer);

/// Asks the plugin to send columns for a while.
void wire_watch(const Wire* wire);

#endif
