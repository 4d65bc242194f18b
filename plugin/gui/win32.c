// SPDX-License-Identifier: GPL-3.0-or-later

/// window.h on Windows 10 and later. Sizes are in the pixels that the host's window has, which are
/// the screen's own if the host is aware of DPI.

#include "base/system.h"
#include "gui/window.h"

#include <cairo-win32.h>
#include <stdlib.h>
#include <windowsx.h>

static const char CLASS_NAME[] = "Unsing";

static const WPARAM VIRTUAL_KEYS[] = {
    [KEY_TAB] = VK_TAB,      [KEY_LEFT] = VK_LEFT,     [KEY_RIGHT] = VK_RIGHT,
    [KEY_UP] = VK_UP,        [KEY_DOWN] = VK_DOWN,     [KEY_HOME] = VK_HOME,
    [KEY_END] = VK_END,      [KEY_DELETE] = VK_DELETE, [KEY_BACKSPACE] = VK_BACK,
    [KEY_ENTER] = VK_RETURN, [KEY_ESCAPE] = VK_ESCAPE,
};

struct GuiWindow {
    EventHandler handler;
    void* handle;
    HWND parent;         ///< NULL when on its own
    HWND id;             ///< A host may destroy it, by destroying its parent
    HWND previous_focus; ///< Had the keyboard before this window took it
    RECT parent_area;    ///< As it was last seen
    Size smallest;
    int smallest_dpi; ///< That of the screen for which `smallest` was given
    bool cursor_is_vertical;
    int wheel;                ///< Turned and not yet a whole notch, in WHEEL_DELTA to the notch
    cairo_surface_t* surface; ///< From window_surface() to window_flush()
};

static bool emit(const GuiWindow* window, Event event)
{
    return window->handler(window->handle, &event);
}

static void emit_pointer(const GuiWindow* window, EventType type, WPARAM state, LPARAM place)
{
    POINT point = {GET_X_LPARAM(place), GET_Y_LPARAM(place)};
    if (type == EVENT_WHEEL_UP || type == EVENT_WHEEL_DOWN) {
        ScreenToClient(window->id, &point);
    }
    emit(window, (Event){.type = type,
                         .x = point.x + 0.5,
                         .y = point.y + 0.5,
                         .time = (DWORD)GetMessageTime() / 1000.0,
                         .button_up = (state & MK_LBUTTON) == 0,
                         .shift = (state & (MK_SHIFT | MK_CONTROL)) != 0});
}

// Touchpads give a notch in many parts.
static void turn_wheel(GuiWindow* window, WPARAM state, LPARAM place)
{
    window->wheel += GET_WHEEL_DELTA_WPARAM(state);
    while (abs(window->wheel) >= WHEEL_DELTA) {
        const bool up = window->wheel > 0;
        window->wheel -= up ? WHEEL_DELTA : -WHEEL_DELTA;
        emit_pointer(window, up ? EVENT_WHEEL_UP : EVENT_WHEEL_DOWN, state, place);
    }
}

// Returns false for a key that has no name here, or one that is part of a shortcut. It does not
// wait for WM_CHAR, as a key that is of no use must go to the host as it came.
static bool translate_key(WPARAM code, LPARAM details, Event* key)
{
    enum { DOWN = 0x80, LEAVE_DEAD_KEYS = 4 };
    BYTE state[256];
    if (!GetKeyboardState(state) || (state[VK_CONTROL] | state[VK_LWIN] | state[VK_RWIN]) & DOWN) {
        return false;
    }
    *key = (Event){EVENT_KEY, .key = KEY_CHARACTER, .shift = (state[VK_SHIFT] & DOWN) != 0};
    for (Key named = KEY_TAB; named < ARRAYSIZE(VIRTUAL_KEYS); ++named) {
        if (code == VIRTUAL_KEYS[named]) {
            key->key = named;
            return true;
        }
    }
    WCHAR text[4] = {0};
    const int length = ToUnicode((UINT)code, LOBYTE(HIWORD(details)), state, text, ARRAYSIZE(text),
                                 LEAVE_DEAD_KEYS);
    key->character = (char)text[0];
    return length == 1 && text[0] >= ' ' && text[0] <= '~';
}

static void handle_key(const GuiWindow* window, UINT message, WPARAM code, LPARAM details)
{
    Event key;
    const bool used =
        message == WM_KEYDOWN && translate_key(code, details, &key) && emit(window, key);
    if (!used && window->parent) {
        PostMessageA(window->parent, message, code, details);
    }
}

static void show_cursor(const GuiWindow* window)
{
    SetCursor(LoadCursor(NULL, window->cursor_is_vertical ? IDC_SIZENS : IDC_ARROW));
}

// Returns false for a message that is not from the pointer or the keyboard.
static bool handle_input(GuiWindow* window, UINT message, WPARAM word, LPARAM number)
{
    switch (message) {
    case WM_MOUSEMOVE:
        TrackMouseEvent(&(TRACKMOUSEEVENT){sizeof(TRACKMOUSEEVENT), TME_LEAVE, window->id, 0});
        emit_pointer(window, EVENT_MOVE, word, number);
        show_cursor(window);
        return true;
    case WM_LBUTTONDOWN:
        SetCapture(window->id);
        emit_pointer(window, EVENT_PRESS, word, number);
        return true;
    case WM_LBUTTONUP:
        ReleaseCapture(); // Which cancels the drag, and the release then restores the hover
        emit_pointer(window, EVENT_RELEASE, word, number);
        return true;
    case WM_MOUSEWHEEL:
        turn_wheel(window, word, number);
        return true;
    case WM_MOUSELEAVE:
        return emit(window, (Event){.type = EVENT_LEAVE});
    case WM_CAPTURECHANGED:
        return emit(window, (Event){.type = EVENT_CANCEL});
    case WM_KILLFOCUS:
        return emit(window, (Event){.type = EVENT_BLUR});
    case WM_KEYDOWN:
    case WM_KEYUP:
        handle_key(window, message, word, number);
        return true;
    default:
        return false;
    }
}

// The window may have moved to another screen since it was given its smallest size.
static Size smallest_size(const GuiWindow* window)
{
    const int now = (int)GetDpiForWindow(window->id);
    return (Size){MulDiv(window->smallest.width, now, window->smallest_dpi),
                  MulDiv(window->smallest.height, now, window->smallest_dpi)};
}

// The size with the frame, which an embedded window does not have.
static POINT outer_size(const GuiWindow* window, Size size)
{
    RECT box = {0, 0, size.width, size.height};
    AdjustWindowRectExForDpi(&box, (DWORD)GetWindowLongA(window->id, GWL_STYLE), FALSE, 0,
                             GetDpiForWindow(window->id));
    return (POINT){box.right - box.left, box.bottom - box.top};
}

// NOLINTBEGIN(performance-no-int-to-ptr): Windows passes its pointers as numbers

static LRESULT CALLBACK handle_message(HWND id, UINT message, WPARAM word, LPARAM number)
{
    GuiWindow* window = (GuiWindow*)GetWindowLongPtrA(id, GWLP_USERDATA);
    if (!window) {
        return DefWindowProcA(id, message, word, number);
    }
    switch (message) {
    case WM_PAINT:
        ValidateRect(id, NULL);
        emit(window, (Event){.type = EVENT_EXPOSE});
        return 0;
    case WM_SIZE:
        if (word != SIZE_MINIMIZED) {
            emit(window, (Event){EVENT_RESIZE, .size = {LOWORD(number), HIWORD(number)}});
        }
        return 0;
    case WM_GETMINMAXINFO:
        ((MINMAXINFO*)number)->ptMinTrackSize = outer_size(window, smallest_size(window));
        return 0;
    case WM_DPICHANGED: {
        const RECT* box = (const RECT*)number;
        MoveWindow(id, box->left, box->top, box->right - box->left, box->bottom - box->top, TRUE);
        return 0;
    }
    case WM_DPICHANGED_AFTERPARENT:         // What an embedded window gets instead
        SetRectEmpty(&window->parent_area); // So that the next poll fills the parent anew
        return 0;
    case WM_GETDLGCODE: // Or a host's dialog would keep Tab, Enter and the arrows
        return DLGC_WANTALLKEYS;
    case WM_DESTROY:
    case WM_CLOSE:
        emit(window, (Event){.type = EVENT_CLOSE});
        return 0;
    default:
        return handle_input(window, message, word, number)
                   ? 0
                   : DefWindowProcA(id, message, word, number);
    }
}

// The class is this binary's alone, and every window but the first finds it there. So the binary
// is never unloaded, which would also lose the fonts and device contexts that cairo keeps.
static HINSTANCE register_class(void)
{
    HINSTANCE binary = NULL;
    GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                       CLASS_NAME, &binary);
    RegisterClassA(&(WNDCLASSA){.style = CS_HREDRAW | CS_VREDRAW,
                                .lpfnWndProc = handle_message,
                                .hInstance = binary,
                                .lpszClassName = CLASS_NAME});
    return binary;
}

GuiWindow* window_open(uintptr_t parent, const char* title, Size size, EventHandler handler,
                       void* handle)
{
    GuiWindow* window = malloc(sizeof *window);
    const DWORD style = parent ? WS_CHILD | WS_VISIBLE | WS_CLIPSIBLINGS : WS_OVERLAPPEDWINDOW;
    const int corner = parent ? 0 : CW_USEDEFAULT;
    HWND id = window ? CreateWindowA(CLASS_NAME, title, style, corner, corner, size.width,
                                     size.height, (HWND)parent, NULL, register_class(), NULL)
                     : NULL;
    if (!id) {
        free(window);
        return NULL;
    }
    *window = (GuiWindow){.handler = handler, .handle = handle, .parent = (HWND)parent, .id = id};
    window->smallest_dpi = (int)GetDpiForWindow(id);
    GetClientRect(window->parent, &window->parent_area);
    SetWindowLongPtrA(id, GWLP_USERDATA, (LONG_PTR)window);
    return window;
}

// NOLINTEND(performance-no-int-to-ptr)

void window_close(GuiWindow* window)
{
    if (GetWindowLongPtrA(window->id, GWLP_USERDATA) == (LONG_PTR)window) {
        SetWindowLongPtrA(window->id, GWLP_USERDATA, 0);
        DestroyWindow(window->id);
    }
    free(window);
}

uintptr_t window_native(const GuiWindow* window)
{
    return (uintptr_t)window->id;
}

double window_desktop_scale(const GuiWindow* window)
{
    const UINT dpi = window ? GetDpiForWindow(window->id) : GetDpiForSystem();
    return max(1.0, dpi / (double)USER_DEFAULT_SCREEN_DPI);
}

double window_clock(void)
{
    return clock_now();
}

void window_resize(GuiWindow* window, Size size, Size smallest)
{
    window->smallest = smallest;
    window->smallest_dpi = (int)GetDpiForWindow(window->id);
    const POINT outer = outer_size(window, size);
    SetWindowPos(window->id, NULL, 0, 0, outer.x, outer.y,
                 SWP_NOMOVE | SWP_NOZORDER | SWP_NOACTIVATE);
}

void window_show(GuiWindow* window, bool shown)
{
    ShowWindow(window->id, shown ? SW_SHOWNORMAL : SW_HIDE);
}

bool window_visible(const GuiWindow* window)
{
    return IsWindowVisible(window->id) && !IsIconic(GetAncestor(window->id, GA_ROOT));
}

void window_hold_keyboard(GuiWindow* window, bool wanted)
{
    if (!window->parent || wanted == (GetFocus() == window->id)) {
        return;
    }
    if (wanted) {
        window->previous_focus = SetFocus(window->id);
    } else {
        SetFocus(IsWindow(window->previous_focus) ? window->previous_focus : window->parent);
    }
}

void window_set_cursor(GuiWindow* window, bool vertical)
{
    window->cursor_is_vertical = vertical;
}

// Some hosts resize our window, and others only the one that it sits in.
static void fill_parent(GuiWindow* window)
{
    RECT area;
    if (GetClientRect(window->parent, &area) && !EqualRect(&area, &window->parent_area)) {
        window->parent_area = area;
        const Size smallest = smallest_size(window);
        if (area.right >= smallest.width && area.bottom >= smallest.height) {
            window_resize(window, (Size){area.right, area.bottom}, smallest);
        }
    }
}

// A host that has a window to lend has a loop of its own.
void window_poll(GuiWindow* window)
{
    if (window->parent) {
        fill_parent(window);
        return;
    }
    MSG message;
    while (PeekMessageA(&message, window->id, 0, 0, PM_REMOVE)) {
        DispatchMessageA(&message);
    }
}

cairo_surface_t* window_surface(GuiWindow* window)
{
    window->surface = cairo_win32_surface_create(GetDC(window->id));
    return window->surface;
}

void window_flush(GuiWindow* window)
{
    HDC context = cairo_win32_surface_get_dc(window->surface);
    cairo_surface_destroy(window->surface);
    ReleaseDC(window->id, context);
}
