// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/x_errors.h"

#include <X11/Xlibint.h>

static Bool drop(Display* display, XErrorEvent* event, xError* wire)
{
    (void)display;
    (void)event;
    (void)wire;
    return False;
}

void x_errors_ignore(Display* display)
{
    for (int code = BadRequest; code <= LastExtensionError; ++code) {
        XESetWireToError(display, code, drop);
    }
}
