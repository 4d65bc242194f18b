// SPDX-License-Identifier: GPL-3.0-or-later

/// Every control acts and stays in range, and the presets set them well.

#include "lv2/take.h"

#include <math.h>
#include <string.h>

static Song song;
static Take references[MODES];

static Take take_with(const char* symbol, float value, UnsingMode mode)
{
    Take take = take_new(&song, (HostConfig){0}, mode);
    host_set(take.host, symbol, value);
    take_run_all(&take, 512);
    return take;
}

static void every_control_acts_in_every_mode(void** state)
{
    (void)state;
    static const struct {
        const char* symbol;
        float value;
    } changes[] = {{"backing_gain", -6}, {"vocal_gain", -6}, {"strength", 80},  {"low_cut", 600},
                   {"high_cut", 1500},   {"sparsity", 2},    {"iterations", 9}, {"enabled", 0},
                   {"focus", 100},       {"harmonies", 1},   {"scene", 1}};
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        for (size_t i = 0; i < sizeof(changes) / sizeof(changes[0]); ++i) {
            Take take = take_new(&song, (HostConfig){0}, mode);
            take_run_until(&take, 3000, 512);
            host_set(take.host, changes[i].symbol, changes[i].value);
            take_run_all(&take, 512);
            if (measure_difference(take.backing[0], references[mode].backing[0], song.frames) <
                1e-4) {
                fail_msg("%s does nothing in mode %d", changes[i].symbol, mode);
            }
            take_free(&take);
        }
    }
}

static void live_delay_shortens_live_alone_at_any_period_and_the_buses_still_sum(void** state)
{
    (void)state;
    for (uint32_t delay = UNSING_LIVE_DELAY_SHORT; delay <= UNSING_LIVE_DELAY_NONE; ++delay) {
        for (int32_t period = 32; period <= 2048; period *= 8) {
            Take take = take_new(&song, (HostConfig){.period = period}, UNSING_LIVE);
            host_set(take.host, "live_delay", (float)delay);
            take_run_all(&take, (uint32_t)period);
            assert_int_equal(take.latency, delay == UNSING_LIVE_DELAY_SHORT ? 32 : 0); // 2 ms
            assert_at_most(take_sum_error(&take, 0), 1e-6);
            assert_at_least(measure_level(take.vocal[0], song.frames), -40);
            take_free(&take);
        }
        Take take = take_with("live_delay", (float)delay, UNSING_BALANCED);
        assert_int_equal(take.latency, references[UNSING_BALANCED].latency);
        assert_true(take_equals(&take, &references[UNSING_BALANCED]));
        take_free(&take);
    }
}

static void expect_same(const char* symbol, float wild, float tame)
{
    Take a = take_with(symbol, wild, UNSING_BALANCED);
    Take b = take_with(symbol, tame, UNSING_BALANCED);
    if (!take_equals(&a, &b)) {
        fail_msg("%s = %g differs from %g", symbol, (double)wild, (double)tame);
    }
    take_free(&a);
    take_free(&b);
}

static void values_out_of_range_are_clamped_and_nan_is_the_default(void** state)
{
    (void)state;
    static const char* const symbols[] = {
        "backing_gain", "vocal_gain", "mode",  "strength", "low_cut",     "high_cut", "sparsity",
        "iterations",   "enabled",    "focus", "target",   "host_period", "scene"};
    Host* host = host_new(&(HostConfig){.rate = song.rate, .channels = song.channels});
    float low[HOST_MAX_PORTS];
    float high[HOST_MAX_PORTS];
    float initial[HOST_MAX_PORTS];
    lilv_plugin_get_port_ranges_float(host->plugin, low, high, initial);
    for (size_t i = 0; i < sizeof(symbols) / sizeof(symbols[0]); ++i) {
        const uint32_t port = host_port(host, symbols[i]);
        expect_same(symbols[i], -1e30f, low[port]);
        expect_same(symbols[i], INFINITY, high[port]);
        expect_same(symbols[i], NAN, initial[port]);
    }
    expect_same("enabled", 0.1f, 1.0f);
    expect_same("mode", 1.9f, UNSING_STUDIO);
    host_free(host);
}

static void the_first_bus_mixes_and_the_second_is_always_the_vocal(void** state)
{
    (void)state;
    const Take* plain = &references[UNSING_BALANCED];
    Take take = take_new(&song, (HostConfig){0}, UNSING_BALANCED);
    host_set(take.host, "backing_gain", -20.0f);
    host_set(take.host, "vocal_gain", 6.0f);
    take_run_all(&take, 512);
    for (size_t i = 0; i < song.frames; ++i) {
        const double mix =
            0.1 * (double)plain->backing[1][i] + pow(10, 0.3) * (double)plain->vocal[1][i];
        assert_near(take.backing[1][i], mix, 1e-6);
    }
    assert_memory_equal(take.vocal[1], plain->vocal[1], song.frames * sizeof(float));
    take_free(&take);

    take = take_with("backing_gain", -60.0f, UNSING_BALANCED);
    assert_true(isinf(measure_level(take.backing[0], song.frames)));
    take_free(&take);
}

static void bypass_is_the_input_with_the_same_delay(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Take take = take_new(&song, (HostConfig){0}, mode);
        host_set(take.host, "enabled", 0.0f);
        host_set(take.host, "backing_gain", -6.0f);
        take_run_all(&take, 512);
        assert_int_equal(take.latency, references[mode].latency);
        assert_near(take_sum_error(&take, 0), 0, 0);
        assert_true(isinf(measure_level(take.vocal[0], song.frames)));
        take_free(&take);
    }
}

typedef struct {
    const char* label;
    float backing_gain, vocal_gain, mode, strength, low_cut, high_cut;
    float harmonies, live_delay, scene;
} ReleasedPreset;

static const ReleasedPreset RELEASED_PRESETS[] = {
    {"Karaoke", 0, -60, 1, 80, 80, 16000, 0, 0, 0},
    {"Acapella", -60, 0, 2, 50, 80, 16000, 0, 0, 0},
    {"Guide vocal", 0, -12, 1, 60, 80, 16000, 0, 0, 0},
    {"Vocal up", -3, 3, 1, 50, 80, 16000, 0, 0, 0},
    {"Live suppression", 0, -60, 0, 85, 80, 16000, 0, 0, 0},
    {"Karaoke with harmonies", 0, -60, 1, 75, 80, 16000, 1, 0, 0},
    {"Microphone", -60, 0, 0, 70, 20, 20000, 0, 1, 0},
    {"Mute speech", 0, -60, 0, 75, 80, 16000, 0, 0, 1},
};

static void expect_preset(Host* host, const ReleasedPreset* preset)
{
    static const float kept = 0.5f;
    const struct {
        const char* symbol;
        float value;
    } expected[] = {{"backing_gain", preset->backing_gain},
                    {"vocal_gain", preset->vocal_gain},
                    {"mode", preset->mode},
                    {"strength", preset->strength},
                    {"low_cut", preset->low_cut},
                    {"high_cut", preset->high_cut},
                    {"harmonies", preset->harmonies},
                    {"live_delay", preset->live_delay},
                    {"scene", preset->scene},
                    {"sparsity", 1},
                    {"iterations", 0},
                    {"focus", 50},
                    {"target", 0},
                    {"repeats", 1},
                    {"render", kept},
                    {"enabled", kept},
                    {"host_period", kept}};
    for (size_t i = 0; i < sizeof(expected) / sizeof(expected[0]); ++i) {
        host_set(host, expected[i].symbol, kept);
    }
    assert_true(host_load_preset(host, preset->label));
    for (size_t i = 0; i < sizeof(expected) / sizeof(expected[0]); ++i) {
        assert_near(host_get(host, expected[i].symbol), expected[i].value, 0);
    }
}

static void every_variant_has_every_preset(void** state)
{
    (void)state;
    for (uint32_t variant = 0; variant < VARIANTS + INSERTS; ++variant) {
        Host* host = host_new(&(HostConfig){
            .rate = 8000, .channels = VARIANT_CHANNELS[variant], .insert = variant >= VARIANTS});
        for (size_t i = 0; i < sizeof(RELEASED_PRESETS) / sizeof(RELEASED_PRESETS[0]); ++i) {
            expect_preset(host, &RELEASED_PRESETS[i]);
        }
        assert_false(host_load_preset(host, "Polka"));
        host_free(host);
    }
}

// How much of a stem is on the first bus, in dB.
static double share_of(const Take* take, const float* stem)
{
    double common = 0.0;
    double power = 0.0;
    for (size_t i = 0; i + take->latency < take->played; ++i) {
        common += (double)stem[i] * (double)take->backing[0][i + take->latency];
        power += (double)stem[i] * (double)stem[i];
    }
    return 20.0 * log10(fabs(common) / power);
}

// The voice against the band on the first bus, in dB.
static double balance_of(const Song* tune, const char* preset)
{
    Take take = take_new(tune, (HostConfig){0}, UNSING_BALANCED);
    host_load_preset(take.host, preset);
    take_run_all(&take, 512);
    const double balance = share_of(&take, tune->vocal[0]) - share_of(&take, tune->backing[0]);
    take_free(&take);
    return balance;
}

static void presets_do_what_their_names_say(void** state)
{
    (void)state;
    Song tune = song_new(16000.0, 2, 6.0, 6);
    assert_at_most(balance_of(&tune, "Karaoke"), -6);
    assert_at_most(balance_of(&tune, "Live suppression"), -6);
    assert_between(balance_of(&tune, "Guide vocal"), balance_of(&tune, "Karaoke") + 1, -2);
    assert_between(balance_of(&tune, "Vocal up"), 1, 6);
    assert_at_least(balance_of(&tune, "Acapella"), 6);
    assert_at_least(balance_of(&tune, "Microphone"), 3);
    song_free(&tune);
}

static void restored_controls_give_the_same_render(void** state)
{
    (void)state;
    Take saved = take_new(&song, (HostConfig){0}, UNSING_STUDIO);
    take_run_until(&saved, 5000, 512);
    host_load_preset(saved.host, "Guide vocal");
    host_set(saved.host, "low_cut", 150.0f);
    take_run_until(&saved, 5100, 512);
    host_restart(saved.host);
    saved.played = 0;
    take_run_all(&saved, 512);

    Take restored = take_new(&song, (HostConfig){0}, UNSING_LIVE);
    memcpy(restored.host->controls, saved.host->controls, sizeof(saved.host->controls));
    take_run_all(&restored, 512);
    assert_true(take_equals(&restored, &saved));
    take_free(&saved);
    take_free(&restored);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_control_acts_in_every_mode),
        cmocka_unit_test(live_delay_shortens_live_alone_at_any_period_and_the_buses_still_sum),
        cmocka_unit_test(values_out_of_range_are_clamped_and_nan_is_the_default),
        cmocka_unit_test(the_first_bus_mixes_and_the_second_is_always_the_vocal),
        cmocka_unit_test(bypass_is_the_input_with_the_same_delay),
        cmocka_unit_test(every_variant_has_every_preset),
        cmocka_unit_test(presets_do_what_their_names_say),
        cmocka_unit_test(restored_controls_give_the_same_render),
    };
    song = song_new(16000.0, 2, 2.0, 6);
    takes_of_every_mode(&song, references);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    takes_free(references);
    song_free(&song);
    return failures;
}
