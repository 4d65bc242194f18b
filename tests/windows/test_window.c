// SPDX-License-Identifier: GPL-3.0-or-later

/// The LV2 GUI in real windows, with input that goes through the system's queue.

#include "gui/layout.h"
#include "gui/recorder.h"
#include "support/check.h"

#include <windows.h>

static const char BINARY[] = "unsing.lv2\\unsing_gui.dll";

// The screen is at 150 %.
enum { WIDTH = LAYOUT_WIDTH * 3 / 2, HEIGHT = LAYOUT_HEIGHT * 3 / 2 };

typedef struct {
    HMODULE binary;
    const LV2UI_Descriptor* ui;
    LV2UI_Handle handle;
    Recorder recorder;
    HWND frame; ///< The host's, or NULL
    HWND window;
    bool closed;
    WPARAM passed_key; ///< The last that came to the frame
} Host;

static RECT area_of(const Host* host)
{
    RECT area;
    assert_true(GetClientRect(host->window, &area));
    return area;
}

static void settle(Host* host)
{
    const LV2UI_Idle_Interface* interface_ = host->ui->extension_data(LV2_UI__idleInterface);
    for (int round = 0; round < 4; ++round) {
        MSG message;
        while (host->frame && PeekMessageA(&message, NULL, 0, 0, PM_REMOVE)) {
            if (message.hwnd == host->frame && message.message == WM_KEYDOWN) {
                host->passed_key = message.wParam;
            }
            TranslateMessage(&message);
            DispatchMessageA(&message);
        }
        host->closed = interface_->idle(host->handle) != 0;
        Sleep(10);
    }
}

static void host_open(Host* host, bool embedded)
{
    *host = (Host){.binary = LoadLibraryA(BINARY)};
    assert_non_null(host->binary);
    void (*describe)(void) = (void (*)(void))GetProcAddress(host->binary, "lv2ui_descriptor");
    host->ui = ((LV2UI_DescriptorFunction)describe)(0);
    recorder_init(&host->recorder, variant_find(UNSING_URI "stereo"));
    if (embedded) {
        host->frame = CreateWindowA("STATIC", "Host", WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, 20,
                                    30, WIDTH, HEIGHT, NULL, NULL, NULL, NULL);
        SetForegroundWindow(host->frame);
    }
    const LV2_Feature* features[] = {host->recorder.offer.list[0],
                                     &(LV2_Feature){LV2_UI__touch, &host->recorder.touch},
                                     &(LV2_Feature){LV2_UI__parent, host->frame}, NULL};
    host->handle = host->ui->instantiate(host->ui, host->recorder.variant->uri, "", recorder_write,
                                         &host->recorder, (LV2UI_Widget*)&host->window, features);
    assert_non_null(host->handle);
    assert_true(area_of(host).right == WIDTH && area_of(host).bottom == HEIGHT);
    settle(host);
}

static void host_close(Host* host)
{
    host->ui->cleanup(host->handle);
    assert_false(IsWindow(host->window));
    DestroyWindow(host->frame);
    recorder_destroy(&host->recorder);
    FreeLibrary(host->binary);
}

static Box box_of(const Host* host, Widget widget)
{
    const Layout layout = layout_for(area_of(host).right, area_of(host).bottom, false);
    const Box box = layout.widgets[widget];
    const double zoom = layout.zoom;
    return (Box){box.x * zoom, box.y * zoom, box.width * zoom, box.height * zoom};
}

static void mouse(Host* host, Widget widget, int down, DWORD flags, int wheel)
{
    const Point centre = box_centre(box_of(host, widget));
    POINT point = {(LONG)centre.x, (LONG)centre.y + down};
    ClientToScreen(host->window, &point);
    SetCursorPos(point.x, point.y);
    mouse_event(flags, 0, 0, (DWORD)wheel, 0);
    settle(host);
}

static void type(Host* host, const char* virtual_keys)
{
    for (const char* key = virtual_keys; *key; ++key) {
        keybd_event((BYTE)*key, 0, 0, 0);
        keybd_event((BYTE)*key, 0, KEYEVENTF_KEYUP, 0);
        settle(host);
    }
}

// A knob's name is text, whose edges have many shades. A window that was not drawn has one.
static void assert_drawn(const Host* host)
{
    const Box box = box_of(host, WIDGET_STRENGTH);
    const int y = (int)(box.y + box.height / 12);
    HDC context = GetDC(host->window);
    bool seen[256] = {false};
    int shades = 0;
    for (int x = (int)box.x; x < box.x + box.width; ++x) {
        const BYTE shade = GetGValue(GetPixel(context, x, y));
        shades += !seen[shade];
        seen[shade] = true;
    }
    ReleaseDC(host->window, context);
    assert_at_least(shades, 6);
}

static void the_pointer_drags_and_the_wheel_turns(void** state)
{
    (void)state;
    Host host;
    host_open(&host, true);
    const float* strength = &host.recorder.values[PORT_STRENGTH];
    mouse(&host, WIDGET_STRENGTH, 0, MOUSEEVENTF_LEFTDOWN, 0);
    mouse(&host, WIDGET_STRENGTH, HEIGHT, MOUSEEVENTF_MOVE, 0); // Out of the window
    assert_true(host.recorder.held[PORT_STRENGTH] && *strength == 0.0f);
    mouse(&host, WIDGET_STRENGTH, HEIGHT, MOUSEEVENTF_LEFTUP, 0);
    assert_false(host.recorder.held[PORT_STRENGTH]);

    mouse(&host, WIDGET_STRENGTH, 0, MOUSEEVENTF_WHEEL, WHEEL_DELTA / 2);
    assert_true(*strength == 0.0f);
    mouse(&host, WIDGET_STRENGTH, 0, MOUSEEVENTF_WHEEL, WHEEL_DELTA / 2);
    assert_true(*strength > 0.0f);
    host_close(&host);
}

static void keys_type_a_value_and_the_rest_go_to_the_host(void** state)
{
    (void)state;
    Host host;
    host_open(&host, true);
    mouse(&host, WIDGET_STRENGTH, 0, MOUSEEVENTF_LEFTDOWN | MOUSEEVENTF_LEFTUP, 0);
    type(&host, "73\r");
    assert_true(host.recorder.values[PORT_STRENGTH] == 73.0f && host.passed_key == 0);
    type(&host, " ");
    assert_int_equal(host.passed_key, VK_SPACE);
    type(&host, (const char[]){VK_ESCAPE, 0});
    assert_ptr_equal(GetFocus(), host.frame);
    host_close(&host);
}

static void it_follows_its_parents_size(void** state)
{
    (void)state;
    Host host;
    host_open(&host, true);
    MoveWindow(host.frame, 0, 0, 2 * LAYOUT_WIDTH, 2 * LAYOUT_HEIGHT, TRUE);
    settle(&host);
    assert_int_equal(area_of(&host).right, 2 * LAYOUT_WIDTH);
    assert_drawn(&host);
    host_close(&host);
}

static void on_its_own_it_shows_and_closes(void** state)
{
    (void)state;
    Host host;
    host_open(&host, false);
    assert_int_equal(host.recorder.watches, 0);
    ((const LV2UI_Show_Interface*)host.ui->extension_data(LV2_UI__showInterface))
        ->show(host.handle);
    settle(&host);
    assert_drawn(&host);
    assert_true(host.recorder.watches > 0 && !host.closed);
    PostMessageA(host.window, WM_CLOSE, 0, 0);
    settle(&host);
    assert_true(host.closed);
    host_close(&host);
}

static void windows_outlive_each_other_and_their_parents(void** state)
{
    (void)state;
    Host first;
    Host second;
    host_open(&first, true);
    host_open(&second, true);
    DestroyWindow(first.frame);
    settle(&first);
    assert_true(first.closed);
    host_close(&first);
    InvalidateRect(second.window, NULL, FALSE);
    settle(&second);
    assert_drawn(&second);
    host_close(&second);
    assert_non_null(GetModuleHandleA("unsing_gui.dll"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pointer_drags_and_the_wheel_turns),
        cmocka_unit_test(keys_type_a_value_and_the_rest_go_to_the_host),
        cmocka_unit_test(on_its_own_it_shows_and_closes),
        cmocka_unit_test(windows_outlive_each_other_and_their_parents),
        cmocka_unit_test(it_follows_its_parents_size),
    };
    SetProcessDPIAware();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
