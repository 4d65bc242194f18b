// SPDX-License-Identifier: GPL-3.0-or-later

/// The judgement of a host by the times of its calls, on simulated hosts.

#include "stream/pace.h"
#include "stream/slack.h"
#include "support/check.h"
#include "support/random.h"

#include <math.h>

static const double RATE = 48000.0;

typedef struct {
    Pace pace;
    double now;
    uint32_t period; // As stated
    uint32_t slack;
} Caller;

static Caller caller_new(UnsingMode mode, uint32_t period)
{
    return (Caller){.now = 5.0, .period = period, .slack = slack_for(mode, RATE, period)};
}

// A call that lasts `inside` seconds.
static Patience call(Caller* caller, uint32_t frames, double inside)
{
    const Patience patience = pace_enter(&caller->pace, caller->now, frames / RATE,
                                         caller->period / RATE, caller->slack / RATE);
    caller->now += inside;
    pace_leave(&caller->pace, caller->now);
    return patience;
}

// Cycles of `frames`, split in two at random, that start up to `jitter` of a cycle late.
// Returns the most patience shown.
static Patience play(Caller* caller, uint32_t frames, double seconds, double speed, double jitter)
{
    Random random = {frames};
    const double cycle = frames / RATE / speed;
    const double start = caller->now;
    const uint32_t cycles = (uint32_t)(seconds / cycle);
    Patience most = PATIENCE_NONE;
    for (uint32_t i = 0; i < cycles; ++i) {
        caller->now = start + (i + jitter * random_uniform(&random)) * cycle;
        const uint32_t split = caller->period ? random_below(&random, frames) : 0;
        const Patience first = split ? call(caller, split, 0.05 * split / RATE) : PATIENCE_NONE;
        const Patience second = call(caller, frames - split, 0.05 * (frames - split) / RATE);
        most = first > most ? first : most;
        most = second > most ? second : most;
    }
    caller->now = start + cycles * cycle;
    return most;
}

static void a_live_host_is_never_held_up(void** state)
{
    (void)state;
    static const double speeds[] = {1.0, 1.001, 0.999, 0.8}; // Cards' clocks, and a naive sleep
    for (uint32_t period = 16; period <= 4096; period *= 2) {
        for (size_t i = 0; i < sizeof(speeds) / sizeof(speeds[0]); ++i) {
            Caller caller = caller_new(UNSING_LIVE, period);
            play(&caller, period, 12 * period / RATE / speeds[i], speeds[i], 0.0);
            assert_int_equal(play(&caller, period, 300.0, speeds[i], 0.2), PATIENCE_NONE);
            assert_false(pace_rendering(&caller.pace));
        }
    }
}

static void nor_is_one_that_is_up_to_half_a_period_late(void** state)
{
    (void)state;
    for (uint32_t period = 16; period <= 1024; period *= 2) {
        Caller caller = caller_new(UNSING_LIVE, 0);
        caller.slack = slack_for(UNSING_LIVE, RATE, period);
        play(&caller, period, 1.0, 1.0, 0.0);
        assert_int_equal(play(&caller, period, 60.0, 1.0, 0.5), PATIENCE_NONE);
    }
}

static void calls_longer_than_the_slack_are_helped_but_not_blocked(void** state)
{
    (void)state;
    for (uint32_t period = 512; period <= 16384; period *= 2) {
        Caller caller = caller_new(UNSING_LIVE, 0);
        play(&caller, period, 2.0, 1.0, 0.0);
        assert_int_equal(play(&caller, period, 60.0, 1.0, 0.2), PATIENCE_HELP);
    }
}

// The first frame of a bounce falls due once it has gone on for longer than the slack.
static void expect_to_notice_a_bounce(UnsingMode mode, uint32_t period, uint32_t block)
{
    Caller caller = caller_new(mode, period);
    play(&caller, period, 2.0, 1.0, 0.0);
    for (uint32_t done = block; done < 48000; done += block) {
        const Patience patience = call(&caller, block, 0.01 * block / RATE);
        caller.now += 0.01 * block / RATE;
        assert_true(done <= caller.slack || patience >= PATIENCE_LIMITED);
    }
    assert_int_equal(call(&caller, block, 0.0), PATIENCE_ENDLESS);
}

static void a_bounce_is_noticed_before_its_first_frame_is_due(void** state)
{
    (void)state;
    static const uint32_t blocks[] = {1, 17, 64, 128, 256, 300, 1024, 8192};
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        for (uint32_t period = 16; period <= 4096; period *= 2) {
            for (size_t i = 0; i < sizeof(blocks) / sizeof(blocks[0]); ++i) {
                expect_to_notice_a_bounce(mode, period, blocks[i]);
            }
        }
    }
}

static void expect_to_catch_up(UnsingMode mode, uint32_t period, double dropout)
{
    Caller caller = caller_new(mode, period);
    play(&caller, period, 2.0, 1.0, 0.0);
    const double cycle = period / RATE;
    const double start = caller.now;
    const double settled = 1.1 * dropout + caller.slack / RATE + 3 * cycle;
    caller.now += dropout;
    for (uint32_t i = 0; i * cycle < dropout + 1.0; ++i) {
        caller.now = fmax(caller.now, start + i * cycle);
        assert_true(call(&caller, period, 0.05 * cycle) <= PATIENCE_HELP);
        assert_true(i * cycle < settled || pace_in_step(&caller.pace));
    }
    assert_true(pace_steady(&caller.pace));
}

static void catching_up_after_a_dropout_is_no_render(void** state)
{
    (void)state;
    static const double dropouts[] = {0.001, 0.002, 0.004, 0.011, 0.03, 0.15, 0.8};
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        for (uint32_t period = 16; period <= 4096; period *= 2) {
            for (size_t i = 0; i < sizeof(dropouts) / sizeof(dropouts[0]); ++i) {
                expect_to_catch_up(mode, period, dropouts[i]);
            }
        }
    }
}

static void nor_are_dropouts_that_follow_each_other(void** state)
{
    (void)state;
    Random random = {1};
    for (uint32_t period = 32; period <= 1024; period *= 2) {
        Caller caller = caller_new(UNSING_LIVE, period);
        play(&caller, period, 2.0, 1.0, 0.0);
        const double cycle = period / RATE;
        const double start = caller.now;
        for (uint32_t i = 0; i * cycle < 60.0; ++i) {
            caller.now = fmax(caller.now, start + i * cycle);
            if (random_uniform(&random) < 5.0 * cycle) {
                caller.now += 2.0 * cycle + 0.1 * pow(random_uniform(&random), 4.0);
            }
            assert_true(call(&caller, period, 0.05 * cycle) <= PATIENCE_HELP);
        }
    }
}

static void a_dropout_that_is_not_made_up_for_is_forgotten(void** state)
{
    (void)state;
    Caller caller = caller_new(UNSING_LIVE, 128);
    play(&caller, 128, 1.0, 1.0, 0.0);
    caller.now += 0.5;
    play(&caller, 128, 0.02, 1.0, 0.0);
    call(&caller, 128, 0.0);
    assert_int_equal(call(&caller, 128, 0.0), PATIENCE_LIMITED);
}

static void calls_of_any_size_within_the_slack_are_live(void** state)
{
    (void)state;
    Caller caller = caller_new(UNSING_BALANCED, 0);
    play(&caller, 256, 1.0, 1.0, 0.0);
    Random random = {1};
    for (uint32_t i = 0; i < 10000; ++i) {
        const uint32_t frames = 16 + random_below(&random, caller.slack - 16);
        assert_int_equal(call(&caller, frames, 0.0), PATIENCE_NONE);
        caller.now += frames / RATE;
    }
}

static void a_slow_plugin_does_not_make_a_render_look_live(void** state)
{
    (void)state;
    static const double slowness[] = {0.5, 1.0, 3.0};
    for (size_t i = 0; i < sizeof(slowness) / sizeof(slowness[0]); ++i) {
        Caller caller = caller_new(UNSING_BALANCED, 0);
        for (uint32_t block = 0; block < 1000; ++block) {
            assert_true(call(&caller, 512, slowness[i] * 512 / RATE) >= PATIENCE_LIMITED);
            caller.now += 1e-5;
        }
        assert_true(pace_rendering(&caller.pace));
    }
}

static void an_hour_of_rendering_is_forgotten_in_half_a_second(void** state)
{
    (void)state;
    Caller caller = caller_new(UNSING_BALANCED, 256);
    for (uint32_t block = 0; block < 3600 * 48000 / 8192; ++block) {
        call(&caller, 8192, 1e-3);
    }
    play(&caller, 256, 0.5, 1.0, 0.0);
    assert_int_equal(play(&caller, 256, 10.0, 1.0, 0.2), PATIENCE_NONE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_live_host_is_never_held_up),
        cmocka_unit_test(nor_is_one_that_is_up_to_half_a_period_late),
        cmocka_unit_test(calls_longer_than_the_slack_are_helped_but_not_blocked),
        cmocka_unit_test(a_bounce_is_noticed_before_its_first_frame_is_due),
        cmocka_unit_test(catching_up_after_a_dropout_is_no_render),
        cmocka_unit_test(nor_are_dropouts_that_follow_each_other),
        cmocka_unit_test(a_dropout_that_is_not_made_up_for_is_forgotten),
        cmocka_unit_test(calls_of_any_size_within_the_slack_are_live),
        cmocka_unit_test(a_slow_plugin_does_not_make_a_render_look_live),
        cmocka_unit_test(an_hour_of_rendering_is_forgotten_in_half_a_second),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
