// SPDX-License-Identifier: GPL-3.0-or-later

/// The VST3, in the host of tests/vst3. The files `in` and `out` are those of a render on Linux.

#include "vst3/host.h"

#include "gui/paint.h"
#include "support/measure.h"

#include <stdio.h>
#include <windows.h>

enum { CHANNELS = 2, SECONDS = 2 };

struct v3_plugin_factory_2** GetPluginFactory(void)
{
    HMODULE binary = LoadLibraryA("unsing.vst3\\Contents\\x86_64-win\\unsing.vst3");
    void (*entry)(void) = (void (*)(void))GetProcAddress(binary, "GetPluginFactory");
    assert_non_null(entry);
    return ((__typeof__(&GetPluginFactory))entry)();
}

static void read_channels(FILE* file, float* const* channels, size_t frames)
{
    assert_non_null(file);
    for (size_t channel = 0; channel < CHANNELS; ++channel) {
        assert_int_equal(fread(channels[channel], sizeof(float), frames, file), frames);
    }
}

// Offline, even a time-critical thread must wait.
static void instances_render_as_on_linux(void** state)
{
    Song song = song_silent(HOST_RATE, CHANNELS, SECONDS * HOST_RATE);
    FILE* input = fopen("in", "rb");
    FILE* output = fopen("out", "rb");
    read_channels(input, song.mix, song.frames);
    read_channels(output, song.backing, song.frames);
    read_channels(output, song.vocal, song.frames);
    fclose(input);
    fclose(output);

    void* other = NULL;
    host_set_up(&other);
    Song first = host_play(*state, &song, HOST_PERIOD);
    SetThreadPriority(GetCurrentThread(), THREAD_PRIORITY_TIME_CRITICAL);
    Song second = host_play(other, &song, HOST_RATE);
    host_free(other);
    for (size_t channel = 0; channel < CHANNELS; ++channel) {
        assert_at_least(measure_sdr(song.backing[channel], first.backing[channel], song.frames),
                        50);
        assert_at_least(measure_sdr(song.vocal[channel], first.vocal[channel], song.frames), 50);
        assert_memory_equal(first.vocal[channel], second.vocal[channel],
                            song.frames * sizeof(float));
    }
    song_free(&second);
    song_free(&first);
    song_free(&song);
}

static void the_view_draws_on_the_systems_timer(void** state)
{
    const Host* host = *state;
    struct v3_plugin_view** view = CALL(host->controller, create_view, "editor");
    HWND frame = CreateWindowA("STATIC", "", WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, 0, 0,
                               LAYOUT_WIDTH, LAYOUT_HEIGHT, NULL, NULL, NULL, NULL);
    assert_int_equal(CALL(view, attached, frame, V3_VIEW_PLATFORM_TYPE_HWND), V3_OK);
    HWND window = GetWindow(frame, GW_CHILD);
    for (MSG message = {0}; message.message != WM_TIMER || message.hwnd != window;) {
        GetMessageA(&message, NULL, 0, 0);
        DispatchMessageA(&message);
    }
    HDC context = GetDC(window);
    const COLORREF corner = GetPixel(context, 0, LAYOUT_HEIGHT - 1);
    ReleaseDC(window, context);
    assert_int_equal(__builtin_bswap32(corner) >> 8U, COLOUR_WINDOW);

    assert_int_equal(ASK(view, removed), V3_OK);
    assert_false(IsWindow(window));
    assert_int_equal(ASK(view, unref), 0);
    DestroyWindow(frame);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        host_test(instances_render_as_on_linux),
        host_test(the_view_draws_on_the_systems_timer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
