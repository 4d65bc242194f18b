// SPDX-License-Identifier: GPL-3.0-or-later

/// Changes while playing make no click.

#include "lv2/take.h"
#include "support/random.h"

#include <math.h>

enum { BLOCK = 256 };

static const double RATE = 48000.0;

// A sung vowel with only its low harmonics, over a bass note: any click stands far above it.
static Song smooth_song(double seconds)
{
    Song song = song_new(RATE, 1, seconds, 1);
    for (size_t i = 0; i < song.frames; ++i) {
        const double time = (double)i / RATE;
        const double phase = 2 * M_PI * 220 * time + 3 * sin(2 * M_PI * 5.5 * time) +
                             12 * sin(2 * M_PI * 0.9 * time);
        const double voice = 0.2 * sin(phase) + 0.2 * sin(2 * phase) + 0.1 * sin(3 * phase);
        const double onset = 0.5 - 0.5 * cos(M_PI * fmin(1.0, 20 * time));
        song.mix[0][i] = (float)(onset * (voice + 0.2 * sin(2 * M_PI * 55 * time)));
    }
    return song;
}

// The largest third difference. A step of height h shows as 2 h, and the song as 0.0002.
static double roughness(const float* samples, size_t count)
{
    double worst = 0.0;
    for (size_t i = 3; i < count; ++i) {
        const float third = samples[i] - 3 * samples[i - 1] + 3 * samples[i - 2] - samples[i - 3];
        worst = fmax(worst, fabs((double)third));
    }
    return worst;
}

static void expect_no_click(const Take* take, double gain)
{
    assert_at_least(measure_level(take->vocal[0], take->played), -35);
    assert_at_most(roughness(take->backing[0], take->played), 0.004 * gain);
    assert_at_most(roughness(take->vocal[0], take->played), 0.004);
}

static void play_for(Take* take, double seconds)
{
    take_run_until(take, take->played + take_frames(take, seconds), BLOCK);
}

static void expect_smooth_change(const Song* song, UnsingMode from, UnsingMode to)
{
    Take fresh = take_new(song, (HostConfig){0}, to);
    Take take = take_new(song, (HostConfig){0}, from);
    play_for(&take, 1.4);
    host_set(take.host, "mode", (float)to);
    take_run(&take, 1);
    assert_int_equal(take.latency, host_latency(fresh.host));

    take_run_all(&take, BLOCK);
    expect_no_click(&take, 1);
    assert_at_most(take_sum_error(&take, take_frames(&take, 1.45)), 1e-6);
    assert_near(host_get(take.host, "late"), 0, 0);
    take_free(&take);
    take_free(&fresh);
}

static void a_mode_change_is_smooth_and_reported_at_once(void** state)
{
    (void)state;
    Song song = smooth_song(2.6);
    for (uint32_t i = 0; i < MODES * MODES; ++i) {
        if (i / MODES != i % MODES) {
            expect_smooth_change(&song, (UnsingMode)(i / MODES), (UnsingMode)(i % MODES));
        }
    }
    song_free(&song);
}

static void a_longer_delay_replays_the_past_still_separated(void** state)
{
    (void)state;
    Song song = song_new(16000.0, 1, 7.0, 7);
    Take live = take_reference(&song, UNSING_LIVE);
    Take take = take_new(&song, (HostConfig){0}, UNSING_LIVE);
    play_for(&take, 2.0);
    host_set(take.host, "mode", UNSING_STUDIO);
    take_run_all(&take, BLOCK);

    const size_t replay = take_frames(&take, 2.05);
    const size_t count = take_frames(&take, 2.0) + take.latency - replay;
    assert_near(measure_difference(take.vocal[0] + replay,
                                   live.vocal[0] + replay - take.latency + live.latency, count),
                0, 0);
    assert_at_least(take_sdr(&take, 2.0, 7.0), SEPARATED_DB);
    take_free(&take);
    take_free(&live);
    song_free(&song);
}

static void so_are_changes_of_mode_and_period_in_quick_succession(void** state)
{
    (void)state;
    Song song = smooth_song(8.0);
    Take take = take_new(&song, (HostConfig){.period = 1024}, UNSING_LIVE);
    Random random = {1};
    while (take.played < take_frames(&take, 7.0)) {
        host_set(take.host, "mode", (float)random_below(&random, MODES));
        if (random_below(&random, 2)) {
            host_set(take.host, "host_period", (float)random_below(&random, 5000));
        }
        play_for(&take, 0.001 + 0.4 * pow(random_uniform(&random), 3));
    }
    const size_t settled = take.played + take_frames(&take, 0.25);
    take_run_all(&take, BLOCK);
    expect_no_click(&take, 1);
    assert_at_most(take_sum_error(&take, settled), 1e-6);
    take_free(&take);
    song_free(&song);
}

static void expect_smooth_switching(const char* symbol, float a, float b, double gain)
{
    Song song = smooth_song(1.5);
    Take take = take_new(&song, (HostConfig){0}, UNSING_LIVE);
    Random random = {2};
    for (uint32_t i = 0; take.played < song.frames; ++i) {
        host_set(take.host, symbol, i % 2 ? a : b);
        play_for(&take, 0.001 + 0.1 * random_uniform(&random));
    }
    expect_no_click(&take, gain);
    take_free(&take);
    song_free(&song);
}

static void so_are_bypass_and_jumps_of_any_control(void** state)
{
    (void)state;
    expect_smooth_switching("enabled", 0, 1, 1);
    expect_smooth_switching("backing_gain", -60, 12, 4);
    expect_smooth_switching("vocal_gain", -60, 12, 4);
    expect_smooth_switching("strength", 0, 100, 1);
    expect_smooth_switching("low_cut", 20, 1000, 1);
    expect_smooth_switching("host_period", 0, 4096, 1);
}

static void a_new_period_changes_the_delay_and_not_the_split(void** state)
{
    (void)state;
    static const float periods[] = {1500, 300, 0};
    Song song = song_new(16000.0, 1, 2.5, 7);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_BALANCED; ++mode) {
        Take reference = take_reference(&song, mode);
        Take take = take_new(&song, (HostConfig){0}, mode);
        play_for(&take, 0.5);
        for (size_t i = 0; i < sizeof(periods) / sizeof(periods[0]); ++i) {
            host_set(take.host, "host_period", periods[i]);
            const size_t faded = take.played + take_frames(&take, 0.02);
            play_for(&take, 0.5);
            const float* expected = reference.vocal[0] + faded - take.latency + reference.latency;
            assert_at_least(take.latency, periods[i]);
            assert_near(measure_difference(take.vocal[0] + faded, expected, take.played - faded), 0,
                        0);
            assert_at_most(take_sum_error(&take, faded), 1e-6);
        }
        assert_int_equal(take.latency, reference.latency);
        take_free(&take);
        take_free(&reference);
    }
    song_free(&song);
}

static void separation_goes_on_during_bypass(void** state)
{
    (void)state;
    Song song = song_new(16000.0, 1, 1.5, 7);
    Take reference = take_reference(&song, UNSING_BALANCED);
    Take take = take_new(&song, (HostConfig){0}, UNSING_BALANCED);
    host_set(take.host, "enabled", 0.0f);
    play_for(&take, 1.0);
    host_set(take.host, "enabled", 1.0f);
    take_run_all(&take, BLOCK);
    const size_t back = take_frames(&take, 1.05);
    assert_near(
        measure_difference(take.backing[0] + back, reference.backing[0] + back, song.frames - back),
        0, 0);
    take_free(&take);
    take_free(&reference);
    song_free(&song);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mode_change_is_smooth_and_reported_at_once),
        cmocka_unit_test(so_are_changes_of_mode_and_period_in_quick_succession),
        cmocka_unit_test(so_are_bypass_and_jumps_of_any_control),
        cmocka_unit_test(a_longer_delay_replays_the_past_still_separated),
        cmocka_unit_test(a_new_period_changes_the_delay_and_not_the_split),
        cmocka_unit_test(separation_goes_on_during_bypass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
