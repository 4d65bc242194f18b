// SPDX-License-Identifier: GPL-3.0-or-later

/// The leveller, and the cues that look at the spectrum alone.

#include "support/check.h"
#include "support/scene.h"
#include "voice/features.h"

#include <math.h>

static double level_of(const Scene* scene)
{
    return (double)row_sum(scene->spectrum->magnitude, BODY_BINS) / BODY_BINS;
}

static double level_at(Scene* scene, double seconds)
{
    while (scene_next(scene, seconds)) {
    }
    return level_of(scene);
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
        assert_at_most(level_of(&scene), 10);
    }
    assert_near(level_at(&scene, 4.8), 1, 0.2);
    scene_free(&scene);
}

/// The level just after noise has fallen by 26 dB. It may have paused at that depth a second
/// before.
static double level_after_a_fall(bool has_paused)
{
    Scene scene;
    scene_init(&scene, 1, 4.5);
    scene_noise(&scene, 0.0, 4.5, (const float[]){0.05f, 0}, 0);
    scene_noise(&scene, 0.0, has_paused ? 1.8 : 2.0, (const float[]){1.0f, 0}, 0);
    scene_noise(&scene, 2.0, 3.0, (const float[]){1.0f, 0}, 0);
    const double level = level_at(&scene, 3.1);
    scene_free(&scene);
    return level;
}

static void the_leveller_tells_a_fall_from_another_pause(void** state)
{
    (void)state;
    assert_near(level_after_a_fall(false), 1, 0.4);
    assert_at_most(level_after_a_fall(true), 0.1);
}

static void a_pure_tone_is_steady_and_vibrato_is_not(void** state)
{
    (void)state;
    Scene scene;
    PhaseCues cues;
    scene_init(&scene, 2, 2.0);
    phase_init(&cues, &scene.framing, &scene.arena);
    scene_note(&scene, (Note){.hz = 710, .channel = 1});
    scene_note(&scene, (Note){.hz = 1500, .vibrato = 0.015});
    const size_t pure = scene_bin(&scene, 710);
    const size_t sung = scene_bin(&scene, 1500);
    double widest_bend = 0.0;
    while (scene_next(&scene, 2.0)) {
        phase_update(&cues, &scene.framing, scene.spectrum);
        widest_bend = fmax(widest_bend, (double)cues.bend.im[sung]);
    }
    const Steadiness* kinds[] = {&cues.near, &cues.far, &cues.lasting};
    for (size_t i = 0; i < 3; ++i) {
        assert_at_least(kinds[i]->value[pure], 0.98);
        assert_at_most(kinds[i]->value[sung], 0.6);
    }
    assert_near(cues.bend.re[pure], 1, 0.01);
    assert_at_least(widest_bend, 0.9);
    scene_free(&scene);
}

/// The angle of the slope at 1 kHz in the last frame, after a click `age` windows before its end.
static double slope_after_click(double age)
{
    Scene scene;
    PhaseCues cues;
    scene_init(&scene, 1, 0.2);
    phase_init(&cues, &scene.framing, &scene.arena);
    const size_t end = scene.song.frames / scene.framing.hop * scene.framing.hop;
    scene.song.mix[0][end - (size_t)(age * scene.framing.window)] = 10.0f;
    while (scene_next(&scene, 0.2)) {
        phase_update(&cues, &scene.framing, scene.spectrum);
    }
    const size_t bin = scene_bin(&scene, 1000);
    scene_free(&scene);
    return atan2((double)cues.slope.im[bin], (double)cues.slope.re[bin]);
}

static void the_slope_tells_when_in_the_frame_a_sound_is(void** state)
{
    (void)state;
    assert_near(slope_after_click(0.25), M_PI / 2, 0.05);
    assert_near(slope_after_click(0.75), -M_PI / 2, 0.05);
}

static void the_backing_mean_ignores_the_voice_unless_it_never_ends(void** state)
{
    (void)state;
    const Framing framing = framing_for(UNSING_BALANCED, 48000.0, 1);
    BackingMean backing_mean;
    backing_mean_init(&backing_mean, &framing, 1.0f);
    ROW values[BANDS] = {0};
    ROW guess[BANDS] = {0};
    row_shift(values, 1.0f, BANDS);
    for (uint32_t frame = 0; frame < framing_hops(&framing, 20.0f); ++frame) {
        if (frame == framing_hops(&framing, 2.0f)) {
            assert_near(backing_mean.mean[0], 1, 1e-5);
            row_shift(values, 4.0f, BANDS);
            guess[0] = 1.0f;
        } else if (frame == framing_hops(&framing, 4.0f)) {
            assert_near(backing_mean.mean[0], 1, 0.1);
            assert_at_least(backing_mean.mean[1], 4.4);
        }
        backing_mean_update(&backing_mean, values, guess);
    }
    assert_near(backing_mean.mean[0], 5, 0.01);
}

static void bands_keep_a_ramp_at_every_rate(void** state)
{
    (void)state;
    const double rates[] = {UNSING_MIN_RATE, 11025, 16000, 32000, 44100, UNSING_MAX_RATE};
    for (size_t r = 0; r < sizeof(rates) / sizeof(rates[0]); ++r) {
        const Framing framing = framing_for(UNSING_LIVE, rates[r], 1);
        ROW bins[MAX_BINS];
        ROW bands[BANDS];
        for (size_t i = 0; i < MAX_BINS; ++i) {
            bins[i] = i < framing.stride ? (float)i : NAN;
        }
        bands_from_bins(bands, bins, &framing);
        assert_true(isfinite(row_sum(bands, BANDS)));
        bins_from_bands(bins, bands, &framing);
        for (size_t i = 0; i + 32 < framing.stride; ++i) {
            assert_near(bins[i], (double)i, i < FINE_BINS ? 0 : (double)i / 28);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_leveller_keeps_swells_and_follows_faders),
        cmocka_unit_test(the_leveller_tells_a_fall_from_another_pause),
        cmocka_unit_test(a_pure_tone_is_steady_and_vibrato_is_not),
        cmocka_unit_test(the_slope_tells_when_in_the_frame_a_sound_is),
        cmocka_unit_test(the_backing_mean_ignores_the_voice_unless_it_never_ends),
        cmocka_unit_test(bands_keep_a_ramp_at_every_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
