// SPDX-License-Identifier: GPL-3.0-or-later

/// A window of the system's, which gives events and a surface to draw on, and decides nothing. Each
/// system has one file that implements this. All of it belongs to the host's GUI thread.

#ifndef UNSING_GUI_WINDOW_H
#define UNSING_GUI_WINDOW_H

#include <cairo.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int width, height; ///< Pixels
} Size;

typedef enum {
    EVENT_MOVE,
    EVENT_PRESS, ///< Of the first button
    EVENT_RELEASE,
    EVENT_WHEEL_UP,
    EVENT_WHEEL_DOWN,
    EVENT_LEAVE,  ///< The pointer left the window, and may be dragging still
    EVENT_CANCEL, ///< The window went away, so no release will come
    EVENT_KEY,    ///< Pressed with no modifier but Shift
    EVENT_BLUR,   ///< Another window took the keyboard
    EVENT_RESIZE, ///< The surface has a new size
    EVENT_EXPOSE, ///< The surface has lost what was drawn
    EVENT_CLOSE,
} EventType;

typedef enum {
    KEY_CHARACTER,
    KEY_TAB,
    KEY_LEFT,
    KEY_RIGHT,
    KEY_UP,
    KEY_DOWN,
    KEY_HOME,
    KEY_END,
    KEY_DELETE,
    KEY_BACKSPACE,
    KEY_ENTER,
    KEY_ESCAPE,
} Key;

typedef struct {
    EventType type;
    double x, y;    ///< Where the pointer is, in pixels
    double time;    ///< Of a press, in seconds on any clock
    bool button_up; ///< Of a move: the first button is not down
    bool shift;     ///< For the pointer, Control counts too
    Key key;
    char character; ///< Of KEY_CHARACTER: printable ASCII
    Size size;      ///< Of EVENT_RESIZE
} Event;

/// Returns false for a key that it has no use for, which the window then passes on to the host.
typedef bool (*EventHandler)(void* handle, const Event* event);

typedef struct GuiWindow GuiWindow;

/// Opens inside the system's window `parent`, or hidden and on its own if that is 0. No event comes
/// before it returns. Returns NULL without a screen or memory.
GuiWindow* window_open(uintptr_t parent, const char* title, Size size, EventHandler handler,
                       void* handle);

void window_close(GuiWindow* window);

/// The system's own handle.
uintptr_t window_native(const GuiWindow* window);

/// How much the desktop enlarges its programs, from 1 up. `window` is NULL before there is one.
double window_desktop_scale(const GuiWindow* window);

/// Seconds on a clock that never goes back.
double window_clock(void);

/// The surface has the new size at once. The user may shrink the window as far as `smallest`.
void window_resize(GuiWindow* window, Size size, Size smallest);

void window_show(GuiWindow* window, bool shown);

/// Whether the window and all that it sits in are shown. It may wait for the system's answer.
bool window_visible(const GuiWindow* window);

/// Takes the keyboard from the host, or gives it back.
void window_hold_keyboard(GuiWindow* window, bool wanted);

/// Shows an arrow that points up and down, or else the usual one.
void window_set_cursor(GuiWindow* window, bool vertical);

/// Gives the handler the events that have come. On Windows, the host's own loop gives them too.
void window_poll(GuiWindow* window);

/// The window's own surface, until window_flush() shows what was drawn there.
cairo_surface_t* window_surface(GuiWindow* window);
void window_flush(GuiWindow* window);

#endif
