// SPDX-License-Identifier: GPL-3.0-or-later

/// Live with the delays Short and None, through the public engine.

#include "support/check.h"
#include "support/measure.h"
#include "support/random.h"
#include "support/song.h"
#include "unsing.h"

#include <math.h>
#include <string.h>

static const UnsingLiveDelay SHORT = UNSING_LIVE_DELAY_SHORT;
static const UnsingLiveDelay NONE = UNSING_LIVE_DELAY_NONE;

static UnsingEngine* live(const Song* song, UnsingLiveDelay delay, uint32_t period, bool offline)
{
    UnsingEngine* engine = NULL;
    const UnsingConfig config = {song->rate, song->channels, period, .offline = offline};
    assert_int_equal(unsing_new(&config, &engine), UNSING_OK);
    unsing_set(engine, UNSING_MODE, UNSING_LIVE);
    unsing_set(engine, UNSING_LIVE_DELAY, (float)delay);
    return engine;
}

/// Plays `count` frames of the song's mix from `at`, onto the stems of `out`.
static void play(UnsingEngine* engine, const Song* song, const Song* out, size_t at, size_t count)
{
    const float* input[UNSING_MAX_CHANNELS];
    float* backing[UNSING_MAX_CHANNELS];
    float* vocal[UNSING_MAX_CHANNELS];
    for (uint32_t c = 0; c < song->channels; ++c) {
        input[c] = song->mix[c] + at;
        backing[c] = out->backing[c] + at;
        vocal[c] = out->vocal[c] + at;
    }
    unsing_process(engine, input, backing, vocal, (uint32_t)count);
}

static Song silent_like(const Song* song)
{
    return song_silent(song->rate, song->channels, song->frames);
}

static void the_latency_ignores_the_period_and_changes_only_in_live(void** state)
{
    (void)state;
    const Song shape = {.rate = 44100, .channels = 1};
    UnsingEngine* engine = live(&shape, UNSING_LIVE_DELAY_NORMAL, 1024, false);
    static const float periods[] = {0, 1, 128, 8192};
    for (size_t i = 0; i < sizeof(periods) / sizeof(periods[0]); ++i) {
        unsing_set(engine, UNSING_HOST_PERIOD, periods[i]);
        unsing_set(engine, UNSING_MODE, UNSING_BALANCED);
        const uint32_t balanced = unsing_latency(engine);
        for (UnsingLiveDelay delay = SHORT; delay <= NONE; ++delay) {
            unsing_set(engine, UNSING_LIVE_DELAY, (float)delay);
            unsing_set(engine, UNSING_MODE, UNSING_BALANCED);
            assert_int_equal(unsing_latency(engine), balanced);
            unsing_set(engine, UNSING_MODE, UNSING_LIVE);
            assert_int_equal(unsing_latency(engine), delay == SHORT ? 88 : 0);
        }
    }
    unsing_free(engine);
}

static void it_separates_and_the_buses_sum_at_the_stated_latency(void** state)
{
    (void)state;
    static const struct {
        double rate;
        uint32_t channels;
        UnsingTarget target;
        double sdr;
    } cases[] = {
        {8000, 8, UNSING_TARGET_VOICE, 9.0},       {22050, 1, UNSING_TARGET_VOICE, 9.0},
        {48000, 2, UNSING_TARGET_VOICE, 9.0},      {384000, 1, UNSING_TARGET_VOICE, 9.0},
        {16000, 2, UNSING_TARGET_FOREGROUND, 6.0},
    };
    for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); ++i) {
        Song song = song_new(cases[i].rate, cases[i].channels, 1.5, 1);
        Song out = silent_like(&song);
        const uint32_t last = song.channels - 1;
        for (UnsingLiveDelay delay = SHORT; delay <= NONE; ++delay) {
            UnsingEngine* engine = live(&song, delay, 0, true);
            unsing_set(engine, UNSING_TARGET, (float)cases[i].target);
            play(engine, &song, &out, 0, song.frames);
            const uint32_t latency = unsing_latency(engine);
            const size_t count = song.frames - latency;
            assert_at_least(measure_sdr(song.vocal[last], out.vocal[last] + latency, count),
                            cases[i].sdr);
            for (size_t at = 0; at < song.frames; ++at) {
                out.mix[last][at] = out.vocal[last][at] + out.backing[last][at];
            }
            assert_at_most(measure_difference(song.mix[last], out.mix[last] + latency, count),
                           1e-6);
            unsing_free(engine);
        }
        song_free(&song);
        song_free(&out);
    }
}

// The second engine has a worker, takes uneven calls, and has played something before.
static void a_render_depends_on_the_stated_period_and_not_on_the_calls(void** state)
{
    (void)state;
    Song song = song_new(16000, 2, 1.0, 2);
    Song whole = silent_like(&song);
    Song pieces = silent_like(&song);
    const size_t bytes = song.frames * sizeof(float);
    Random random = {1};
    for (UnsingLiveDelay delay = SHORT; delay <= NONE; ++delay) {
        UnsingEngine* offline = live(&song, delay, 256, true);
        UnsingEngine* threaded = live(&song, delay, 256, false);
        play(offline, &song, &whole, 0, song.frames);
        unsing_set(threaded, UNSING_HOST_PERIOD, 1024);
        play(threaded, &song, &pieces, 0, song.frames);
        assert_memory_not_equal(whole.vocal[1], pieces.vocal[1], bytes);

        unsing_set(threaded, UNSING_HOST_PERIOD, 0);
        unsing_reset(threaded);
        for (size_t at = 0, count = 0; at < song.frames; at += count) {
            count = (size_t)fmin(random_below(&random, 90), (double)(song.frames - at));
            play(threaded, &song, &pieces, at, count);
        }
        assert_memory_equal(whole.vocal[1], pieces.vocal[1], bytes);
        assert_int_equal(unsing_late(threaded), 0);
        unsing_free(offline);
        unsing_free(threaded);
    }
    song_free(&song);
    song_free(&whole);
    song_free(&pieces);
}

// A call that may not wait, and is far longer than the stated period, outruns any worker: that is
// woken only when the first filter is found missing.
static void a_late_worker_leaves_the_last_filter_playing(void** state)
{
    (void)state;
    Song song = song_new(16000, 1, 1.2, 1);
    Song out = silent_like(&song);
    const size_t stall = 16000;
    const size_t count = 800;
    UnsingEngine* engine = live(&song, NONE, 32, false);
    play(engine, &song, &out, 0, stall);
    unsing_set(engine, UNSING_RENDER, UNSING_RENDER_REAL_TIME);
    play(engine, &song, &out, stall, count);
    assert_at_least(unsing_late(engine), 1);
    assert_at_least(measure_sdr(song.vocal[0] + stall, out.vocal[0] + stall, count), 3);
    unsing_free(engine);
    song_free(&song);
    song_free(&out);
}

// Stretches of a song, a tone and noise, at levels up to 120 dB apart, and silence.
static void no_change_of_sound_or_level_is_amplified(void** state)
{
    (void)state;
    enum { STRETCH = 3000, TAPS = 384 };
    static const float levels[] = {1, 1e-3f, 10, 0, 1, 1e-5f, 10, 1};
    Song song = song_new(16000, 1, 4.5, 3);
    Song out = silent_like(&song);
    float* mix = song.mix[0];
    Random random = {1};
    for (size_t at = 0; at < song.frames; ++at) {
        const float sounds[] = {mix[at], 0.1f * sinf(0.2f * (float)at),
                                0.05f * (float)random_normal(&random)};
        mix[at] = levels[at / STRETCH % 8] * sounds[at / STRETCH % 3];
    }
    for (UnsingLiveDelay delay = SHORT; delay <= NONE; ++delay) {
        UnsingEngine* engine = live(&song, delay, 1024, true);
        unsing_set(engine, UNSING_STRENGTH, 100);
        play(engine, &song, &out, 0, song.frames);
        for (size_t at = TAPS; at + TAPS <= song.frames; at += TAPS / 4) {
            // The input that can reach these samples is twice as long, so this is a gain of 2.
            const double heard = measure_level(mix + at - TAPS, (size_t)2 * TAPS);
            assert_at_most(measure_level(out.vocal[0] + at, TAPS), fmax(heard + 9.0, -130.0));
        }
        unsing_free(engine);
    }
    song_free(&song);
    song_free(&out);
}

/// The largest third difference: next to nothing for low tones, and as large as any step.
static float roughness(const float* x, size_t count)
{
    float largest = 0.0f;
    for (size_t i = 3; i < count; ++i) {
        largest = fmaxf(largest, fabsf(x[i] - 3.0f * (x[i - 1] - x[i - 2]) - x[i - 3]));
    }
    return largest;
}

static void changing_the_delay_or_the_period_does_not_click(void** state)
{
    (void)state;
    enum { STRETCH = 9001, START = 4800 };
    static const struct {
        UnsingControl control;
        float value;
    } changes[] = {
        {UNSING_LIVE_DELAY, 1},   {UNSING_LIVE_DELAY, 2}, {UNSING_HOST_PERIOD, 2000},
        {UNSING_HOST_PERIOD, 64}, {UNSING_LIVE_DELAY, 1}, {UNSING_LIVE_DELAY, 0},
        {UNSING_LIVE_DELAY, 2},   {UNSING_MODE, 1},       {UNSING_MODE, 0},
        {UNSING_LIVE_DELAY, 0},
    };
    const size_t count = sizeof(changes) / sizeof(changes[0]);
    Song song = song_silent(48000, 1, (count + 1) * STRETCH);
    Song out = silent_like(&song);
    for (size_t at = 0; at < song.frames; ++at) { // A low note with a wide vibrato
        const double phase = 0.03 * (double)at + 5.0 * sin(0.0008 * (double)at);
        song.mix[0][at] = (float)(0.3 * sin(phase) + 0.1 * sin(2.0 * phase));
    }
    UnsingEngine* engine = live(&song, UNSING_LIVE_DELAY_NORMAL, 128, false);
    unsing_set(engine, UNSING_TARGET, UNSING_TARGET_FOREGROUND);
    unsing_set(engine, UNSING_STRENGTH, 100);
    play(engine, &song, &out, 0, STRETCH);
    for (size_t i = 0; i < count; ++i) {
        const size_t at = (i + 1) * STRETCH;
        unsing_set(engine, changes[i].control, changes[i].value);
        play(engine, &song, &out, at, STRETCH);
        assert_at_least(measure_level(out.vocal[0] + at, STRETCH), -30);
    }
    assert_at_most(roughness(out.vocal[0] + START, song.frames - START), 0.002);
    assert_at_most(roughness(out.backing[0] + START, song.frames - START), 0.002);
    unsing_free(engine);
    song_free(&song);
    song_free(&out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_latency_ignores_the_period_and_changes_only_in_live),
        cmocka_unit_test(it_separates_and_the_buses_sum_at_the_stated_latency),
        cmocka_unit_test(a_render_depends_on_the_stated_period_and_not_on_the_calls),
        cmocka_unit_test(a_late_worker_leaves_the_last_filter_playing),
        cmocka_unit_test(no_change_of_sound_or_level_is_amplified),
        cmocka_unit_test(changing_the_delay_or_the_period_does_not_click),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
