// SPDX-License-Identifier: GPL-3.0-or-later

/// Turns what the pointer does into changes of the controls.

#ifndef UNSING_GUI_POINTER_H
#define UNSING_GUI_POINTER_H

#include "gui/panel.h"

enum { POINTER_KNOB_TRAVEL = 200 }; ///< Points of drag for a knob's whole range

typedef enum {
    POINTER_MOVE,
    POINTER_PRESS,
    POINTER_RELEASE,
    POINTER_WHEEL_UP,
    POINTER_WHEEL_DOWN,
    POINTER_LEAVE,  ///< It left the window, and may be dragging still
    POINTER_CANCEL, ///< The window went away, so no release will come
} PointerAction;

typedef struct {
    PointerAction action;
    Point pixel;
    double time; ///< Seconds, on any clock
    bool fine;   ///< Shift or Control is down
} PointerEvent;

/// Starts as all zeros.
typedef struct {
    bool dragging;   ///< The part is the panel's `hover`
    Point last;      ///< Where the drag has got to, in points
    double position; ///< The dial's position, before rounding and whatever the host sends meanwhile

    bool clicked; ///< The last press may yet become a double click
    Point click;
    double click_time;
} Pointer;

void pointer_handle(Pointer* pointer, Panel* panel, const PointerEvent* event);

#endif
