// SPDX-License-Identifier: GPL-3.0-or-later

/// What comes out, and when.

#include "lv2/take.h"

#include <math.h>
#include <stdlib.h>

static void expect_separation(double rate, uint32_t channels, UnsingMode mode)
{
    Song song = song_new(rate, channels, mode == UNSING_STUDIO ? 3.0 : 2.0, 1);
    Take take = take_new(&song, (HostConfig){.period = 512}, mode);
    take_run_all(&take, 512);
    assert_at_most(take_sum_error(&take, 0), 1e-6);
    assert_at_least(take_sdr(&take, 0.5, 3.0), SEPARATED_DB);
    assert_near(host_get(take.host, "late"), 0, 0);
    assert_between(host_get(take.host, "load"), 1e-3, 100);
    take_free(&take);
    song_free(&song);
}

static void every_variant_separates_and_sums_to_the_delayed_input(void** state)
{
    (void)state;
    for (uint32_t i = 0; i < VARIANTS * MODES; ++i) {
        expect_separation(22050.0, VARIANT_CHANNELS[i / MODES], (UnsingMode)(i % MODES));
    }
}

static void so_does_every_rate(void** state)
{
    (void)state;
    static const double rates[] = {8000.0, 44100.0, 96000.0, 384000.0};
    for (uint32_t i = 0; i < 4 * MODES; ++i) {
        expect_separation(rates[i / MODES], 1, (UnsingMode)(i % MODES));
    }
}

static Take blend(const Song* song, bool insert, UnsingMode mode)
{
    Take take = take_new(song, (HostConfig){.insert = insert}, mode);
    host_set(take.host, "vocal_gain", -12.0f);
    take_run_until(&take, song->frames - 4000, 512);
    host_set(take.host, "backing_gain", -6.0f);
    take_run_all(&take, 512);
    return take;
}

static void an_insert_gives_the_bits_of_the_first_bus(void** state)
{
    (void)state;
    for (uint32_t i = 0; i < 2 * MODES; ++i) {
        Song song = song_new(16000.0, 1 + i / MODES, 1.6, 1);
        Take both = blend(&song, false, (UnsingMode)(i % MODES));
        Take insert = blend(&song, true, (UnsingMode)(i % MODES));
        assert_int_equal(insert.latency, both.latency);
        for (uint32_t channel = 0; channel < song.channels; ++channel) {
            assert_at_least(measure_level(insert.backing[channel], song.frames), -50);
            assert_memory_equal(insert.backing[channel], both.backing[channel],
                                song.frames * sizeof(float));
        }
        take_free(&both);
        take_free(&insert);
        song_free(&song);
    }
}

// The buses would sum to the input even if the vocal were early or late.
static void the_vocal_has_the_reported_latency_to_the_sample(void** state)
{
    (void)state;
    Song song = song_new(16000.0, 1, 3.0, 2);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Take take = take_reference(&song, mode);
        const float* vocal = take.vocal[0] + take.latency;
        const size_t count = song.frames - take.latency - 1;
        const double aligned = measure_sdr(song.vocal[0], vocal, count);
        assert_true(aligned > measure_sdr(song.vocal[0], vocal - 1, count));
        assert_true(aligned > measure_sdr(song.vocal[0], vocal + 1, count));
        take_free(&take);
    }
    song_free(&song);
}

static double latency_seconds(HostConfig config, UnsingMode mode)
{
    config.channels = 1;
    Host* host = host_new(&config);
    assert_non_null(host);
    host_set(host, "mode", (float)mode);
    const double seconds = host_latency(host) / config.rate;
    host_free(host);
    return seconds;
}

static void latency_keeps_its_limits(void** state)
{
    (void)state;
    assert_at_most(latency_seconds((HostConfig){.rate = 48000, .period = 128}, UNSING_LIVE), 0.02);
    assert_at_most(latency_seconds((HostConfig){.rate = 44100, .period = 1024}, UNSING_BALANCED),
                   0.12);

    static const double rates[] = {8000, 11025, 44100, 48000, 88200, 192000, 384000};
    for (size_t i = 0; i < sizeof(rates) / sizeof(rates[0]); ++i) {
        const HostConfig unstated = {.rate = rates[i], .bare = true};
        const HostConfig slowest = {.rate = rates[i], .period = (int32_t)(rates[i] / 10)};
        assert_at_most(latency_seconds(unstated, UNSING_LIVE), 0.02);
        assert_at_most(latency_seconds(unstated, UNSING_BALANCED), 0.12);
        assert_at_most(latency_seconds(slowest, UNSING_STUDIO), 1.0);
    }
}

static double live_latency(int32_t period, int32_t longest)
{
    return latency_seconds((HostConfig){.rate = 48000, .period = period, .longest = longest},
                           UNSING_LIVE);
}

static void latency_follows_only_a_plausible_period(void** state)
{
    (void)state;
    assert_at_least(live_latency(1024, 0), live_latency(128, 0) + 512 / 48000.0);
    assert_near(live_latency(0, 1024), live_latency(1024, 0), 0);
    assert_near(live_latency(128, 4096), live_latency(128, 0), 0);
    assert_at_least(live_latency(8192, 0), 8192 / 48000.0);
    assert_near(live_latency(16384, 0), live_latency(0, 0), 0);
    assert_near(live_latency(0, 8192), live_latency(0, 0), 0);
    assert_near(live_latency(0, 1048576), live_latency(0, 0), 0);
    assert_near(live_latency(INT32_MAX, 0), live_latency(0, 0), 0);
    assert_near(live_latency(-1, 0), live_latency(0, 0), 0);
}

static void host_period_overrules_the_host_unless_it_is_zero(void** state)
{
    (void)state;
    static const int32_t cases[][2] = {{128, 128}, {2048, 2048}, {8192, 8192}, {0, 1024}};
    Host* host = host_new(&(HostConfig){.rate = 48000, .channels = 1, .period = 1024});
    host_set(host, "mode", UNSING_LIVE);
    for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); ++i) {
        host_set(host, "host_period", (float)cases[i][0]);
        assert_near(host_latency(host) / 48000.0, live_latency(cases[i][1], 0), 0);
    }
    host_free(host);
}

static void rates_beyond_the_limits_are_refused(void** state)
{
    (void)state;
    static const double rates[] = {0.0, -48000.0, 7999.0, 384001.0, (double)NAN};
    for (size_t i = 0; i < sizeof(rates) / sizeof(rates[0]); ++i) {
        assert_null(host_new(&(HostConfig){.rate = rates[i], .channels = 2}));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_variant_separates_and_sums_to_the_delayed_input),
        cmocka_unit_test(so_does_every_rate),
        cmocka_unit_test(an_insert_gives_the_bits_of_the_first_bus),
        cmocka_unit_test(the_vocal_has_the_reported_latency_to_the_sample),
        cmocka_unit_test(latency_keeps_its_limits),
        cmocka_unit_test(latency_follows_only_a_plausible_period),
        cmocka_unit_test(host_period_overrules_the_host_unless_it_is_zero),
        cmocka_unit_test(rates_beyond_the_limits_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
