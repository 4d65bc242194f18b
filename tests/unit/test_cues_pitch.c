// SPDX-License-Identifier: GPL-3.0-or-later

/// The combs, the pitch tracker, and what is heard between the harmonics.

#include "support/check.h"
#include "support/scene.h"
#include "voice/cues/backdrop.h"
#include "voice/cues/pitch.h"

#include <math.h>

enum { LAG = 4 };

// The fitted exponent suits a guess that has emptied the gaps between harmonics. Here there is
// none.
static const float EXPONENT = 0.4f;

typedef struct {
    Scene scene;
    Combs combs;
    PitchTracker tracker;
    Backdrop backdrop;
    Pitch pitch;
    ROW comb[MAX_BINS];
} Listener;

static void listener_init(Listener* listener, double seconds)
{
    Scene* scene = &listener->scene;
    scene_init(scene, 1, seconds);
    scene->tuning.pitch.exponent = EXPONENT;
    combs_init(&listener->combs, &scene->layout, &scene->tuning.pitch, &scene->arena);
    pitch_init(&listener->tracker, &scene->layout, &scene->tuning.pitch, LAG, &scene->arena);
    backdrop_init(&listener->backdrop, &scene->layout, 1.0f, &scene->arena);
    scene_noise(scene, 0.0, seconds, (const float[]){0.05f, 0}, 0);
}

static void listen_until(Listener* listener, double seconds)
{
    const VoiceLayout* layout = &listener->scene.layout;
    ROW everything[MAX_BINS] = {0};
    row_shift(everything, 1.0f, MAX_BINS);
    while (scene_next(&listener->scene, seconds)) {
        const float* magnitude = listener->scene.spectrum->magnitude;
        ROW salience[PITCHES];
        combs_match(&listener->combs, layout, magnitude, everything, salience);
        pitch_update(&listener->tracker, salience);
        pitch_read(&listener->tracker, 0, &listener->pitch);
        combs_blend(&listener->combs, layout, listener->pitch.belief, listener->comb);
        backdrop_update(&listener->backdrop, layout, magnitude, listener->comb,
                        listener->pitch.clarity);
    }
}

static double cents_from(const Pitch* pitch, double hz)
{
    double step = 0.0;
    for (size_t k = 0; k < PITCHES; ++k) {
        step += (double)k * (double)pitch->belief[k];
    }
    return 1200.0 * (step / PITCHES_PER_OCTAVE - log2(hz / LOWEST_PITCH_HZ));
}

static void notes_from_bass_to_soprano_are_found_in_noise(void** state)
{
    (void)state;
    const double notes[] = {87.3, 131.0, 220.0, 415.0, 880.0};
    for (size_t i = 0; i < sizeof(notes) / sizeof(notes[0]); ++i) {
        Listener listener;
        listener_init(&listener, 1.0);
        const uint32_t harmonics = (uint32_t)(3600 / notes[i]);
        scene_note(&listener.scene, (Note){.hz = notes[i], .start = 0.5, .harmonics = harmonics});
        listen_until(&listener, 0.5);
        assert_at_most(listener.pitch.clarity, 0.3);
        listen_until(&listener, 1.0);
        assert_near(cents_from(&listener.pitch, notes[i]), 0, 20);
        assert_at_least(listener.pitch.clarity, 0.5);
        assert_at_least(listener.pitch.certainty, 0.9);
        scene_free(&listener.scene);
    }
}

static void the_comb_lies_on_the_harmonics(void** state)
{
    (void)state;
    Listener listener;
    Scene* scene = &listener.scene;
    listener_init(&listener, 0.5);
    scene_note(scene, (Note){.hz = 250, .harmonics = 10});
    listen_until(&listener, 0.5);
    assert_at_least(listener.comb[scene_bin(scene, 750)], 0.8);
    assert_at_most(listener.comb[scene_bin(scene, 875)], 0.01);
    assert_near(listener.comb[scene_bin(scene, 7000)], COMB_NEUTRAL, 0);

    ROW row[MAX_BINS];
    combs_below(&scene->layout, listener.pitch.belief, row);
    assert_near(row[scene_bin(scene, 125)], 1, 0.01);
    assert_near(row[scene_bin(scene, 250)], 0, 0.01);
    combs_contrast(&scene->layout, listener.comb, scene->spectrum->magnitude, row);
    assert_at_least(row[scene_bin(scene, 1500)], 1.5);
    assert_near(row[scene_bin(scene, 4000)], 0, 0.7);
    scene_free(scene);
}

static void later_frames_bridge_a_gap(void** state)
{
    (void)state;
    Listener listener;
    listener_init(&listener, 0.1);
    ROW salience[PITCHES] = {0};
    pitch_update(&listener.tracker, salience);
    pitch_read(&listener.tracker, 0, &listener.pitch);
    assert_at_most(listener.pitch.certainty, 0.05);
    salience[90] = 1.0f;
    pitch_update(&listener.tracker, salience);
    pitch_read(&listener.tracker, 1, &listener.pitch);
    assert_at_least(listener.pitch.certainty, 0.25);
    assert_near(cents_from(&listener.pitch, LOWEST_PITCH_HZ * exp2(90.0 / PITCHES_PER_OCTAVE)), 0,
                25);
    scene_free(&listener.scene);
}

static void the_singers_range_is_learnt_but_can_be_left(void** state)
{
    (void)state;
    Listener listener;
    listener_init(&listener, 3.2);
    scene_note(&listener.scene, (Note){.hz = 150, .end = 3.0, .harmonics = 20});
    scene_note(&listener.scene, (Note){.hz = 560, .start = 3.0, .harmonics = 6});
    listen_until(&listener, 3.0);
    assert_near(listener.pitch.familiarity, 0, 0.1);
    listen_until(&listener, 3.2);
    assert_near(cents_from(&listener.pitch, 560), 0, 20);
    assert_at_most(listener.pitch.familiarity, -1.5);
    scene_free(&listener.scene);
}

static void a_held_note_stays_above_the_backdrop_and_a_drone_does_not(void** state)
{
    (void)state;
    Listener listener;
    Scene* scene = &listener.scene;
    listener_init(&listener, 3.0);
    scene_note(scene, (Note){.hz = 250, .start = 1.0, .harmonics = 14});
    scene_note(scene, (Note){.hz = 625, .start = 1.0});
    listen_until(&listener, 3.0);
    assert_at_least(listener.backdrop.above[scene_bin(scene, 750)], 1.2);
    assert_near(listener.backdrop.above[scene_bin(scene, 625)], 0, 0.4);
    scene_free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notes_from_bass_to_soprano_are_found_in_noise),
        cmocka_unit_test(the_comb_lies_on_the_harmonics),
        cmocka_unit_test(later_frames_bridge_a_gap),
        cmocka_unit_test(the_singers_range_is_learnt_but_can_be_left),
        cmocka_unit_test(a_held_note_stays_above_the_backdrop_and_a_drone_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
