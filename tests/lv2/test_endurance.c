// SPDX-License-Identifier: GPL-3.0-or-later

/// Long runs. With the argument `long`, they take minutes: every mode, and 2^32 frames for real.
/// Without it the counters pass 2^32 all the same, since they start just below it.

#include "lv2/guard.h"
#include "lv2/take.h"
#include "support/process.h"

#include <string.h>

enum { LAP_SECONDS = 4, LAPS_PER_HOUR = 3600 / LAP_SECONDS, LAPS_COMPARED = 8, BLOCK = 4096 };
enum { LAPS_REMEMBERED = 64 }; // They fill the history

// Its band goes round five times in a lap, so that repeats are found and solved all the time.
static Song lap_song(double rate, uint32_t channels)
{
    Song song = song_new(rate, channels, LAP_SECONDS, 11);
    song_loop(&song, song.backing, LAP_SECONDS / 5.0);
    return song;
}

// Plays the song once more, and returns the vocal SDR of that lap.
static double lap(Take* take)
{
    take->played = 0;
    take_run_all(take, BLOCK);
    assert_at_most(take_sum_error(take, take->latency), 1e-6);
    return take_sdr(take, 0.0, LAP_SECONDS);
}

// Laps meet the hops at two phases in turn, at the rates used here, so they differ a little.
static double mean_of_laps(Take* take)
{
    double sum = 0.0;
    for (uint32_t i = 0; i < LAPS_COMPARED; ++i) {
        sum += lap(take);
    }
    return sum / LAPS_COMPARED;
}

static void play_laps(Take* take, uint64_t laps)
{
    for (uint64_t i = 0; i < laps; ++i) {
        take->played = 0;
        take_run_all(take, BLOCK);
    }
}

// Between the laps that are compared, `middle` is played `laps` times. Returns the early SDR.
static double expect_no_drift(const Song* song, UnsingMode mode, const Song* middle, uint64_t laps,
                              bool repeats)
{
    Take take = take_new(song, (HostConfig){0}, mode);
    host_set(take.host, "repeats", repeats);
    const uint64_t settling = repeats ? LAPS_REMEMBERED : LAPS_COMPARED;
    for (uint64_t i = 0; i < settling; ++i) {
        lap(&take);
    }
    const double early = mean_of_laps(&take);
    const uint32_t latency = take.latency;
    const int64_t allocations = guard_allocations();
    const size_t resident = process_resident();

    take.song = middle;
    play_laps(&take, laps);
    take.song = song;
    play_laps(&take, settling);

    assert_at_least(early, SEPARATED_DB);
    assert_near(mean_of_laps(&take), early, 0.3);
    assert_int_equal(take.latency, latency);
    assert_near(host_get(take.host, "late"), 0, 0);
    assert_int_equal(guard_allocations(), allocations);
    assert_at_most(process_resident(), resident + (1U << 20U));
    take_free(&take);
    return early;
}

static void an_hour_shows_no_drift(void** state)
{
    (void)state;
#ifdef SANITIZED
    const uint64_t laps = LAPS_PER_HOUR / 20; // Sanitizers are slow, and learn nothing new later
#else
    const uint64_t laps = LAPS_PER_HOUR;
#endif
    Song song = lap_song(12000.0, 1);
    // The voice comes round with each lap, so the repeats must do no harm, and need gain nothing.
    const double without = expect_no_drift(&song, UNSING_BALANCED, &song, laps, false);
    assert_at_least(expect_no_drift(&song, UNSING_BALANCED, &song, laps, true), without - 0.2);
    song_free(&song);
}

static void nor_does_an_hour_of_stereo_in_any_mode(void** state)
{
    (void)state;
    Song song = lap_song(48000.0, 2);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        expect_no_drift(&song, mode, &song, LAPS_PER_HOUR, true);
    }
    song_free(&song);
}

static void nor_do_more_frames_than_32_bits_count(void** state)
{
    (void)state;
    Song song = lap_song(384000.0, 1);
    Song silence = song_new(384000.0, 1, LAP_SECONDS, 11);
    memset(silence.mix[0], 0, silence.frames * sizeof(float));
    expect_no_drift(&song, UNSING_BALANCED, &silence, UINT32_MAX / song.frames + 1, true);
    song_free(&song);
    song_free(&silence);
}

int main(int argc, char** argv)
{
    const struct CMUnitTest brief[] = {cmocka_unit_test(an_hour_shows_no_drift)};
    const struct CMUnitTest lengthy[] = {
        cmocka_unit_test(nor_does_an_hour_of_stereo_in_any_mode),
        cmocka_unit_test(nor_do_more_frames_than_32_bits_count),
    };
    guard_install();
    return argc > 1 && strcmp(argv[1], "long") == 0 ? cmocka_run_group_tests(lengthy, NULL, NULL)
                                                    : cmocka_run_group_tests(brief, NULL, NULL);
}
