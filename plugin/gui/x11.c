// SPDX-License-Identifier: GPL-3.0-or-later

/// window.h on X11. Each window has its own connection to the server, and so shares nothing with
/// the host's toolkit or with other windows.

#include "gui/window.h"

#include <X11/Xlibint.h>
#include <X11/Xutil.h>
#include <X11/cursorfont.h>
#include <X11/keysym.h>
#include <cairo-xlib.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

static const double BASE_DPI = 96.0;

static const struct {
    KeySym main, other;
    Key key;
} KEYS[] = {
    {XK_Tab, XK_ISO_Left_Tab, KEY_TAB},
    {XK_Left, XK_KP_Left, KEY_LEFT},
    {XK_Right, XK_KP_Right, KEY_RIGHT},
    {XK_Up, XK_KP_Up, KEY_UP},
    {XK_Down, XK_KP_Down, KEY_DOWN},
    {XK_Home, XK_KP_Home, KEY_HOME},
    {XK_End, XK_KP_End, KEY_END},
    {XK_Delete, XK_KP_Delete, KEY_DELETE},
    {XK_BackSpace, XK_BackSpace, KEY_BACKSPACE},
    {XK_Return, XK_KP_Enter, KEY_ENTER},
    {XK_Escape, XK_Escape, KEY_ESCAPE},
};

struct GuiWindow {
    EventHandler handler;
    void* handle;
    Display* display;
    Window parent; ///< 0 when on its own
    Window id;
    Window previous_focus; ///< Had the keyboard before this window took it, or 0
    Atom delete_window;
    Cursor vertical_cursor;
    bool cursor_is_vertical;
    Size smallest;
    cairo_surface_t* surface;
};

static Bool drop_error(Display* display, XErrorEvent* event, xError* error)
{
    (void)display;
    (void)event;
    (void)error;
    return False;
}

// A host may destroy our window, by destroying its parent, while requests for it are on their way,
// and Xlib's answer to that is exit(). This drops all errors on our own connection, and leaves
// alone the error handler, which is the whole process's.
static void ignore_errors(Display* display)
{
    for (int code = BadRequest; code <= LastExtensionError; ++code) {
        XESetWireToError(display, code, drop_error);
    }
}

static void create_window(GuiWindow* window, const char* title, Size size)
{
    Display* display = window->display;
    const int screen = DefaultScreen(display);
    const Window parent = window->parent ? window->parent : RootWindow(display, screen);
    // The parent may have another visual, so nothing is inherited from it.
    XSetWindowAttributes attributes = {
        .background_pixel = BlackPixel(display, screen),
        .colormap = DefaultColormap(display, screen),
        .event_mask = ExposureMask | StructureNotifyMask | ButtonPressMask | ButtonReleaseMask |
                      PointerMotionMask | LeaveWindowMask | KeyPressMask | KeyReleaseMask |
                      FocusChangeMask,
        .bit_gravity = NorthWestGravity,
    };
    window->id = XCreateWindow(
        display, parent, 0, 0, (unsigned)size.width, (unsigned)size.height, 0,
        DefaultDepth(display, screen), InputOutput, DefaultVisual(display, screen),
        CWBackPixel | CWBorderPixel | CWColormap | CWEventMask | CWBitGravity, &attributes);
    window->surface = cairo_xlib_surface_create(display, window->id, DefaultVisual(display, screen),
                                                size.width, size.height);
    window->vertical_cursor = XCreateFontCursor(display, XC_sb_v_double_arrow);
    window->delete_window = XInternAtom(display, "WM_DELETE_WINDOW", False);
    XSetWMProtocols(display, window->id, &window->delete_window, 1);
    XSetWMHints(display, window->id, &(XWMHints){.flags = InputHint, .input = True});
    XStoreName(display, window->id, title);
}

GuiWindow* window_open(uintptr_t parent, const char* title, Size size, EventHandler handler,
                       void* handle)
{
    GuiWindow* window = malloc(sizeof *window);
    Display* display = window ? XOpenDisplay(NULL) : NULL;
    if (!display) {
        free(window);
        return NULL;
    }
    ignore_errors(display);
    *window =
        (GuiWindow){.handler = handler, .handle = handle, .display = display, .parent = parent};
    create_window(window, title, size);
    if (parent) {
        XSelectInput(display, parent, StructureNotifyMask);
    }
    window_show(window, parent != 0);
    return window;
}

void window_close(GuiWindow* window)
{
    // cairo finds its state for a display by address, which the next display may be given.
    cairo_device_t* device = cairo_device_reference(cairo_surface_get_device(window->surface));
    cairo_surface_destroy(window->surface);
    cairo_device_finish(device);
    cairo_device_destroy(device);
    XCloseDisplay(window->display); // Takes the window and the cursor with it
    free(window);
}

uintptr_t window_native(const GuiWindow* window)
{
    return window->id;
}

double window_desktop_scale(const GuiWindow* window)
{
    Display* display = window ? window->display : XOpenDisplay(NULL);
    const char* dpi = display ? XGetDefault(display, "Xft", "dpi") : NULL;
    const double scale = dpi ? fmax(1.0, strtod(dpi, NULL) / BASE_DPI) : 1.0;
    if (display && !window) {
        XCloseDisplay(display);
    }
    return scale;
}

double window_clock(void)
{
    struct timespec now = {0, 0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void window_resize(GuiWindow* window, Size size, Size smallest)
{
    window->smallest = smallest;
    XSizeHints hints = {.flags = PMinSize | PBaseSize,
                        .min_width = smallest.width,
                        .min_height = smallest.height,
                        .base_width = size.width,
                        .base_height = size.height};
    XSetWMNormalHints(window->display, window->id, &hints);
    XResizeWindow(window->display, window->id, (unsigned)size.width, (unsigned)size.height);
    XSync(window->display, False); // The host is about to ask, on its own connection
    cairo_xlib_surface_set_size(window->surface, size.width, size.height);
}

void window_show(GuiWindow* window, bool shown)
{
    if (shown) {
        XMapRaised(window->display, window->id);
    } else {
        XUnmapWindow(window->display, window->id);
    }
    XFlush(window->display);
}

bool window_visible(const GuiWindow* window)
{
    XWindowAttributes attributes;
    return XGetWindowAttributes(window->display, window->id, &attributes) &&
           attributes.map_state == IsViewable;
}

static Window input_focus(const GuiWindow* window)
{
    Window focus = None;
    int revert = 0;
    XGetInputFocus(window->display, &focus, &revert);
    return focus;
}

// Hosts leave an embedded window to take the keyboard itself.
void window_hold_keyboard(GuiWindow* window, bool wanted)
{
    if (!window->parent) {
        return;
    }
    const Window focus = input_focus(window);
    if (wanted && focus != window->id) {
        window->previous_focus = focus;
        XSetInputFocus(window->display, window->id, RevertToParent, CurrentTime);
    } else if (!wanted && focus == window->id && window->previous_focus) {
        XSetInputFocus(window->display, window->previous_focus, RevertToParent, CurrentTime);
    }
}

void window_set_cursor(GuiWindow* window, bool vertical)
{
    if (vertical != window->cursor_is_vertical) {
        window->cursor_is_vertical = vertical;
        XDefineCursor(window->display, window->id, vertical ? window->vertical_cursor : None);
    }
}

cairo_surface_t* window_surface(GuiWindow* window)
{
    return window->surface;
}

void window_flush(GuiWindow* window)
{
    cairo_surface_flush(window->surface);
    XFlush(window->display);
}

static bool emit(const GuiWindow* window, Event event)
{
    return window->handler(window->handle, &event);
}

static void emit_pointer(const GuiWindow* window, EventType type, int x, int y, Time time,
                         unsigned state)
{
    emit(window, (Event){.type = type,
                         .x = x + 0.5,
                         .y = y + 0.5,
                         .time = (double)time / 1000.0,
                         .button_up = (state & Button1Mask) == 0,
                         .shift = (state & (ShiftMask | ControlMask)) != 0});
}

static void handle_button(const GuiWindow* window, const XButtonEvent* event)
{
    const bool down = event->type == ButtonPress;
    EventType type = down ? EVENT_PRESS : EVENT_RELEASE;
    if (down && (event->button == Button4 || event->button == Button5)) {
        type = event->button == Button4 ? EVENT_WHEEL_UP : EVENT_WHEEL_DOWN;
    } else if (event->button != Button1) {
        return;
    }
    emit_pointer(window, type, event->x, event->y, event->time, event->state);
}

// Returns false for a key that has no name here, or one that is part of a shortcut.
static bool translate_key(const XKeyEvent* event, Event* key)
{
    if (event->state & (ControlMask | Mod1Mask | Mod4Mask)) { // Control, Alt and Super
        return false;
    }
    XKeyEvent copy = *event;
    char text[8] = "";
    KeySym symbol = NoSymbol;
    const int length = XLookupString(&copy, text, sizeof text, &symbol, NULL);
    *key = (Event){EVENT_KEY, .key = KEY_CHARACTER, .character = text[0],
                   .shift = (event->state & ShiftMask) != 0};
    for (size_t i = 0; i < sizeof KEYS / sizeof *KEYS; ++i) {
        if (symbol == KEYS[i].main || symbol == KEYS[i].other) {
            key->key = KEYS[i].key;
            return true;
        }
    }
    return length == 1 && text[0] >= ' ' && text[0] <= '~';
}

// To the window that would have had the key without us: GTK ignores one sent to the parent.
static void pass_to_host(const GuiWindow* window, const XKeyEvent* event)
{
    const Window focus = input_focus(window);
    const Window host = focus == window->id ? window->previous_focus : focus;
    XEvent passed = {.xkey = *event};
    passed.xkey.window = host == None || host == PointerRoot ? window->parent : host;
    XSendEvent(window->display, passed.xkey.window, False, NoEventMask, &passed);
}

static void handle_key(const GuiWindow* window, const XKeyEvent* event)
{
    Event key;
    const bool used = event->type == KeyPress && translate_key(event, &key) && emit(window, key);
    if (!used && window->parent && !event->send_event) { // What the host sent, it has seen
        pass_to_host(window, event);
    }
}

static void handle_event(const GuiWindow* window, const XEvent* event)
{
    switch (event->type) {
    case ButtonPress:
    case ButtonRelease:
        handle_button(window, &event->xbutton);
        break;
    case MotionNotify:
        emit_pointer(window, EVENT_MOVE, event->xmotion.x, event->xmotion.y, 0,
                     event->xmotion.state);
        break;
    case KeyPress:
    case KeyRelease:
        handle_key(window, &event->xkey);
        break;
    case FocusOut:
        if (event->xfocus.mode != NotifyGrab && event->xfocus.detail != NotifyPointer) {
            emit(window, (Event){.type = EVENT_BLUR});
        }
        break;
    case LeaveNotify:
        emit(window, (Event){.type = EVENT_LEAVE});
        break;
    case UnmapNotify:
        emit(window, (Event){.type = EVENT_CANCEL});
        break;
    case Expose:
        emit(window, (Event){.type = EVENT_EXPOSE});
        break;
    case ConfigureNotify: {
        const Size size = {event->xconfigure.width, event->xconfigure.height};
        cairo_xlib_surface_set_size(window->surface, size.width, size.height);
        emit(window, (Event){EVENT_RESIZE, .size = size});
        break;
    }
    case ClientMessage:
        if ((Atom)event->xclient.data.l[0] == window->delete_window) {
            emit(window, (Event){.type = EVENT_CLOSE});
        }
        break;
    case DestroyNotify:
        emit(window, (Event){.type = EVENT_CLOSE});
        break;
    default:
        break;
    }
}

// Some hosts resize our window, and others only the one that it sits in.
static void fill_parent(const GuiWindow* window, Size size)
{
    if (size.width >= window->smallest.width && size.height >= window->smallest.height) {
        XResizeWindow(window->display, window->id, (unsigned)size.width, (unsigned)size.height);
    }
}

void window_poll(GuiWindow* window)
{
    while (XPending(window->display)) {
        XEvent event;
        XNextEvent(window->display, &event);
        if (event.xany.window == window->id) {
            handle_event(window, &event);
        } else if (event.xany.window == window->parent && event.type == ConfigureNotify) {
            fill_parent(window, (Size){event.xconfigure.width, event.xconfigure.height});
        }
    }
}
