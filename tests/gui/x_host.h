// SPDX-License-Identifier: GPL-3.0-or-later

/// A host for the built GUI binary, which embeds it in a window of its own on $DISPLAY.

#ifndef UNSING_TESTS_GUI_X_HOST_H
#define UNSING_TESTS_GUI_X_HOST_H

#include "gui/paint.h"
#include "gui/recorder.h"

#include <X11/Xlib.h>

typedef struct {
    uint32_t variant; ///< An index into VARIANT_TABLE
    float scale;      ///< 0 for no option
    bool unparented;
    int x; ///< Where the parent goes on the screen
} XHostConfig;

typedef struct {
    Recorder recorder;
    Display* display;
    Window parent;
    Window window;
    void* library;
    const LV2UI_Descriptor* descriptor;
    LV2UI_Handle gui;
    LV2UI_Resize resize;
    int asked_width; ///< Through ui:resize
} XHost;

/// Loads the binary and opens the GUI, for x_host_close().
XHost* x_host_open(const char* binary, XHostConfig config);

/// Cleans the GUI up, and unloads the binary.
void x_host_close(XHost* host);

/// One idle call, after the server has caught up. Returns what that returns.
int x_host_idle(XHost* host);

/// Idles until `condition` holds, and fails the test if it never does.
#define x_host_await(host, condition)                                                              \
    for (int tries = 0; x_host_idle(host), !(condition); ++tries) {                                \
        assert_true(tries < 4000);                                                                 \
    }

XWindowAttributes x_host_attributes(const XHost* host);

/// The layout at the window's present size.
Layout x_host_layout(const XHost* host);

/// What the screen shows at a point of the layout.
Colour x_host_pixel(const XHost* host, Point point);

/// Sends a ButtonPress, MotionNotify or ButtonRelease of the first button at a point of the layout.
void x_host_point(XHost* host, int type, Point point);

/// Presses a key on the server's keyboard, by its name for xdotool.
void x_host_key(const char* name);

void x_host_send(XHost* host, PortId id, float value);

#endif
