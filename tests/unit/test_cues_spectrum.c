// SPDX-License-Identifier: GPL-3.0-or-later

/// The leveller, and the cues that look at the spectrum alone.

#include "support/check.h"
#include "support/scene.h"
#include "voice/cues/activity.h"
#include "voice/cues/dynamics.h"
#include "voice/cues/novelty.h"
#include "voice/cues/steadiness.h"

#include <math.h>

static double level_at(Scene* scene, double seconds)
{
    while (scene_next(scene, seconds)) {
    }
    return (double)scene->spectrum->level;
}

static void the_leveller_keeps_swells_and_follows_faders(void** state)
{
    (void)state;
    Scene scene;
    scene_init(&scene, 1, 7.0);
    scene_noise(&scene, 0.0, 3.0, (const float[]){0.1f, 0}, 0);
    scene_noise(&scene, 3.0, 3.3, (const float[]){0.3f, 0}, 0);
    scene_noise(&scene, 3.3, 4.0, (const float[]){1e5f, 0}, 0);
    assert_near(level_at(&scene, 2.9), 1, 0.2);
    assert_near(level_at(&scene, 3.15), 2.7, 0.6);
    while (scene_next(&scene, 4.0)) {
        assert_at_most(scene.spectrum->level, 10);
    }
    assert_near(level_at(&scene, 4.8), 1, 0.2);
    scene_free(&scene);
}

static void a_new_tone_is_novel_and_then_is_not(void** state)
{
    (void)state;
    Scene scene;
    Novelty novelty;
    scene_init(&scene, 1, 6.0);
    novelty_init(&novelty, &scene.layout, 1.0f, &scene.arena);
    scene_note(&scene, (Note){.hz = 500});
    scene_note(&scene, (Note){.hz = 1000, .start = 2.0});
    while (scene_next(&scene, 2.08)) {
        novelty_update(&novelty, &scene.layout, scene.spectrum);
    }
    assert_near(novelty.cell[scene_bin(&scene, 500)], 0, 0.2);
    assert_at_least(novelty.cell[scene_bin(&scene, 1000)], 2);
    while (scene_next(&scene, 6.0)) {
        novelty_update(&novelty, &scene.layout, scene.spectrum);
    }
    assert_near(novelty.cell[scene_bin(&scene, 1000)], 0, 0.2);
    scene_free(&scene);
}

static double most_drums(Scene* scene, Dynamics* dynamics, double seconds)
{
    double most = 0.0;
    while (scene_next(scene, seconds)) {
        dynamics_update(dynamics, &scene->layout, scene->spectrum);
        most = fmax(most, (double)dynamics->drums);
    }
    return most;
}

static void a_drum_raises_every_bin_and_a_syllable_a_few(void** state)
{
    (void)state;
    Scene scene;
    Dynamics dynamics;
    scene_init(&scene, 1, 3.0);
    dynamics_init(&dynamics, &scene.layout, &scene.arena);
    scene_noise(&scene, 0.0, 3.0, (const float[]){0.05f, 0}, 0);
    scene_note(&scene, (Note){.hz = 300, .start = 1.0, .end = 1.5, .gain = 0.17, .harmonics = 6});
    scene_noise(&scene, 2.0, 2.1, (const float[]){0.3f, 0}, 0);
    most_drums(&scene, &dynamics, 0.9);
    const double syllable = most_drums(&scene, &dynamics, 1.3);
    assert_at_least(dynamics.loudness[scene_bin(&scene, 600)], 2);
    assert_at_most(dynamics.loudness[scene_bin(&scene, 750)], 0.5);
    assert_at_least(dynamics.swell, 0.3);
    assert_at_least(most_drums(&scene, &dynamics, 2.2), syllable + 0.5);
    scene_free(&scene);
}

static void a_pure_tone_is_steady_and_vibrato_is_not(void** state)
{
    (void)state;
    Scene scene;
    Steadiness steadiness;
    scene_init(&scene, 2, 2.0);
    steadiness_init(&steadiness, &scene.layout, 0.2f, 1.0f, &scene.arena);
    scene_note(&scene, (Note){.hz = 710, .channel = 1});
    scene_note(&scene, (Note){.hz = 1500, .vibrato = 0.015});
    while (scene_next(&scene, 2.0)) {
        steadiness_update(&steadiness, &scene.layout, scene.spectrum);
    }
    const Agreement* agreements[] = {&steadiness.near, &steadiness.far, &steadiness.lasting};
    for (size_t i = 0; i < 3; ++i) {
        assert_at_least(agreements[i]->value[scene_bin(&scene, 710)], 0.48);
        assert_at_most(agreements[i]->value[scene_bin(&scene, 1500)], 0.1);
    }
    scene_free(&scene);
}

static void activity_spreads_a_guess_over_bins_and_frames(void** state)
{
    (void)state;
    Scene scene;
    Activity activity;
    scene_init(&scene, 1, 5.0);
    activity_init(&activity, &scene.layout, 0.5f, &scene.arena);
    scene_note(&scene, (Note){.hz = 1000});
    const size_t bin = scene_bin(&scene, 1000);
    ROW guess[MAX_BINS] = {0};
    ROW odds[MAX_BINS] = {0};
    row_shift(guess + bin - 2, 1.0f, 5);
    while (scene_next(&scene, 2.0)) {
        activity_guess(&activity, &scene.layout, scene.spectrum, guess);
        activity_confirm(&activity, &scene.layout, scene.spectrum->magnitude, odds);
    }
    assert_at_least(activity.around[bin + 5], 0.9);
    assert_near(activity.around[bin + 30], 0, 0);
    assert_near(activity.usual[bin], 0.5, 0.01);
    assert_near(activity.phrase, 0, 0.2);

    floats_clear(guess, MAX_BINS);
    assert_true(scene_next(&scene, 5.0));
    activity_guess(&activity, &scene.layout, scene.spectrum, guess);
    assert_between(activity.recent[bin], 0.5, 0.8);
    while (scene_next(&scene, 5.0)) {
        activity_guess(&activity, &scene.layout, scene.spectrum, guess);
    }
    assert_at_most(activity.phrase, -3);
    scene_free(&scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_leveller_keeps_swells_and_follows_faders),
        cmocka_unit_test(a_new_tone_is_novel_and_then_is_not),
        cmocka_unit_test(a_drum_raises_every_bin_and_a_syllable_a_few),
        cmocka_unit_test(a_pure_tone_is_steady_and_vibrato_is_not),
        cmocka_unit_test(activity_spreads_a_guess_over_bins_and_frames),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
