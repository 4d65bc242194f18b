// SPDX-License-Identifier: GPL-3.0-or-later

/// The synthetic song and the measures, on which other tests rely.

#include "support/check.h"
#include "support/measure.h"
#include "support/song.h"

#include <math.h>

static void measures_match_known_values(void** state)
{
    (void)state;
    const float truth[] = {1.0F, -1.0F, 1.0F, -1.0F};
    const float estimate[] = {0.9F, -0.9F, 1.1F, -1.1F};
    const float broken[] = {NAN, 0.0F, 5.0F, 0.0F};
    assert_near(measure_level(truth, 4), 0.0, 1e-9);
    assert_near(measure_sdr(truth, estimate, 4), 20.0, 1e-4);
    assert_near(measure_difference(truth, estimate, 4), 0.1, 1e-6);
    assert_true(isnan(measure_difference(truth, broken, 4)));
    assert_true(isnan(measure_sdr(truth, broken, 4)));
}

static void stems_are_about_equally_loud_and_the_voice_rests(void** state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 4; ++seed) {
        Song song = song_new(16000.0, 2, 4.0, seed);
        assert_near(measure_level(song.vocal[0], song.frames), -24.0, 3.0);
        assert_near(measure_level(song.backing[0], song.frames), -24.0, 3.0);
        assert_at_most(measure_level(song.vocal[0] + song.frames - 4000, 4000), -100.0);
        assert_at_most(measure_difference(song.vocal[0], song.vocal[1], song.frames), 0.0);
        assert_at_most(measure_sdr(song.backing[0], song.backing[1], song.frames), 10.0);
        song_free(&song);
    }
}

static void every_rate_and_length_has_the_same_music(void** state)
{
    (void)state;
    Song low = song_new(8000.0, 1, 5.0, 7);
    Song high = song_new(384000.0, 1, 0.5, 7);
    const size_t frames = high.frames / 48;
    for (size_t i = 0; i < frames; ++i) {
        high.mix[0][i] = high.mix[0][48 * i];
    }
    assert_at_least(measure_sdr(low.mix[0], high.mix[0], frames), 15.0);
    song_free(&low);
    song_free(&high);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(measures_match_known_values),
        cmocka_unit_test(stems_are_about_equally_loud_and_the_voice_rests),
        cmocka_unit_test(every_rate_and_length_has_the_same_music),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
