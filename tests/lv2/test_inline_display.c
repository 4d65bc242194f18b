// SPDX-License-Identifier: GPL-3.0-or-later

/// The picture for a mixer strip: what it shows, when it asks to be drawn, and what it costs.

#include "gui/colour.h"
#include "lv2/inline_display.h"
#include "lv2/take.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

enum { RATE = 8000, BLOCK = 100, WIDTH = 96, ARDOURS_HEIGHT = 112 };

static Song song; // Two seconds of backing, two with the voice, and then silence

static const InlineImage* render(const Take* take, uint32_t width, uint32_t height)
{
    const LilvInstance* instance = take->host->instance;
    const InlineInterface* interface =
        lilv_instance_get_extension_data(instance, INLINE_DISPLAY_INTERFACE_URI);
    return interface->render(lilv_instance_get_handle(instance), width, height);
}

// Draws whenever the plugin asks, and returns how often that was.
static uint32_t play_until(Take* take, double seconds)
{
    uint32_t* queued = &take->host->offer.draws_queued;
    const uint32_t before = *queued;
    while (take->played < take_frames(take, seconds)) {
        const uint32_t drawn = *queued;
        take_run(take, BLOCK);
        if (*queued != drawn) {
            assert_non_null(render(take, WIDTH, ARDOURS_HEIGHT));
        }
    }
    return *queued - before;
}

// The bright pixels of one stem's colour, between two of the picture's eight seconds.
static int area(const InlineImage* image, Colour stem, int from, int to)
{
    int count = 0;
    for (int y = 0; y < image->height; ++y) {
        for (int x = from * image->width / 8; x < to * image->width / 8; ++x) {
            const uint32_t pixel = image->pixels[y * image->stride / 4 + x];
            assert_int_equal(pixel >> 24U, 0xFF);
            const uint32_t red = (pixel >> 16U) & 0xFFU;
            const uint32_t blue = pixel & 0xFFU;
            count += (stem == COLOUR_VOCAL ? red : blue) > 0x80;
        }
    }
    return count;
}

static void it_shows_each_stem_where_it_sounded_and_then_rests(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){.insert = true}, UNSING_BALANCED);
    LilvNode* interface = lilv_new_uri(take.host->world, INLINE_DISPLAY_INTERFACE_URI);
    assert_true(lilv_plugin_has_extension_data(take.host->plugin, interface));
    lilv_node_free(interface);

    assert_between(play_until(&take, 4.0), 4 * 10, 4 * 30); // Carla draws 30 a second at most
    const InlineImage* image = render(&take, WIDTH, ARDOURS_HEIGHT);
    assert_int_equal(area(image, COLOUR_VOCAL, 0, 3) + area(image, COLOUR_BACKING, 0, 3), 0);
    assert_at_least(area(image, COLOUR_BACKING, 4, 6), 50);
    assert_at_least(area(image, COLOUR_VOCAL, 6, 8), 50);
    assert_at_most(area(image, COLOUR_VOCAL, 4, 6), area(image, COLOUR_VOCAL, 6, 8) / 3.0);

    play_until(&take, 12.5);
    assert_int_equal(play_until(&take, 14.0), 0);
    image = render(&take, WIDTH, ARDOURS_HEIGHT);
    assert_int_equal(area(image, COLOUR_VOCAL, 0, 8) + area(image, COLOUR_BACKING, 0, 8), 0);
    take_free(&take);
}

static void it_rests_in_bypass_and_seldom_asks_a_host_that_does_not_draw(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){0}, UNSING_BALANCED);
    host_set(take.host, "enabled", 0.0f);
    assert_int_equal(play_until(&take, 1.0), 0);
    host_set(take.host, "enabled", 1.0f);
    take_run_until(&take, take_frames(&take, 3.0), BLOCK);
    assert_between(take.host->offer.draws_queued, 1, 3);
    take_free(&take);

    take = take_new(&song, (HostConfig){.bare = true}, UNSING_BALANCED);
    take_run(&take, RATE / 2);
    assert_null(render(&take, WIDTH, ARDOURS_HEIGHT));
    take_free(&take);
}

static atomic_bool played;

static void* play(void* take)
{
    take_run_until(take, take_frames(take, 2.0), BLOCK);
    played = true;
    return NULL;
}

static void it_fits_any_room_while_another_thread_plays(void** state)
{
    (void)state;
    static const uint32_t sizes[][2] = {{1, 2}, {61, 112}, {300, 33}, {UINT32_MAX, UINT32_MAX}};
    Take take = take_new(&song, (HostConfig){0}, UNSING_BALANCED);
    assert_null(render(&take, 0, ARDOURS_HEIGHT));
    assert_null(render(&take, WIDTH, 0));
    pthread_t audio;
    assert_int_equal(pthread_create(&audio, NULL, play, &take), 0);
    for (uint32_t i = 0; i < 4 || !played; ++i) {
        const InlineImage* image = render(&take, sizes[i % 4][0], sizes[i % 4][1]);
        assert_in_range(image->width, 1, sizes[i % 4][0]);
        assert_in_range(image->height, 1, sizes[i % 4][1]);
        area(image, COLOUR_VOCAL, 0, 8); // Every pixel is opaque
    }
    pthread_join(audio, NULL);
    take_free(&take);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_shows_each_stem_where_it_sounded_and_then_rests),
        cmocka_unit_test(it_rests_in_bypass_and_seldom_asks_a_host_that_does_not_draw),
        cmocka_unit_test(it_fits_any_room_while_another_thread_plays),
    };
    song = song_new(RATE, 1, 14.0, 10);
    memcpy(song.mix[0], song.backing[0], (size_t)2 * RATE * sizeof(float));
    memset(song.mix[0] + (size_t)4 * RATE, 0, (size_t)10 * RATE * sizeof(float));
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    song_free(&song);
    return failures;
}
