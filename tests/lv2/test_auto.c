// SPDX-License-Identifier: GPL-3.0-or-later

/// Under Auto, the calling thread's scheduling policy decides whether the plugin may wait.

#include "lv2/guard.h"
#include "lv2/stage.h"

#include <sched.h>
#include <unistd.h>

enum { PERIOD = 128 };

static const HostConfig HOST = {.period = PERIOD, .longest = 8192};

static Song song;
static Take references[MODES];

// The worst case for a render: the worker is in a solve whenever it can be.
static void render(Take* take, double seconds, uint32_t block)
{
    stage_set_worker(STAGE_SLUGGISH);
    stage_play(take, seconds, block);
    stage_set_worker(STAGE_HEALTHY);
    stage_settle();
}

static void expect_exact(Take* take, UnsingMode mode)
{
    assert_true(take_equals(take, &references[mode]));
    assert_near(host_get(take->host, "late"), 0, 0);
}

static void expect_no_waiting(Take* take, uint32_t block)
{
    const uint32_t solves = stage_caller_solves();
    host_latency(take->host); // A run, so that the readings hold something
    const float late = host_get(take->host, "late");
    stage_set_worker(STAGE_STALLED_SOLVING);
    guard_begin();
    stage_play(take, 0.3, block);
    assert_string_equal(guard_end(), "nothing");
    assert_int_equal(stage_caller_solves(), solves);
    assert_at_least(host_get(take->host, "late") - late, 10);
    stage_set_worker(STAGE_HEALTHY);
    stage_settle();
}

static void a_render_is_exact_from_its_first_block(void** state)
{
    (void)state;
    static const uint32_t blocks[] = {1, 64, 256, 1024, 8192};
    stage_set_policy(SCHED_OTHER);
    for (uint32_t i = 0; i < 5 * MODES; ++i) {
        const UnsingMode mode = (UnsingMode)(i % MODES);
        Take take = take_new(&song, (HostConfig){.bare = true}, mode);
        render(&take, mode == UNSING_STUDIO ? 1.3 : 0.5, blocks[i / MODES]);
        expect_exact(&take, mode);
        take_free(&take);
    }
}

static void so_is_one_that_is_slower_than_real_time(void** state)
{
    (void)state;
    stage_set_policy(SCHED_OTHER);
    Take take = take_new(&song, HOST, UNSING_LIVE);
    for (uint32_t cycle = 0; cycle < 20; ++cycle) {
        usleep((useconds_t)(1.5e6 * 1024 / song.rate));
        render(&take, 1024 / song.rate, PERIOD);
    }
    expect_exact(&take, UNSING_LIVE);
    take_free(&take);
}

static void so_is_one_whose_worker_never_wakes(void** state)
{
    (void)state;
    stage_set_policy(SCHED_OTHER);
    stage_set_worker(STAGE_STALLED_ASLEEP);
    Take take = take_new(&song, HOST, UNSING_BALANCED);
    stage_play(&take, 1.0, PERIOD);
    assert_int_equal(stage_worker_solves(), 0);
    expect_exact(&take, UNSING_BALANCED);
    stage_set_worker(STAGE_HEALTHY);
    take_free(&take);
}

// Ardour may state a priority that its threads do not have.
static void every_ordinary_policy_may_wait_whatever_the_host_states(void** state)
{
    (void)state;
    static const int policies[] = {SCHED_OTHER | SCHED_RESET_ON_FORK, SCHED_BATCH, SCHED_IDLE};
    for (size_t i = 0; i < sizeof(policies) / sizeof(policies[0]); ++i) {
        stage_set_policy(policies[i]);
        Take take = take_new(&song, (HostConfig){.period = PERIOD, .priority = 1}, UNSING_LIVE);
        render(&take, 0.3, 8192);
        expect_exact(&take, UNSING_LIVE);
        take_free(&take);
    }
}

static void no_real_time_policy_waits_even_in_its_first_call(void** state)
{
    (void)state;
    static const int policies[] = {SCHED_FIFO, SCHED_RR, SCHED_DEADLINE};
    for (uint32_t i = 0; i < 2 * 3; ++i) {
        stage_set_policy(policies[i / 2] | (i % 2 ? SCHED_RESET_ON_FORK : 0));
        Take take = take_new(&song, HOST, UNSING_LIVE);
        expect_no_waiting(&take, 8192);
        take_free(&take);
    }
}

static void nor_when_the_period_jumps_while_the_worker_is_held_up(void** state)
{
    (void)state;
    Take take = take_new(&song, HOST, UNSING_LIVE);
    stage_play(&take, 0.3, PERIOD);
    stage_set_worker(STAGE_STALLED_SOLVING);
    stage_play(&take, 0.01, PERIOD);
    expect_no_waiting(&take, 4096);
    take_free(&take);
}

// Ardour's varispeed gives speed * period frames in each cycle.
static void the_worker_solves_at_any_playback_speed(void** state)
{
    (void)state;
    static const double speeds[] = {0.5, 1.06, 2.0};
    for (uint32_t i = 0; i < 3 * MODES; ++i) {
        const UnsingMode mode = (UnsingMode)(i % MODES);
        Take take = take_new(&song, HOST, mode);
        stage_play(&take, 0.3, PERIOD);
        stage_play(&take, 1.0, (uint32_t)(speeds[i / MODES] * PERIOD));
        assert_int_equal(stage_caller_solves(), 0);
        expect_exact(&take, mode);
        take_free(&take);
    }
}

// Some masks then fall due within the call that delivers their frames.
static void and_still_separates_when_calls_are_longer_than_the_slack(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_BALANCED; ++mode) {
        Take take = take_new(&song, (HostConfig){.period = 1024}, mode);
        stage_play(&take, 3.0, 2000);
        assert_at_least(host_get(take.host, "late"), 10);
        assert_int_equal(stage_caller_solves(), 0);
        assert_at_most(take_sum_error(&take, 0), 1e-6);
        assert_at_least(take_sdr(&take, 0.5, 3.0), SEPARATED_DB);
        take_free(&take);
    }
}

// The longest that Ardour and PipeWire offer.
static void a_period_of_8192_frames_leaves_no_block_late(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Take take = take_new(&song, (HostConfig){.period = 8192}, mode);
        stage_play(&take, 3.0, 8192);
        assert_int_equal(stage_caller_solves(), 0);
        expect_exact(&take, mode);
        take_free(&take);
    }
}

static void a_host_may_drop_and_regain_its_priority(void** state)
{
    (void)state;
    static const uint32_t blocks[] = {1, PERIOD, 8192};
    for (uint32_t i = 0; i < 3 * MODES; ++i) {
        const UnsingMode mode = (UnsingMode)(i % MODES);
        Take take = take_new(&song, HOST, mode);
        stage_play(&take, 0.8 + 0.003 * i, PERIOD);
        stage_set_policy(SCHED_OTHER);
        render(&take, 0.3, blocks[i / MODES]);
        expect_exact(&take, mode);

        stage_set_policy(SCHED_FIFO);
        stage_play(&take, 0.2, PERIOD);
        expect_no_waiting(&take, mode == UNSING_LIVE ? PERIOD : 24000);
        take_free(&take);
    }
}

static void offline_and_freewheel_wait_on_a_real_time_thread(void** state)
{
    (void)state;
    static const float settings[][2] = {
        {UNSING_RENDER_OFFLINE, 0}, {UNSING_RENDER_AUTO, 1}, {UNSING_RENDER_REAL_TIME, 1}};
    for (size_t i = 0; i < sizeof(settings) / sizeof(settings[0]); ++i) {
        Take take = take_new(&song, HOST, UNSING_LIVE);
        host_set(take.host, "render", settings[i][0]);
        host_set(take.host, "freewheel", settings[i][1]);
        render(&take, 0.3, 1024);
        expect_exact(&take, UNSING_LIVE);
        take_free(&take);
    }
}

static void real_time_does_not_wait_on_an_ordinary_thread(void** state)
{
    (void)state;
    stage_set_policy(SCHED_OTHER);
    Take take = take_new(&song, HOST, UNSING_LIVE);
    host_set(take.host, "render", UNSING_RENDER_REAL_TIME);
    expect_no_waiting(&take, 8192);
    assert_at_most(take_sum_error(&take, 0), 1e-6);
    take_free(&take);
}

static void a_live_host_without_priority_leaves_the_solving_to_the_worker(void** state)
{
    (void)state;
    stage_set_policy(SCHED_OTHER);
    Take take = take_new(&song, HOST, UNSING_LIVE);
    stage_play(&take, 1.0, PERIOD);
    assert_int_equal(stage_caller_solves(), 0);
    expect_exact(&take, UNSING_LIVE);
    take_free(&take);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGED(a_render_is_exact_from_its_first_block),
        STAGED(so_is_one_that_is_slower_than_real_time),
        STAGED(so_is_one_whose_worker_never_wakes),
        STAGED(every_ordinary_policy_may_wait_whatever_the_host_states),
        STAGED(no_real_time_policy_waits_even_in_its_first_call),
        STAGED(nor_when_the_period_jumps_while_the_worker_is_held_up),
        STAGED(the_worker_solves_at_any_playback_speed),
        STAGED(and_still_separates_when_calls_are_longer_than_the_slack),
        STAGED(a_period_of_8192_frames_leaves_no_block_late),
        STAGED(a_host_may_drop_and_regain_its_priority),
        STAGED(offline_and_freewheel_wait_on_a_real_time_thread),
        STAGED(real_time_does_not_wait_on_an_ordinary_thread),
        STAGED(a_live_host_without_priority_leaves_the_solving_to_the_worker),
    };
    song = song_new(48000.0, 1, 2.8, 4);
    takes_of_every_mode(&song, references);
    const int failures = cmocka_run_group_tests(tests, stage_install, NULL);
    takes_free(references);
    song_free(&song);
    return failures;
}
