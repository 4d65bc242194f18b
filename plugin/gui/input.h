// SPDX-License-Identifier: GPL-3.0-or-later

/// Turns the pointer and the keys into changes of the model. Each change of a control reaches the
/// host between a touch and its release, so that it can be recorded as automation.

#ifndef UNSING_GUI_INPUT_H
#define UNSING_GUI_INPUT_H

#include "gui/model.h"
#include "gui/window.h"

enum { INPUT_KNOB_TRAVEL = 200 }; ///< Points of drag for a knob's whole range

/// What the GUI asks of a plugin format. It calls these on the GUI thread, and none may be NULL.
typedef struct {
    void* handle;
    void (*write)(void* handle, UnsingControl control, float value); ///< In the control's own unit
    void (*touch)(void* handle, UnsingControl control, bool held);
    void (*watch)(void* handle); ///< To end in analyser_watch(), so that columns come
} GuiHost;

/// Starts as all zeros but for the first two.
typedef struct {
    Model* model;
    GuiHost host;

    bool dragging;   ///< The widget is the model's `hover`
    Point last;      ///< Where the drag has got to, in points
    double position; ///< Along the travel, before rounding and whatever the host sends meanwhile

    bool clicked; ///< The last press may yet become a double click
    Point click;
    double click_time;
} Input;

/// Takes any event up to EVENT_BLUR. Returns false for a key that means nothing here.
bool input_handle(Input* input, const Event* event);

#endif
