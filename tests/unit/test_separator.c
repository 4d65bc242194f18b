// SPDX-License-Identifier: GPL-3.0-or-later

/// The whole voice layer, on the synthetic song.

#include "base/simd.h"
#include "support/check.h"
#include "support/measure.h"
#include "support/scene.h"

#include <math.h>
#include <stdlib.h>

static const double RATE = 16000.0;
static const double SECONDS = 6.0;
static const double SEPARATED_DB = 4.0;

/// A stereo song with a gain on each stem of each channel.
static Song remixed(const float vocal[2], const float backing[2])
{
    const Song song = song_new(RATE, 2, SECONDS, 3);
    for (size_t c = 0; c < 2; ++c) {
        row_scale(song.vocal[c], vocal[c], song.frames);
        floats_copy(song.mix[c], song.vocal[c], song.frames);
        row_add(song.mix[c], backing[c], song.backing[c], song.frames);
    }
    return song;
}

static double sdr_at_gains(float left, float right, UnsingMode mode)
{
    const float gains[] = {left, right};
    return separate_sdr(remixed(gains, gains), mode);
}

static void every_mode_and_channel_count_separates(void** state)
{
    (void)state;
    const uint32_t counts[] = {1, 2, 3, 8};
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        for (size_t i = 0; i < sizeof(counts) / sizeof(counts[0]); ++i) {
            assert_at_least(separate_sdr(song_new(RATE, counts[i], SECONDS, 3), mode),
                            SEPARATED_DB);
        }
    }
}

static void the_rate_hardly_matters(void** state)
{
    (void)state;
    const double rates[] = {16000, 22050, 32000, 44100, 48000, 96000, 192000};
    double lowest = HUGE_VAL;
    double highest = 0.0;
    for (size_t i = 0; i < sizeof(rates) / sizeof(rates[0]); ++i) {
        const double sdr = separate_sdr(song_new(rates[i], 2, 2 * SECONDS, 3), UNSING_BALANCED);
        lowest = fmin(lowest, sdr);
        highest = fmax(highest, sdr);
    }
    assert_between(highest - lowest, 0, 0.5);
    assert_at_least(separate_sdr(song_new(UNSING_MIN_RATE, 2, SECONDS, 3), UNSING_LIVE),
                    SEPARATED_DB);
    assert_at_least(separate_sdr(song_new(UNSING_MAX_RATE, 1, SECONDS / 2, 3), UNSING_BALANCED),
                    SEPARATED_DB);
}

static void the_level_does_not_matter(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        const double expected = sdr_at_gains(1.0f, 1.0f, mode);
        assert_near(sdr_at_gains(1e-6f, 1e-6f, mode), expected, 0.01);
        assert_near(sdr_at_gains(3e4f, 3e4f, mode), expected, 0.01);
    }
}

static void a_voice_panned_to_one_side_separates(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        const Song song = remixed((const float[]){1.4f, 0.0f}, (const float[]){1.0f, 1.0f});
        assert_at_least(separate_sdr(song, mode), SEPARATED_DB + 2);
    }
}

static void one_silent_channel_separates_like_mono(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Song stereo = song_new(RATE, 2, SECONDS, 3);
        Song left = song_silent(RATE, 1, stereo.frames);
        floats_copy(left.mix[0], stereo.mix[0], stereo.frames);
        floats_copy(left.vocal[0], stereo.vocal[0], stereo.frames);
        song_free(&stereo);
        assert_near(sdr_at_gains(1.0f, 0.0f, mode), separate_sdr(left, mode), 0.2);
    }
}

static void opposite_polarity_makes_no_difference(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        assert_near(sdr_at_gains(1.0f, -1.0f, mode), sdr_at_gains(1.0f, 1.0f, mode), 0.1);
    }
}

static void channels_without_the_voice_are_spared(void** state)
{
    (void)state;
    Song stereo = song_new(RATE, 2, SECONDS, 3);
    Song film = song_silent(RATE, 6, stereo.frames);
    floats_copy(film.mix[0], stereo.backing[0], film.frames);
    floats_copy(film.mix[1], stereo.backing[1], film.frames);
    floats_copy(film.mix[2], stereo.vocal[0], film.frames);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Song result = separate_song(&film, mode, NULL);
        assert_at_least(measure_sdr(film.mix[2], result.vocal[2], film.frames), 10);
        for (size_t c = 0; c < 2; ++c) {
            assert_at_most(measure_level(result.vocal[c], film.frames),
                           measure_level(film.mix[c], film.frames) - 30);
        }
        song_free(&result);
    }
    song_free(&film);
    song_free(&stereo);
}

static double second_singers_sdr(const Song* duet, UnsingMode mode, float focus)
{
    VoiceControls controls = separate_controls();
    controls.focus = focus;
    Song result = separate_song(duet, mode, &controls);
    const size_t half = duet->frames / 2;
    const double sdr = measure_sdr(duet->vocal[1] + half, result.vocal[1] + half, half);
    song_free(&result);
    return sdr;
}

static void a_singer_who_answers_from_the_other_side_is_not_punished(void** state)
{
    (void)state;
    Song duet = song_new(RATE, 2, 8.0, 3);
    const size_t half = duet.frames / 2;
    floats_clear(duet.vocal[0] + half, half);
    floats_clear(duet.vocal[1], half);
    for (size_t c = 0; c < 2; ++c) {
        floats_copy(duet.mix[c], duet.vocal[c], duet.frames);
        row_add(duet.mix[c], 1.0f, duet.backing[c], duet.frames);
    }
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        const double unfocused = second_singers_sdr(&duet, mode, 0.0f);
        assert_at_least(second_singers_sdr(&duet, mode, 50.0f), fmax(unfocused - 1, SEPARATED_DB));
    }
    song_free(&duet);
}

typedef struct {
    double vocal;      ///< The level of the vocal bus, in dB
    double voice_left; ///< The gain of the true voice in the backing, in dB
} Levels;

static Levels levels_with(const Song* song, UnsingMode mode, VoiceControls controls)
{
    Song result = separate_song(song, mode, &controls);
    const float* voice = song->vocal[0];
    const double taken = (double)(row_dot(voice, result.vocal[0], song->frames) /
                                  row_dot(voice, voice, song->frames));
    const Levels levels = {measure_level(result.vocal[0], song->frames), 20.0 * log10(1.0 - taken)};
    song_free(&result);
    return levels;
}

static void sparsity_takes_less_for_voice(void** state)
{
    (void)state;
    Song song = song_new(RATE, 1, SECONDS / 2, 3);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        VoiceControls controls = separate_controls();
        const double usual = levels_with(&song, mode, controls).vocal;
        controls.sparsity = 4.0f;
        assert_at_most(levels_with(&song, mode, controls).vocal, usual - 0.2);
        controls.sparsity = 0.25f;
        assert_at_least(levels_with(&song, mode, controls).vocal, usual + 0.2);
    }
    song_free(&song);
}

static void every_step_of_strength_takes_out_more_voice(void** state)
{
    (void)state;
    Song song = song_new(RATE, 1, SECONDS / 2, 3);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        VoiceControls controls = separate_controls();
        controls.strength = 0.0f;
        Levels last = levels_with(&song, mode, controls);
        for (uint32_t strength = 10; strength <= 100; strength += 10) {
            controls.strength = (float)strength;
            const Levels levels = levels_with(&song, mode, controls);
            assert_between(levels.vocal - last.vocal, 0.01, 2.5);
            assert_between(last.voice_left - levels.voice_left, 0.5, 4);
            last = levels;
        }
    }
    song_free(&song);
}

static void the_cuts_bound_the_mask(void** state)
{
    (void)state;
    for (UnsingTarget target = UNSING_TARGET_VOICE; target <= UNSING_TARGET_FOREGROUND; ++target) {
        VoiceControls controls = separate_controls();
        controls.target = target;
        controls.low_cut = 600.0f;
        controls.high_cut = 2000.0f;
        Scene scene;
        scene_init(&scene, 1, 1.0);
        scene_note(&scene, (Note){.hz = 220, .start = 0.3, .vibrato = 0.02, .harmonics = 30});
        Separator* separator = separator_new(&scene.framing, NULL);
        ROW mask[2 * MAX_BINS] = {0};
        while (scene_next(&scene, 1.0)) {
            separator_step(separator, NULL, scene.frame, 0, &controls, mask);
        }
        const float bin_hz = scene.framing.bin_hz;
        for (size_t i = 0; i < scene.framing.bins; ++i) {
            const float hz = (float)i * bin_hz;
            const bool inside = hz > 600.0f - bin_hz / 2 && hz < 2000.0f + bin_hz / 2;
            assert_between(mask[i], inside ? 1e-20 : 0, inside);
        }
        separator_free(separator);
        scene_free(&scene);
    }
}

/// The song, with a whistle that sweeps up and down in place of its singer.
static Song instrumental(void)
{
    const Song song = song_new(RATE, 1, SECONDS, 3);
    for (size_t i = 0; i < song.frames; ++i) {
        const double turns = 2.0 * M_PI * (double)i / RATE;
        song.vocal[0][i] = (float)(0.1 * sin(2400 * turns + 400 * sin(2 * turns)));
        song.mix[0][i] = song.vocal[0][i] + song.backing[0][i];
    }
    return song;
}

static void the_foreground_takes_a_lead_instrument(void** state)
{
    (void)state;
    Song song = instrumental();
    VoiceControls controls = separate_controls();
    controls.target = UNSING_TARGET_FOREGROUND;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Song result = separate_song(&song, mode, &controls);
        const double sdr = measure_sdr(song.vocal[0], result.vocal[0], song.frames);
        assert_at_least(sdr, SEPARATED_DB);
        assert_true(sdr != separate_sdr(instrumental(), mode));
        song_free(&result);
    }
    song_free(&song);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mode_and_channel_count_separates),
        cmocka_unit_test(the_rate_hardly_matters),
        cmocka_unit_test(the_level_does_not_matter),
        cmocka_unit_test(a_voice_panned_to_one_side_separates),
        cmocka_unit_test(one_silent_channel_separates_like_mono),
        cmocka_unit_test(opposite_polarity_makes_no_difference),
        cmocka_unit_test(channels_without_the_voice_are_spared),
        cmocka_unit_test(a_singer_who_answers_from_the_other_side_is_not_punished),
        cmocka_unit_test(sparsity_takes_less_for_voice),
        cmocka_unit_test(every_step_of_strength_takes_out_more_voice),
        cmocka_unit_test(the_cuts_bound_the_mask),
        cmocka_unit_test(the_foreground_takes_a_lead_instrument),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
