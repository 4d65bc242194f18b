// SPDX-License-Identifier: GPL-3.0-or-later

/// Auto tells a render from live playback, with no hint from the host.

#include "lv2/guard.h"
#include "lv2/stage.h"
#include "support/random.h"

enum { PERIOD = 128 };

static Song song;
static Take references[MODES];

// How a host renders: the time it takes between calls, as a share of the audio's length, and how
// often it is then also kept off the CPU.
typedef struct {
    uint32_t block;
    double share;
    double preemptions_per_second; // Of audio
} Render;

static void render_until(Take* take, double seconds, Render render)
{
    Random random = {render.block};
    const double audio = render.block / song.rate;
    while (take->played < take_frames(take, seconds)) {
        take_run(take, render.block);
        stage_settle(); // The worst case: the worker is in a solve whenever it can be
        stage_pass(render.share * audio);
        if (random_uniform(&random) < render.preemptions_per_second * audio) {
            stage_pass(0.5 * random_uniform(&random));
        }
    }
}

static void expect_exact(Take* take, UnsingMode mode)
{
    assert_true(take_equals(take, &references[mode]));
    assert_near(host_get(take->host, "late"), 0, 0);
    stage_set_worker(STAGE_HEALTHY);
    take_free(take);
}

static void expect_exact_from_the_start(UnsingMode mode, Render render)
{
    Take take = take_new(&song, (HostConfig){.bare = true}, mode);
    stage_set_worker(STAGE_SLUGGISH);
    render_until(&take, 1.5, render);
    expect_exact(&take, mode);
}

static void a_render_is_exact_from_its_first_block(void** state)
{
    (void)state;
    static const uint32_t blocks[] = {1, 64, 256, 1024, 8192};
    for (uint32_t i = 0; i < 5 * MODES; ++i) {
        expect_exact_from_the_start((UnsingMode)(i % MODES), (Render){blocks[i / MODES], 0.01, 0});
    }
}

static void also_when_a_busy_cpu_takes_it_below_real_time(void** state)
{
    (void)state;
    expect_exact_from_the_start(UNSING_LIVE, (Render){1, 0.01, 8});
    expect_exact_from_the_start(UNSING_LIVE, (Render){64, 0.01, 8});
    expect_exact_from_the_start(UNSING_BALANCED, (Render){512, 0.01, 8});
}

static void also_when_the_solver_is_slower_than_real_time(void** state)
{
    (void)state;
    stage_set_solve_time(0.1);
    expect_exact_from_the_start(UNSING_LIVE, (Render){64, 0.01, 0});
    expect_exact_from_the_start(UNSING_BALANCED, (Render){1024, 0.01, 0});
}

static void also_when_the_host_is_only_half_as_fast_again_as_real_time(void** state)
{
    (void)state;
    expect_exact_from_the_start(UNSING_LIVE, (Render){128, 0.66, 0});
}

static void a_barely_faster_host_is_found_out_in_time(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){.bare = true}, UNSING_LIVE);
    render_until(&take, 1.5, (Render){128, 0.9, 0});
    stage_set_worker(STAGE_STALLED_SOLVING);
    render_until(&take, 2.5, (Render){128, 0.9, 0});
    expect_exact(&take, UNSING_LIVE);
}

static void a_render_does_not_need_the_worker(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){.bare = true}, UNSING_BALANCED);
    stage_set_worker(STAGE_STALLED_SOLVING);
    render_until(&take, 2.0, (Render){256, 0.01, 0});
    assert_int_equal(stage_worker_solves(), 0);
    expect_exact(&take, UNSING_BALANCED);
}

static void a_bounce_straight_after_playback_is_exact(void** state)
{
    (void)state;
    static const uint32_t blocks[] = {1, PERIOD, 8192};
    for (uint32_t i = 0; i < 3 * MODES; ++i) {
        const UnsingMode mode = (UnsingMode)(i % MODES);
        Take take = take_new(&song, (HostConfig){.period = PERIOD, .longest = 8192}, mode);
        stage_play(&take, 0.5 + 0.003 * i, PERIOD);
        stage_set_worker(STAGE_SLUGGISH);
        render_until(&take, 1.6, (Render){blocks[i / MODES], 0.01, 0});
        expect_exact(&take, mode);
    }
}

// Its start looks like a live host that catches up.
static void so_is_one_after_a_pause(void** state)
{
    (void)state;
    static const double pauses[] = {0.001, 0.004, 0.015, 0.3, 5.0};
    for (uint32_t i = 0; i < 2 * 5; ++i) {
        const uint32_t period = i % 2 ? PERIOD : 1024;
        Take take = take_new(&song, (HostConfig){.period = (int32_t)period}, UNSING_LIVE);
        stage_play(&take, 0.3, period);
        stage_pass(pauses[i / 2]);
        stage_set_worker(STAGE_SLUGGISH);
        render_until(&take, 0.8, (Render){period, 0.01, 0});
        expect_exact(&take, UNSING_LIVE);
    }
}

static void real_time_returns_after_a_render(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){.period = PERIOD}, UNSING_LIVE);
    render_until(&take, 1.0, (Render){8192, 0.01, 0});
    stage_settle();
    guard_begin();
    stage_play(&take, 0.5, PERIOD);
    const uint32_t solves = stage_caller_solves();
    stage_play(&take, 0.5, PERIOD);
    assert_true(take_equals(&take, &references[UNSING_LIVE]));

    stage_set_worker(STAGE_STALLED_SOLVING);
    stage_play(&take, 0.5, PERIOD);
    assert_string_equal(guard_end(), "nothing");
    assert_int_equal(stage_caller_solves(), solves);
    assert_at_least(host_get(take.host, "late"), 10);
    stage_set_worker(STAGE_HEALTHY);
    take_free(&take);
}

static void offline_and_freewheel_wait_in_a_host_that_keeps_time(void** state)
{
    (void)state;
    for (uint32_t freewheel = 0; freewheel <= 1; ++freewheel) {
        Take take = take_new(&song, (HostConfig){.period = PERIOD}, UNSING_LIVE);
        host_set(take.host, "freewheel", (float)freewheel);
        host_set(take.host, "render", freewheel ? UNSING_RENDER_REAL_TIME : UNSING_RENDER_OFFLINE);
        stage_set_worker(STAGE_SLUGGISH);
        stage_play(&take, 0.4, PERIOD);
        expect_exact(&take, UNSING_LIVE);
    }
}

static void a_host_that_looks_hurried_is_not_held_up_by_a_stall(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){.bare = true}, UNSING_LIVE);
    stage_set_worker(STAGE_STALLED_SOLVING);
    guard_begin();
    for (uint32_t cycle = 0; cycle < 50; ++cycle) {
        take_run_until(&take, take.played + 1024, 64); // One period in many runs
        stage_settle();
        stage_pass(1024 / song.rate);
    }
    assert_string_equal(guard_end(), "nothing");
    stage_set_worker(STAGE_HEALTHY);
    take_free(&take);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGED(a_render_is_exact_from_its_first_block),
        STAGED(also_when_a_busy_cpu_takes_it_below_real_time),
        STAGED(also_when_the_solver_is_slower_than_real_time),
        STAGED(also_when_the_host_is_only_half_as_fast_again_as_real_time),
        STAGED(a_barely_faster_host_is_found_out_in_time),
        STAGED(a_render_does_not_need_the_worker),
        STAGED(a_bounce_straight_after_playback_is_exact),
        STAGED(so_is_one_after_a_pause),
        STAGED(real_time_returns_after_a_render),
        STAGED(offline_and_freewheel_wait_in_a_host_that_keeps_time),
        STAGED(a_host_that_looks_hurried_is_not_held_up_by_a_stall),
    };
    song = song_new(48000.0, 1, 2.8, 4);
    takes_of_every_mode(&song, references);
    const int failures = cmocka_run_group_tests(tests, stage_install, NULL);
    takes_free(references);
    song_free(&song);
    return failures;
}
