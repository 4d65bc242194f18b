// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/view.h"

#include "gui/draw.h"
#include "gui/pointer.h"
#include "gui/x_errors.h"
#include "gui/x_keys.h"

#include <X11/Xutil.h>
#include <X11/cursorfont.h>
#include <cairo-xlib.h>
#include <math.h>
#include <stdlib.h>

static const double MIN_SCALE = 0.5;
static const double MAX_SCALE = 4.0;
static const double SMALLEST_SHARE = 0.75; ///< Of the natural size, that the user may shrink to
static const double BASE_DPI = 96.0;

struct View {
    Panel* panel;
    Pointer pointer;
    Display* display;
    Window parent; ///< 0 when on its own
    Window window;
    Atom delete_window;
    Cursor edge_cursor;
    bool on_edge;
    Window previous_focus; ///< Had the keyboard before a click took it, or 0
    bool closed;
    bool exposed; ///< The screen has lost what was drawn
    ViewSize size;
    ViewSize smallest;
    cairo_surface_t* screen;
    cairo_surface_t* canvas; ///< What the screen should show; made when it is first needed
};

static void create_window(View* view, const char* title)
{
    Display* display = view->display;
    const int screen = DefaultScreen(display);
    const Window parent = view->parent ? view->parent : RootWindow(display, screen);
    // The parent may have another visual, so nothing is inherited from it.
    XSetWindowAttributes attributes = {
        .background_pixel = BlackPixel(display, screen),
        .colormap = DefaultColormap(display, screen),
        .event_mask = ExposureMask | StructureNotifyMask | ButtonPressMask | ButtonReleaseMask |
                      PointerMotionMask | LeaveWindowMask | KeyPressMask | KeyReleaseMask |
                      FocusChangeMask,
        .bit_gravity = NorthWestGravity,
    };
    view->window = XCreateWindow(
        display, parent, 0, 0, LAYOUT_WIDTH, LAYOUT_HEIGHT, 0, DefaultDepth(display, screen),
        InputOutput, DefaultVisual(display, screen),
        CWBackPixel | CWBorderPixel | CWColormap | CWEventMask | CWBitGravity, &attributes);
    view->screen = cairo_xlib_surface_create(display, view->window, DefaultVisual(display, screen),
                                             LAYOUT_WIDTH, LAYOUT_HEIGHT);
    view->edge_cursor = XCreateFontCursor(display, XC_sb_v_double_arrow);
    view->delete_window = XInternAtom(display, "WM_DELETE_WINDOW", False);
    XSetWMProtocols(display, view->window, &view->delete_window, 1);
    XSetWMHints(display, view->window, &(XWMHints){.flags = InputHint, .input = True});
    XStoreName(display, view->window, title);
}

View* view_new(Panel* panel, uintptr_t parent, const char* title)
{
    View* view = calloc(1, sizeof *view);
    if (!view) {
        return NULL;
    }
    Display* display = XOpenDisplay(NULL);
    if (!display) {
        free(view);
        return NULL;
    }
    x_errors_ignore(display);
    *view = (View){.panel = panel,
                   .display = display,
                   .parent = parent,
                   .size = {LAYOUT_WIDTH, LAYOUT_HEIGHT}};
    create_window(view, title);
    if (parent) {
        XSelectInput(display, parent, StructureNotifyMask);
    }
    view_show(view, parent != 0);
    return view;
}

static void cancel_pointer(View* view)
{
    pointer_handle(&view->pointer, view->panel, &(PointerEvent){.action = POINTER_CANCEL});
}

void view_free(View* view)
{
    cancel_pointer(view);
    // cairo finds its state for a display by address, which the next display may be given.
    cairo_device_t* device = cairo_device_reference(cairo_surface_get_device(view->screen));
    cairo_surface_destroy(view->canvas);
    cairo_surface_destroy(view->screen);
    cairo_device_finish(device);
    cairo_device_destroy(device);
    XCloseDisplay(view->display); // Takes the window and the cursor with it
    free(view);
}

uintptr_t view_window(const View* view)
{
    return view->window;
}

static void adopt_size(View* view, ViewSize size)
{
    if (size.width != view->size.width || size.height != view->size.height) {
        view->size = size;
        cairo_xlib_surface_set_size(view->screen, size.width, size.height);
        cairo_surface_destroy(view->canvas);
        view->canvas = NULL;
        panel_resize(view->panel, size.width, size.height);
    }
}

static double desktop_scale(Display* display)
{
    const char* dpi = XGetDefault(display, "Xft", "dpi");
    return dpi ? fmax(1.0, strtod(dpi, NULL) / BASE_DPI) : 1.0;
}

ViewSize view_set_scale(View* view, double scale)
{
    const double wanted = scale > 0.0 ? scale : desktop_scale(view->display);
    const double factor = fmin(fmax(wanted, MIN_SCALE), MAX_SCALE);
    const ViewSize size = {(int)lround(LAYOUT_WIDTH * factor), (int)lround(LAYOUT_HEIGHT * factor)};
    view->smallest =
        (ViewSize){(int)(size.width * SMALLEST_SHARE), (int)(size.height * SMALLEST_SHARE)};
    XSizeHints hints = {.flags = PMinSize | PBaseSize,
                        .min_width = view->smallest.width,
                        .min_height = view->smallest.height,
                        .base_width = size.width,
                        .base_height = size.height};
    XSetWMNormalHints(view->display, view->window, &hints);
    XResizeWindow(view->display, view->window, (unsigned)size.width, (unsigned)size.height);
    XSync(view->display, False); // The host is about to ask, on its own connection
    adopt_size(view, size);
    return size;
}

void view_show(View* view, bool shown)
{
    if (shown) {
        view->closed = false;
        XMapRaised(view->display, view->window);
    } else {
        XUnmapWindow(view->display, view->window);
    }
    XFlush(view->display);
}

bool view_visible(const View* view)
{
    XWindowAttributes attributes;
    return XGetWindowAttributes(view->display, view->window, &attributes) &&
           attributes.map_state == IsViewable;
}

bool view_exposed(const View* view)
{
    return view->exposed;
}

static void handle_pointer(View* view, PointerAction action, int x, int y, Time time, unsigned keys)
{
    const PointerEvent event = {.action = action,
                                .pixel = {x + 0.5, y + 0.5},
                                .time = (double)time / 1000.0,
                                .fine = (keys & (ShiftMask | ControlMask)) != 0};
    pointer_handle(&view->pointer, view->panel, &event);
}

static Window input_focus(const View* view)
{
    Window focus = None;
    int revert = 0;
    XGetInputFocus(view->display, &focus, &revert);
    return focus;
}

// Hosts leave an embedded window to take the keyboard itself. It is given back when not needed.
static void follow_focus(View* view)
{
    if (!view->parent) {
        return;
    }
    const Window focus = input_focus(view);
    const bool wanted = view->panel->focus != PART_NONE;
    if (wanted && focus != view->window) {
        view->previous_focus = focus;
        XSetInputFocus(view->display, view->window, RevertToParent, CurrentTime);
    } else if (!wanted && focus == view->window && view->previous_focus) {
        XSetInputFocus(view->display, view->previous_focus, RevertToParent, CurrentTime);
    }
}

// To the window that would have had the key without us: GTK ignores one sent to the parent.
static void pass_to_host(const View* view, const XKeyEvent* event)
{
    const Window focus = input_focus(view);
    const Window host = focus == view->window ? view->previous_focus : focus;
    XEvent passed = {.xkey = *event};
    passed.xkey.window = host == None || host == PointerRoot ? view->parent : host;
    XSendEvent(view->display, passed.xkey.window, False, NoEventMask, &passed);
}

static void handle_key(View* view, const XKeyEvent* event)
{
    KeyEvent key;
    const bool known = event->type == KeyPress && x_keys_translate(event, &key);
    if (known && view->pointer.dragging) {
        return; // The control is held, and cannot be touched a second time
    }
    if (known && keyboard_handle(view->panel, &key)) {
        follow_focus(view);
    } else if (view->parent && !event->send_event) { // What the host sent, it has seen
        pass_to_host(view, event);
    }
}

static void handle_button(View* view, const XButtonEvent* event)
{
    const bool down = event->type == ButtonPress;
    PointerAction action = down ? POINTER_PRESS : POINTER_RELEASE;
    if (down && (event->button == Button4 || event->button == Button5)) {
        action = event->button == Button4 ? POINTER_WHEEL_UP : POINTER_WHEEL_DOWN;
    } else if (event->button != Button1) {
        return;
    }
    handle_pointer(view, action, event->x, event->y, event->time, event->state);
    if (action == POINTER_PRESS) {
        follow_focus(view);
    }
}

static void handle_event(View* view, const XEvent* event)
{
    switch (event->type) {
    case ButtonPress:
    case ButtonRelease:
        handle_button(view, &event->xbutton);
        break;
    case MotionNotify:
        if (view->pointer.dragging && !(event->xmotion.state & Button1Mask)) {
            cancel_pointer(view); // Another window took the release
        }
        handle_pointer(view, POINTER_MOVE, event->xmotion.x, event->xmotion.y, 0,
                       event->xmotion.state);
        break;
    case KeyPress:
    case KeyRelease:
        handle_key(view, &event->xkey);
        break;
    case FocusOut:
        if (event->xfocus.mode != NotifyGrab && event->xfocus.detail != NotifyPointer) {
            panel_set_focus(view->panel, PART_NONE);
        }
        break;
    case LeaveNotify:
        handle_pointer(view, POINTER_LEAVE, 0, 0, 0, 0);
        break;
    case UnmapNotify:
        cancel_pointer(view);
        break;
    case Expose:
        view->exposed = true;
        break;
    case ConfigureNotify:
        adopt_size(view, (ViewSize){event->xconfigure.width, event->xconfigure.height});
        break;
    case ClientMessage:
        view->closed = view->closed || (Atom)event->xclient.data.l[0] == view->delete_window;
        break;
    case DestroyNotify:
        view->closed = true;
        break;
    default:
        break;
    }
}

// Some hosts resize our window, and others only the one that it sits in.
static void fill_parent(View* view, ViewSize size)
{
    if (size.width >= view->smallest.width && size.height >= view->smallest.height) {
        XResizeWindow(view->display, view->window, (unsigned)size.width, (unsigned)size.height);
    }
}

bool view_poll(View* view)
{
    while (XPending(view->display)) {
        XEvent event;
        XNextEvent(view->display, &event);
        if (event.xany.window == view->window) {
            handle_event(view, &event);
        } else if (event.xany.window == view->parent && event.type == ConfigureNotify) {
            fill_parent(view, (ViewSize){event.xconfigure.width, event.xconfigure.height});
        }
    }
    const bool on_edge = part_info(view->panel->hover.part)->kind == KIND_EDGE;
    if (on_edge != view->on_edge) {
        view->on_edge = on_edge;
        XDefineCursor(view->display, view->window, on_edge ? view->edge_cursor : None);
    }
    return !view->closed;
}

static void present(View* view, const cairo_region_t* region)
{
    cairo_t* cairo = cairo_create(view->screen);
    cairo_set_operator(cairo, CAIRO_OPERATOR_SOURCE);
    cairo_set_source_surface(cairo, view->canvas, 0, 0);
    for (int i = 0; i < cairo_region_num_rectangles(region); ++i) {
        cairo_rectangle_int_t box;
        cairo_region_get_rectangle(region, i, &box);
        cairo_rectangle(cairo, box.x, box.y, box.width, box.height);
        cairo_fill(cairo);
    }
    cairo_destroy(cairo);
    cairo_surface_flush(view->screen);
    XFlush(view->display);
}

void view_paint(View* view)
{
    if (!view->panel->damage && !view->exposed) {
        return;
    }
    const ViewSize size = view->size;
    if (!view->canvas) {
        view->canvas = cairo_image_surface_create(CAIRO_FORMAT_RGB24, size.width, size.height);
    }
    cairo_region_t* region = draw_panel(view->canvas, view->panel);
    if (view->exposed) {
        view->exposed = false;
        cairo_region_union_rectangle(region,
                                     &(cairo_rectangle_int_t){0, 0, size.width, size.height});
    }
    present(view, region);
    cairo_region_destroy(region);
}
