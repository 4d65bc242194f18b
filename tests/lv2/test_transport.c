// SPDX-License-Identifier: GPL-3.0-or-later

/// An export depends on the project alone, and a loop or a seek leaves no gap. The hosts here say
/// what Ardour and Carla say, from a real-time thread unless they bounce.

#include "analyser.h"
#include "lv2/guard.h"
#include "lv2/ports.h"
#include "lv2/stage.h"

#include <lv2/atom/util.h>
#include <lv2/buf-size/buf-size.h>

#include <sched.h>
#include <string.h>

enum { RATE = 8000, PERIOD = 100, BOUNCE_PERIOD = 8192 };

static Song song;
static Take references[MODES];

static Take start_host(UnsingMode mode)
{
    return take_new(&song, (HostConfig){.period = PERIOD}, mode);
}

static void tell(Take* take, int64_t frame, float speed)
{
    host_send_position(take->host, LV2_ATOM__Object, frame, speed);
}

static void state_period(Take* take, int32_t period)
{
    host_state(take->host, LV2_BUF_SIZE__nominalBlockLength, LV2_ATOM__Int, &period,
               sizeof(period));
}

// Runs on a constant input, and drops the output.
static void idle(Take* take, size_t frames, float level)
{
    for (size_t done = 0; done < frames; done += PERIOD) {
        float samples[PERIOD];
        for (size_t i = 0; i < PERIOD; ++i) {
            samples[i] = level;
        }
        float* const buffers[] = {samples};
        host_run(take->host, buffers, buffers, buffers, 0,
                 frames - done < PERIOD ? (uint32_t)(frames - done) : PERIOD);
        stage_settle();
    }
}

// Leaves the transport rolling, the song in the history, and sound in the delay.
static void play_a_while(Take* take)
{
    take->played = 1234;
    tell(take, 1234, 1.0f);
    stage_play(take, 1.1, PERIOD);
    take->played = 0;
}

static void stop_for(Take* take, double seconds)
{
    tell(take, 777, 0.0f);
    idle(take, take_frames(take, seconds), 0.0f);
}

// Ardour's positions lag by the latency, and it gives a speed of 0 until they pass 0.
static void roll_as_ardour(Take* take, int64_t start, float silence)
{
    enum { PREROLL = 137 };
    const int64_t first = start - take->latency;
    tell(take, first - PREROLL, first > PREROLL ? 1.0f : 0.0f);
    idle(take, PREROLL, silence);
    while (take->played < song.frames) {
        const int64_t frame = first + (int64_t)take->played;
        tell(take, frame, frame + PERIOD > 0 ? 1.0f : 0.0f);
        take_run(take, PERIOD);
        stage_settle();
    }
}

static void ardours_exports_are_a_new_instances_render(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        for (int64_t start = 0; start <= 99999; start += 99999) {
            Take take = start_host(mode);
            play_a_while(&take);
            host_set(take.host, "freewheel", 1.0f);
            stop_for(&take, 0.1);
            roll_as_ardour(&take, start, start ? 1e-27f : 0.0f); // Its guard against denormals
            assert_true(take_equals(&take, &references[mode]));
            take_free(&take);
        }
    }
}

static void so_is_an_export_in_real_time_which_never_waits(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Take take = start_host(mode);
        play_a_while(&take);
        guard_begin();
        stop_for(&take, 1.0);
        roll_as_ardour(&take, 0, 0.0f);
        assert_string_equal(guard_end(), "nothing");
        assert_int_equal(stage_caller_solves(), 0);
        assert_true(take_equals(&take, &references[mode]));
        take_free(&take);
    }
}

// A filter's age follows the period, so here the reference is a new instance with the same period.
static void so_is_an_export_of_speech_with_a_short_delay_or_none(void** state)
{
    (void)state;
    for (uint32_t delay = UNSING_LIVE_DELAY_SHORT; delay <= UNSING_LIVE_DELAY_NONE; ++delay) {
        Take takes[2];
        for (uint32_t played = 0; played < 2; ++played) {
            Take* take = &takes[played];
            *take = start_host(UNSING_LIVE);
            host_set(take->host, "live_delay", (float)delay);
            host_set(take->host, "scene", UNSING_SCENE_SPEECH);
            if (played) {
                play_a_while(take);
            }
            host_set(take->host, "freewheel", 1.0f);
            roll_as_ardour(take, 0, 0.0f);
            stage_settle();
        }
        assert_at_least(measure_level(takes[0].vocal[0], song.frames), -80);
        assert_true(take_equals(&takes[0], &takes[1]));
        take_free(&takes[0]);
        take_free(&takes[1]);
    }
}

static void so_are_bounces_straight_after_playing_and_after_each_other(void** state)
{
    (void)state;
    Take take = start_host(UNSING_BALANCED);
    play_a_while(&take);
    stage_set_policy(SCHED_OTHER);
    for (uint32_t bounce = 0; bounce < 2; ++bounce) {
        state_period(&take, BOUNCE_PERIOD);
        tell(&take, 0, 1.0f);
        take.played = 0;
        take_run_all(&take, BOUNCE_PERIOD);
        state_period(&take, PERIOD);
        assert_true(take_equals(&take, &references[UNSING_BALANCED]));
    }
    take_free(&take);
}

static void so_is_carlas_export_which_may_roll_on_before_it_seeks(void** state)
{
    (void)state;
    for (uint32_t blocks = 0; blocks <= 5; blocks += 5) {
        Take take = start_host(UNSING_BALANCED);
        play_a_while(&take);
        host_set(take.host, "freewheel", 1.0f);
        idle(&take, (size_t)blocks * PERIOD, 0.1f);
        while (take.played < song.frames) {
            host_send_position(take.host, LV2_ATOM__Blank, (int64_t)take.played, 1.0f);
            take_run(&take, PERIOD);
        }
        assert_true(take_equals(&take, &references[UNSING_BALANCED]));
        take_free(&take);
    }
}

// The sound goes on unbroken here, so any gap or lapse of memory would show against the render.
static void loops_seeks_and_short_stops_change_nothing(void** state)
{
    (void)state;
    static const struct {
        int64_t frame;
        float speed;
    } moves[] = {{0, 1}, {0, 1}, {50000, 1}, {50000, 0}, {300, 0}, {200, 1}, {INT64_MAX, -2}};
    enum { MOVES = sizeof(moves) / sizeof(moves[0]) };
    for (uint32_t kind = 0; kind < 3; ++kind) { // Live, live on an ordinary thread, freewheeling
        Take take = start_host(UNSING_BALANCED);
        stage_set_policy(kind == 1 ? SCHED_OTHER : SCHED_FIFO);
        host_set(take.host, "freewheel", kind == 2 ? 1.0f : 0.0f);
        for (uint32_t i = 0; take.played < song.frames; ++i) {
            tell(&take, moves[i % MOVES].frame, moves[i % MOVES].speed);
            stage_play(&take, 0.1, PERIOD);
            state_period(&take, PERIOD - (int32_t)(i / 4)); // A new period alone is no bounce
            stage_play(&take, 0.1, PERIOD);
        }
        assert_true(take_equals(&take, &references[UNSING_BALANCED]));
        take_free(&take);
    }
}

// Half a second of silence is a pause, but Studio has not yet played all that came before it.
static void a_start_never_cuts_off_what_is_still_in_the_delay(void** state)
{
    (void)state;
    Song paused = song_new(RATE, 1, 3.0, 3);
    memset(paused.mix[0] + RATE, 0, RATE * sizeof(float));
    Take take = take_new(&paused, (HostConfig){.period = PERIOD}, UNSING_STUDIO);
    tell(&take, 0, 0.0f);
    stage_play(&take, 1.7, PERIOD);
    tell(&take, 0, 1.0f);
    stage_play(&take, 1.3, PERIOD);
    assert_at_most(take_sum_error(&take, 0), 1e-6);
    take_free(&take);
    song_free(&paused);
}

static void silence_before_a_song_changes_nothing_in_a_host_that_tells_nothing(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){.bare = true, .period = PERIOD}, UNSING_BALANCED);
    idle(&take, 1001, 0.0f);
    stage_play(&take, 2.0, PERIOD);
    assert_true(take_equals(&take, &references[UNSING_BALANCED]));
    take_free(&take);
}

static void late_blocks_count_on_through_a_new_take(void** state)
{
    (void)state;
    Take take = start_host(UNSING_BALANCED);
    stage_set_worker(STAGE_STALLED_ASLEEP);
    play_a_while(&take);
    stage_set_worker(STAGE_HEALTHY);
    stop_for(&take, 1.0);
    const float late = host_get(take.host, "late");
    assert_at_least(late, 10);
    play_a_while(&take);
    assert_near(host_get(take.host, "late"), late, 0);
    host_restart(take.host);
    take_run(&take, PERIOD);
    assert_near(host_get(take.host, "late"), 0, 0);
    take_free(&take);
}

static float recognition(Take* take)
{
    host_send(take->host, UNSING_WATCH_URI);
    take_run(take, RATE / 10);
    const LV2_Atom_Event* event = lv2_atom_sequence_begin(&take->host->notify.sequence.body);
    assert_int_equal(event->body.size, sizeof(Column));
    return ((const Column*)LV2_ATOM_BODY_CONST(&event->body))->recognition;
}

static void the_repeats_are_no_longer_recognised_after_a_stop(void** state)
{
    (void)state;
    Song looped = song_new(RATE, 1, 10.0, 3);
    song_loop(&looped, looped.backing, 2.0);
    memset(looped.mix[0] + (size_t)9 * RATE, 0, RATE * sizeof(float));
    Take take = take_new(&looped, (HostConfig){0}, UNSING_BALANCED);
    host_set(take.host, "freewheel", 1.0f);
    take_run_until(&take, take_frames(&take, 8.8), PERIOD);
    assert_at_least(recognition(&take), 0.15); // The window lights its ring from here
    take_run_until(&take, take_frames(&take, 9.4), PERIOD);
    assert_near(recognition(&take), 0, 0);
    take_free(&take);
    song_free(&looped);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGED(ardours_exports_are_a_new_instances_render),
        STAGED(so_is_an_export_in_real_time_which_never_waits),
        STAGED(so_is_an_export_of_speech_with_a_short_delay_or_none),
        STAGED(so_are_bounces_straight_after_playing_and_after_each_other),
        STAGED(so_is_carlas_export_which_may_roll_on_before_it_seeks),
        STAGED(loops_seeks_and_short_stops_change_nothing),
        STAGED(a_start_never_cuts_off_what_is_still_in_the_delay),
        STAGED(silence_before_a_song_changes_nothing_in_a_host_that_tells_nothing),
        STAGED(late_blocks_count_on_through_a_new_take),
        STAGED(the_repeats_are_no_longer_recognised_after_a_stop),
    };
    song = song_new(RATE, 1, 2.0, 3);
    takes_of_every_mode(&song, references);
    const int failures = cmocka_run_group_tests(tests, stage_install, NULL);
    takes_free(references);
    song_free(&song);
    return failures;
}
