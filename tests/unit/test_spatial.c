// SPDX-License-Identifier: GPL-3.0-or-later

/// Learning where the voice is, and telling what comes from there.

#include "support/check.h"
#include "support/scene.h"
#include "voice/spatial.h"

#include <math.h>

static const double RATE = 16000.0;

/// Noise that plays throughout, and a weaker "voice" in the second half of each second.
static void play(Scene* scene, Direction* direction, Place* place, double seconds)
{
    while (scene_next(scene, seconds)) {
        const double middle = ((double)scene->played - 0.5 * scene->framing.window) / RATE;
        ROW voiced[MAX_BINS] = {0};
        row_shift(voiced, fmod(middle, 1.0) > 0.5 ? 1.0f : 0.0f, MAX_BINS);
        const float* steering = direction_steering(direction, &scene->framing, scene->spectrum);
        if (place) {
            place_listen(place, &scene->framing, scene->spectrum, steering);
            place_adapt(place, &scene->framing, scene->spectrum, voiced);
        }
        direction_update(direction, &scene->framing, scene->spectrum, voiced);
    }
}

static void set_up(Scene* scene, Direction* direction, const float voice[2], int32_t lead,
                   const float band[2], int32_t band_lead)
{
    scene_init(scene, 2, 4.0);
    direction_init(direction, &scene->framing, &scene->arena);
    scene_noise(scene, 0.0, 4.0, band, band_lead);
    for (uint32_t second = 0; second < 4; ++second) {
        scene_noise(scene, second + 0.5, second + 1.0, voice, lead);
    }
}

/// |<steering, truth>|^2 at 3 kHz, for unit tubes.
static double alignment(const float voice[2], int32_t lead, const float band[2], int32_t band_lead)
{
    Scene scene;
    Direction direction;
    set_up(&scene, &direction, voice, lead, band, band_lead);
    play(&scene, &direction, NULL, 4.0);
    const size_t bins = scene.framing.stride;
    const size_t bin = scene_bin(&scene, 3000);
    const float* d = direction.steering + bin;
    const float angle = (float)(2.0 * M_PI * (double)bin * lead / scene.framing.window);
    const float re =
        voice[0] * d[0] + voice[1] * (d[2 * bins] * cosf(angle) + d[3 * bins] * sinf(angle));
    const float im =
        voice[0] * d[bins] + voice[1] * (d[3 * bins] * cosf(angle) - d[2 * bins] * sinf(angle));
    scene_free(&scene);
    return (double)((re * re + im * im) / (voice[0] * voice[0] + voice[1] * voice[1]));
}

static void a_delay_is_found_against_a_louder_source(void** state)
{
    (void)state;
    const float voice[] = {0.8f, 0.8f};
    const float band[] = {1.0f, 1.0f};
    assert_at_least(alignment(voice, 5, band, -3), 0.98);
    assert_at_least(alignment(voice, -11, band, 0), 0.98);
    assert_at_least(alignment(voice, 0, band, 4), 0.98);
}

static void pan_and_polarity_are_found(void** state)
{
    (void)state;
    const float band[] = {0.3f, 0.3f};
    assert_at_least(alignment((const float[]){1.0f, 0.0f}, 0, band, 0), 0.95);
    assert_at_least(alignment((const float[]){0.4f, 1.0f}, 0, band, 0), 0.95);
    assert_at_least(alignment((const float[]){1.0f, -1.0f}, 0, band, 0), 0.95);
    assert_at_least(alignment((const float[]){1.0f, -1.0f}, 3, (const float[]){0.3f, -0.3f}, 0),
                    0.95);
}

static void a_second_singer_is_followed_within_a_phrase(void** state)
{
    (void)state;
    Scene scene;
    Direction direction;
    scene_init(&scene, 2, 8.0);
    direction_init(&direction, &scene.framing, &scene.arena);
    scene_noise(&scene, 0.0, 8.0, (const float[]){0.3f, 0.3f}, 0);
    for (uint32_t second = 0; second < 8; ++second) {
        const float right = second == 7 ? 1.0f : 0.0f;
        scene_noise(&scene, second + 0.5, second + 1.0, (const float[]){1.0f - right, right}, 0);
    }
    play(&scene, &direction, NULL, 7.0);
    assert_at_least(direction.steering[0], 0.95);
    play(&scene, &direction, NULL, 8.0);
    assert_at_most(direction.steering[0], 0.5);
    scene_free(&scene);
}

static double body_mean(const float* bands)
{
    return (double)row_sum(bands, BODY_BINS) / BODY_BINS;
}

static void the_beam_fills_while_the_voices_direction_sounds(void** state)
{
    (void)state;
    Scene scene;
    Direction direction;
    Place place;
    set_up(&scene, &direction, (const float[]){1.0f, 1.0f}, 2, (const float[]){1.0f, 1.0f}, -2);
    place_init(&place, &scene.framing, &scene.arena);
    play(&scene, &direction, &place, 3.4);
    const double on_axis = body_mean(place.on_axis);
    const double off_axis = body_mean(place.off_axis);
    play(&scene, &direction, &place, 3.9);
    assert_at_least(body_mean(place.on_axis), on_axis + 1.5);
    assert_at_most(body_mean(place.off_axis), off_axis - 0.4);
    scene_free(&scene);
}

static void equal_channels_say_nothing(void** state)
{
    (void)state;
    Scene scene;
    Direction direction;
    Place place;
    set_up(&scene, &direction, (const float[]){1.0f, 1.0f}, 0, (const float[]){1.0f, 1.0f}, 0);
    place_init(&place, &scene.framing, &scene.arena);
    play(&scene, &direction, &place, 3.9);
    for (size_t i = 0; i < BANDS; ++i) {
        assert_near(place.on_axis[i], 0, 0.05);
        assert_near(place.off_axis[i], 0, 0.05);
    }
    scene_free(&scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_delay_is_found_against_a_louder_source),
        cmocka_unit_test(pan_and_polarity_are_found),
        cmocka_unit_test(a_second_singer_is_followed_within_a_phrase),
        cmocka_unit_test(the_beam_fills_while_the_voices_direction_sounds),
        cmocka_unit_test(equal_channels_say_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
