// SPDX-License-Identifier: GPL-3.0-or-later

/// A live host is never held up, whatever becomes of the worker.

#include "lv2/guard.h"
#include "lv2/ports.h"
#include "lv2/stage.h"

enum { PERIOD = 128 };

static const HostConfig LIVE_HOST = {.period = PERIOD};

static Song song;

static double late(const Take* take)
{
    return (double)host_get(take->host, "late");
}

static void the_guard_catches_what_it_should(void** state)
{
    (void)state;
    guard_begin();
    Take take = take_new(&song, LIVE_HOST, UNSING_LIVE);
    assert_string_equal(guard_end(), "calloc");

    host_set(take.host, "render", UNSING_RENDER_OFFLINE);
    stage_set_worker(STAGE_SLUGGISH);
    guard_begin();
    stage_play(&take, 0.5, PERIOD);
    assert_string_equal(guard_end(), "sem_wait");
    take_free(&take);
}

static void nothing_allocates_locks_or_waits(void** state)
{
    (void)state;
    static const char* const controls[] = {
        "backing_gain", "vocal_gain", "strength", "low_cut", "high_cut",  "sparsity", "iterations",
        "enabled",      "focus",      "target",   "repeats", "harmonies", "scene"};
    Take take = take_new(&song, LIVE_HOST, UNSING_LIVE);
    guard_begin();
    for (uint32_t i = 0; i < sizeof(controls) / sizeof(controls[0]); ++i) {
        host_send(take.host, UNSING_WATCH_URI);
        stage_play(&take, 0.3, PERIOD);
        host_set(take.host, controls[i], 1.0f - host_get(take.host, controls[i]));
        host_set(take.host, "mode", (float)((i + i / MODES) % MODES));
        host_set(take.host, "live_delay", (float)(i / 2 % 3));
        host_set(take.host, "host_period", (float)(i * 500));
        if (i % 4 == 3) {
            host_restart(take.host);
        }
    }
    assert_string_equal(guard_end(), "nothing");
    assert_near(late(&take), 0, 0);
    assert_int_equal(stage_caller_solves(), 0);
    take_free(&take);
}

static void live_playback_equals_a_render_at_any_period(void** state)
{
    static const uint32_t periods[] = {16, 32, 441, 1152};
    Song brief = song_new(44100.0, 1, 1.4, 3);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Take reference = take_reference(&brief, mode);
        for (size_t i = 0; i < sizeof(periods) / sizeof(periods[0]); ++i) {
            stage_settle();
            stage_clear(state);
            Take take = take_new(&brief, (HostConfig){.period = (int32_t)periods[i]}, mode);
            stage_play(&take, 2.0, periods[i]);
            assert_true(take_equals(&take, &reference));
            assert_int_equal(stage_caller_solves(), 0);
            take_free(&take);
        }
        take_free(&reference);
    }
    song_free(&brief);
}

static void expect_to_survive(StageWorker stall, UnsingMode mode, HostConfig host, uint32_t period)
{
    Take reference = take_render(&song, mode, false);
    Take take = take_new(&song, host, mode);
    guard_begin();
    stage_play(&take, 1.5, period);
    const uint32_t latency = take.latency;
    assert_near(late(&take), 0, 0);

    stage_set_worker(stall);
    stage_play(&take, 2.0, period);
    assert_at_least(late(&take), 10);

    stage_set_worker(STAGE_HEALTHY);
    stage_play(&take, 0.3, period);
    const double missed = late(&take);
    stage_play(&take, 9.0, period);
    assert_string_equal(guard_end(), "nothing");
    assert_near(late(&take), missed, 0);
    assert_int_equal(take.latency, latency);
    assert_at_most(take_sum_error(&take, 0), 1e-6);
    assert_at_least(take_sdr(&take, 4.5, 5.5), take_sdr(&reference, 4.5, 5.5) - 1.5);
    assert_at_least(take_sdr(&take, 4.5, 5.5), SEPARATED_DB);
    take_free(&take);
    take_free(&reference);
}

static void a_worker_stalled_for_two_seconds_is_survived(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        expect_to_survive(STAGE_STALLED_SOLVING, mode, LIVE_HOST, PERIOD);
    }
    expect_to_survive(STAGE_STALLED_SOLVING, UNSING_LIVE, (HostConfig){.period = 1024}, 1024);
    expect_to_survive(STAGE_STALLED_ASLEEP, UNSING_BALANCED, LIVE_HOST, PERIOD);
}

static void expect_to_start_stalled(UnsingMode mode, HostConfig host, uint32_t period)
{
    Take take = take_new(&song, host, mode);
    stage_set_worker(STAGE_STALLED_SOLVING);
    guard_begin();
    stage_play(&take, 1.0, period);
    assert_string_equal(guard_end(), "nothing");
    assert_at_least(late(&take), 10);
    assert_at_most(take_sum_error(&take, 0), 1e-6);
    stage_set_worker(STAGE_HEALTHY);
    take_free(&take);
}

static void also_when_it_is_stalled_from_the_start(void** state)
{
    (void)state;
    expect_to_start_stalled(UNSING_BALANCED, LIVE_HOST, PERIOD);
    expect_to_start_stalled(UNSING_LIVE, (HostConfig){.period = 1024}, 1024);
    expect_to_start_stalled(UNSING_LIVE, (HostConfig){.bare = true}, 1024);
    expect_to_start_stalled(UNSING_BALANCED, (HostConfig){.bare = true}, 2048);
}

// The stall begins with the last frame before the dropout, so the catching up meets it first.
static void also_when_the_host_drops_out_and_catches_up(void** state)
{
    (void)state;
    static const uint32_t missed_periods[] = {3, 20, 150};
    for (uint32_t i = 0; i < 3 * MODES; ++i) {
        Take take = take_new(&song, LIVE_HOST, (UnsingMode)(i % MODES));
        stage_play(&take, 0.5, PERIOD);
        stage_set_worker(STAGE_STALLED_SOLVING);
        guard_begin();
        for (const uint32_t solves = stage_worker_solves(); stage_worker_solves() == solves;) {
            stage_play(&take, PERIOD / song.rate, PERIOD);
        }
        const uint32_t missed = missed_periods[i / MODES] * PERIOD;
        take_run_until(&take, take.played + missed, PERIOD);
        stage_play(&take, 1.0, PERIOD);
        assert_string_equal(guard_end(), "nothing");
        assert_at_least(late(&take), 10);
        stage_set_worker(STAGE_HEALTHY);
        take_free(&take);
    }
}

static void the_backlog_of_a_stall_is_skipped(void** state)
{
    (void)state;
    Take take = take_new(&song, LIVE_HOST, UNSING_LIVE);
    stage_set_worker(STAGE_STALLED_SOLVING);
    stage_play(&take, 1.0, PERIOD);
    stage_set_worker(STAGE_HEALTHY);
    stage_settle();
    assert_at_most(stage_worker_solves(), 2); // The one that it was in, and the newest
    take_free(&take);
}

static void a_restart_during_a_stall_leaves_no_trace(void** state)
{
    (void)state;
    Take reference = take_reference(&song, UNSING_BALANCED);
    Take take = take_new(&song, LIVE_HOST, UNSING_BALANCED);
    stage_play(&take, 0.5, PERIOD);
    stage_set_worker(STAGE_STALLED_SOLVING);
    stage_play(&take, 1.0, PERIOD);
    guard_begin();
    host_restart(take.host);
    assert_string_equal(guard_end(), "nothing");

    stage_set_worker(STAGE_HEALTHY);
    stage_settle();
    take.played = 0;
    stage_play(&take, 2.0, PERIOD);
    assert_true(take_equals(&take, &reference));
    assert_near(late(&take), 0, 0);
    take_free(&take);
    take_free(&reference);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGED(the_guard_catches_what_it_should),
        STAGED(nothing_allocates_locks_or_waits),
        STAGED(live_playback_equals_a_render_at_any_period),
        STAGED(a_worker_stalled_for_two_seconds_is_survived),
        STAGED(also_when_it_is_stalled_from_the_start),
        STAGED(also_when_the_host_drops_out_and_catches_up),
        STAGED(the_backlog_of_a_stall_is_skipped),
        STAGED(a_restart_during_a_stall_leaves_no_trace),
    };
    song = song_new(48000.0, 2, 6.6, 3);
    const int failures = cmocka_run_group_tests(tests, stage_install, NULL);
    song_free(&song);
    return failures;
}
