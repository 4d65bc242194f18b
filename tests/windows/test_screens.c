// SPDX-License-Identifier: GPL-3.0-or-later

/// An embedded window that moves to a screen of another scale. wine has one scale for all screens,
/// so the linker sends GetDpiForWindow() here.

#include "gui/window.h"
#include "support/check.h"

#include <windows.h>

static UINT screen_dpi = 2 * USER_DEFAULT_SCREEN_DPI;

static UINT WINAPI get_dpi(HWND window)
{
    (void)window;
    return screen_dpi;
}

// NOLINTNEXTLINE(bugprone-reserved-identifier, cert-dcl*): the linker's name for --wrap
UINT(WINAPI* __wrap___imp_GetDpiForWindow)(HWND) = get_dpi;

static bool note_size(void* size, const Event* event)
{
    if (event->type == EVENT_RESIZE) {
        *(Size*)size = event->size;
    }
    return true;
}

// The parent shrinks first, to less than the window could take on the old screen.
static void it_shrinks_with_its_parent_on_a_coarser_screen(void** state)
{
    (void)state;
    Size size = {800, 400};
    HWND parent = CreateWindowA("STATIC", "", WS_POPUP, 0, 0, size.width, size.height, NULL, NULL,
                                NULL, NULL);
    GuiWindow* window = window_open((uintptr_t)parent, "", size, note_size, &size);
    window_resize(window, size, (Size){600, 300});
    MoveWindow(parent, 0, 0, 400, 200, FALSE);
    window_poll(window);
    assert_int_equal(size.width, 800);

    screen_dpi = USER_DEFAULT_SCREEN_DPI;
    SendMessageA(GetWindow(parent, GW_CHILD), WM_DPICHANGED_AFTERPARENT, 0, 0);
    window_poll(window);
    assert_true(size.width == 400 && size.height == 200);
    assert_near(window_desktop_scale(window), 1, 0);
    window_close(window);
    DestroyWindow(parent);
}

static void the_scale_is_known_before_there_is_a_window(void** state)
{
    (void)state;
    assert_near(window_desktop_scale(NULL), 1.5, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_shrinks_with_its_parent_on_a_coarser_screen),
        cmocka_unit_test(the_scale_is_known_before_there_is_a_window),
    };
    SetProcessDPIAware();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
