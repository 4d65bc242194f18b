// SPDX-License-Identifier: GPL-3.0-or-later

// The plugin at work, held against the bare engine.

#include "vst3/host.h"

#include "lv2/guard.h"
#include "lv2/imports.h"
#include "support/measure.h"
#include "support/reference.h"

#include <math.h>
#include <pthread.h>

static Song song;

static bool same(float* const* a, float* const* b, const Song* shape)
{
    const uint32_t last = shape->channels - 1;
    return measure_difference(a[0], b[0], shape->frames) == 0.0 &&
           measure_difference(a[last], b[last], shape->frames) == 0.0;
}

// Returns the latency that it was played with.
static uint32_t assert_plays(Host* host, const Song* input, const Controls* controls,
                             uint32_t period, int32_t block)
{
    uint32_t latency = 0;
    Song expected = reference_render(input, controls, period, &latency);
    Song played = host_play(host, input, block);
    assert_at_least(measure_level(expected.vocal[0], input->frames), -60);
    assert_true(same(played.backing, expected.backing, input));
    assert_true(host->output_buses == 1 || same(played.vocal, expected.vocal, input));
    song_free(&expected);
    song_free(&played);
    return latency;
}

static Controls controls_with(UnsingControl control, float value)
{
    Controls controls = controls_initial();
    controls_set(&controls, control, value);
    return controls;
}

// Even with Render at Real time, which would leave masks out were the host not offline.
static void a_render_is_exact_in_every_mode_and_at_any_block(void** state)
{
    Host* host = *state;
    static const int32_t blocks[MODE_COUNT] = {37, 65536, 1000};
    host_set(host, UNSING_RENDER, UNSING_RENDER_REAL_TIME);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        host_set(host, UNSING_MODE, mode);
        const Controls controls = controls_with(UNSING_MODE, (float)mode);
        const uint32_t latency = host_start(host, HOST_RATE, blocks[mode]);
        assert_int_equal(assert_plays(host, &song, &controls, HOST_PERIOD, blocks[mode]), latency);
        assert_int_equal(ASK(host->processor, get_tail_samples), latency);
    }
}

// The host never restarts the plugin here. Ardour does not before an export.
static void an_export_forgets_what_was_played_and_a_loop_leaves_no_gap(void** state)
{
    Host* host = *state;
    const Controls controls = controls_initial();
    struct v3_process_context transport = {.state = V3_PROCESS_CTX_PLAYING};
    host->transport = &transport;
    host->mode = V3_REALTIME;
    assert_plays(host, &song, &controls, HOST_PERIOD, HOST_PERIOD);
    transport.project_time_in_samples = 0;
    Song looped = host_play(host, &song, HOST_PERIOD);
    assert_at_least(measure_level(looped.backing[0], HOST_PERIOD), -60);
    song_free(&looped);

    transport.project_time_in_samples = 0;
    host->mode = V3_OFFLINE;
    assert_plays(host, &song, &controls, HOST_PERIOD, 4096);

    // In real time, an export starts from a pause.
    Song pause = song_silent(HOST_RATE, 2, HOST_RATE);
    transport = (struct v3_process_context){0};
    host->mode = V3_REALTIME;
    Song tail = host_play(host, &pause, HOST_PERIOD);
    transport.state = V3_PROCESS_CTX_PLAYING;
    assert_plays(host, &song, &controls, HOST_PERIOD, HOST_PERIOD);
    song_free(&tail);
    song_free(&pause);
}

// Unlike the modes, it sounds different at each period, so a render keeps the period of playback.
static void a_short_live_delay_plays_as_the_engine_does(void** state)
{
    Host* host = *state;
    Controls controls = controls_with(UNSING_MODE, UNSING_LIVE);
    controls_set(&controls, UNSING_LIVE_DELAY, UNSING_LIVE_DELAY_SHORT);
    host_set(host, UNSING_MODE, UNSING_LIVE);
    host_set(host, UNSING_LIVE_DELAY, UNSING_LIVE_DELAY_SHORT);
    assert_int_equal(host_start(host, HOST_RATE, 4096), HOST_RATE / 500);
    assert_plays(host, &song, &controls, HOST_PERIOD, 4096);
}

static void the_vocal_bus_may_be_left_off(void** state)
{
    Host* host = *state;
    const Controls controls = controls_with(UNSING_VOCAL_GAIN, -12.5f);
    host_set(host, UNSING_VOCAL_GAIN, -12.5);
    host->output_buses = 1;
    assert_plays(host, &song, &controls, HOST_PERIOD, HOST_PERIOD);
}

// Under bypass, where the output is the input of a moment ago.
static void a_missing_input_is_silent_and_a_missing_output_is_left_alone(void** state)
{
    Host* host = *state;
    enum { FRAMES = 8000 };
    static float left[FRAMES], right[FRAMES];
    float *given[] = {left, right}, *half[] = {NULL, right}, *missing[] = {NULL, NULL};
    struct v3_audio_bus_buffers off[] = {{2, 0, {missing}}, {2, 0, {NULL}}, {0, 0, {given}}};
    host_set(host, UNSING_ENABLED, 1);
    for (size_t i = 0; i < 3; ++i) {
        CALL(host->processor, set_processing, true);
        right[0] = 1.0f;
        struct v3_audio_bus_buffers buses[] = {{2, 0, {half}}, off[i]};
        struct v3_process_data data = {.nframes = 1, 1, 2, .inputs = buses, .outputs = buses};
        assert_int_equal(CALL(host->processor, process, &data), V3_OK);

        // With no output at all, it only passes parameters, and no time.
        data = (struct v3_process_data){
            .nframes = FRAMES, 1, 1, .inputs = &off[i], .outputs = &off[i]};
        assert_int_equal(CALL(host->processor, process, &data), V3_OK);

        left[9] = right[9] = 5.0f;
        data.outputs = &(struct v3_audio_bus_buffers){2, 0, {given}};
        assert_int_equal(CALL(host->processor, process, &data), V3_OK);
        float* delayed = &right[ASK(host->processor, get_latency_samples) - 1];
        assert_near(*delayed, 1, 0);
        *delayed = 0.0f;
        assert_at_most(fmax(measure_level(left, FRAMES), measure_level(right, FRAMES)), -300);
    }
}

static int policy = SCHED_OTHER; // What the plugin is told of its audio thread

static int get_policy(UNUSED pid_t thread)
{
    return policy;
}

// On a real-time thread, where Auto would not wait.
static void prefetched_bursts_are_as_exact_as_a_render(void** state)
{
    Host* host = *state;
    Song rendered = host_play(host, &song, HOST_PERIOD);
    CALL(host->processor, set_processing, true);
    host->mode = V3_PREFETCH;
    policy = SCHED_FIFO;
    Song played = host_play(host, &song, 8 * HOST_PERIOD);
    policy = SCHED_OTHER;
    assert_true(same(played.vocal, rendered.vocal, &song));
    song_free(&played);
    song_free(&rendered);
}

static void the_controls_outlast_a_new_rate_and_a_bad_one_is_refused(UNUSED void** state)
{
    Host* host = host_new(1);
    const Controls controls = controls_with(UNSING_STRENGTH, 80.0f);
    host_start(host, HOST_RATE, HOST_PERIOD);
    host_set(host, UNSING_STRENGTH, 80);
    const uint32_t latency = host_start(host, 22050, HOST_PERIOD);
    struct v3_process_setup bad[] = {{0, V3_SAMPLE_32, 64, 100}, {0, V3_SAMPLE_64, 64, HOST_RATE}};
    assert_int_equal(CALL(host->processor, setup_processing, &bad[0]), V3_FALSE);
    assert_int_equal(CALL(host->processor, setup_processing, &bad[1]), V3_FALSE);
    Song mono = song_new(22050, 1, 1.0, 1);
    assert_int_equal(assert_plays(host, &mono, &controls, 0, HOST_PERIOD), latency);
    song_free(&mono);
    host_free(host);
}

// Under bypass, the main output is the input `delay` frames ago, and the vocal is silent.
static void assert_delay(Host* host, uint32_t delay)
{
    host_set(host, UNSING_ENABLED, 1);
    CALL(host->processor, set_processing, true);
    Song played = host_play(host, &song, HOST_PERIOD);
    assert_near(measure_difference(played.backing[1] + delay, song.mix[1], song.frames - delay), 0,
                0);
    assert_at_most(measure_level(played.vocal[1], song.frames), -300);
    song_free(&played);
}

static void a_new_latency_waits_until_the_host_asks(void** state)
{
    Host* host = *state;
    const uint32_t before = ASK(host->processor, get_latency_samples);
    host_set(host, UNSING_HOST_PERIOD, 64); // Balanced has room for either period
    assert_int_equal(host->restarts, 0);
    host_set(host, UNSING_MODE, UNSING_STUDIO);
    host_set(host, UNSING_MODE, UNSING_LIVE);
    assert_int_equal(host->restarts, 1);
    assert_delay(host, before);

    const uint32_t after = ASK(host->processor, get_latency_samples);
    assert_in_range(after, 1, before / 4);
    assert_delay(host, after);
    host_set(host, UNSING_HOST_PERIOD, 1000);
    assert_int_equal(host->restarts, 2);
    assert_delay(host, host_start(host, HOST_RATE, HOST_PERIOD));
}

// Under bypass, which gives the delay away.
static void assert_new_latency_plays_and_is_announced(Host* host, uint32_t before)
{
    assert_delay(host, ASK(host->processor, get_tail_samples));
    assert_int_equal(host->restarts, 0);
    host_idle(host);
    assert_int_equal(host->restarts, 1);
    assert_int_not_equal(ASK(host->processor, get_latency_samples), before);
    host_flush(host, (Change){0});
    assert_int_equal(host->output.count, 0);
    host->restarts = 0;
}

static void a_latency_that_comes_through_the_processor_or_a_state_is_announced_later(void** state)
{
    Host* host = *state;
    const Stream balanced = host_save(host);
    static const Change changes[] = {{UNSING_MODE, 1, {{0, 0.0}}},
                                     {UNSING_HOST_PERIOD, 1, {{0, 0.1}}},
                                     {UNSING_LIVE_DELAY, 1, {{0, 1.0}}},
                                     {UNSING_LIVE_DELAY, 1, {{0, 0.5}}}};
    const size_t count = sizeof changes / sizeof *changes;
    for (size_t i = 0; i <= count; ++i) {
        const uint32_t before = ASK(host->processor, get_latency_samples);
        if (i < count) {
            host_flush(host, changes[i]);
        } else {
            assert_int_equal(host_load(host, balanced), V3_OK);
        }
        assert_new_latency_plays_and_is_announced(host, before);
    }
}

static void an_inactive_plugin_asks_for_no_restart(void** state)
{
    Host* host = *state;
    const uint32_t before = ASK(host->processor, get_latency_samples);
    CALL(host->component, set_active, false);
    host_set(host, UNSING_MODE, UNSING_LIVE);
    host_idle(host);
    CALL(host->component, set_active, true); // The host does not ask again
    assert_new_latency_plays_and_is_announced(host, before);
}

static void* flush(void* host)
{
    host_flush(host, (Change){0});
    return NULL;
}

static void flush_on_another_thread(Host* host)
{
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, flush, host), 0);
    pthread_join(thread, NULL);
}

static void ardour_is_asked_only_from_its_audio_threads(void** state)
{
    Host* host = *state;
    host_introduce(host, "Ardour");
    host_start(host, HOST_RATE, 8192); // A bounce
    host_set(host, UNSING_MODE, UNSING_LIVE);
    flush_on_another_thread(host);
    assert_int_equal(host->restarts, 0);

    host_start(host, HOST_RATE, HOST_PERIOD);
    host_set(host, UNSING_MODE, UNSING_STUDIO);
    host_idle(host);
    assert_int_equal(host->restarts, 0);
    flush_on_another_thread(host);
    flush_on_another_thread(host);
    assert_int_equal(host->restarts, 1);

    host_set(host, PARAMETER_PROGRAM, 1);
    flush_on_another_thread(host);
    assert_int_equal(host->rereads, 0);
    assert_int_equal(host->output.id, CONTROL_COUNT - 1); // The last of the program's values
}

static void a_host_that_cannot_restart_still_gets_the_mode(void** state)
{
    Host* host = *state;
    host->restart_result = V3_NOT_IMPLEMENTED;
    host_set(host, UNSING_MODE, UNSING_LIVE);
    const Controls controls = controls_with(UNSING_MODE, UNSING_LIVE);
    assert_plays(host, &song, &controls, HOST_PERIOD, HOST_PERIOD);
}

static void the_latency_follows_the_period_but_not_a_bounce(void** state)
{
    Host* host = *state;
    host->mode = V3_REALTIME;
    host_set(host, UNSING_MODE, UNSING_LIVE);
    const uint32_t latency = host_start(host, 96000, 1024);
    assert_int_equal(host_start(host, 96000, 2048), latency + 1024);
    assert_int_equal(host_start(host, 96000, 8192), latency + 1024);
}

static void a_jump_in_automation_acts_from_its_own_frame(void** state)
{
    Host* host = *state;
    enum { FRAME = 30011 };
    Song steady = host_play(host, &song, HOST_PERIOD);
    host->change = (Change){
        UNSING_BACKING_GAIN,
        2,
        {{FRAME - 1, CALL(host->controller, get_parameter_normalised, UNSING_BACKING_GAIN)},
         {FRAME, 0.0}}};
    CALL(host->processor, set_processing, true);
    // A host's copy for the controller may come early, and must not be heard.
    CALL(host->controller, set_parameter_normalised, UNSING_BACKING_GAIN, 0.0);
    Song faded = host_play(host, &song, 4096);
    assert_near(measure_difference(faded.backing[0], steady.backing[0], FRAME), 0, 0);
    assert_true(measure_difference(faded.backing[0], steady.backing[0], FRAME + 2) > 0.0);
    assert_at_most(measure_level(faded.backing[0] + FRAME + 4800, 4800), -300);
    song_free(&steady);
    song_free(&faded);
}

// The gain is smoothed over 20 ms, and so trails the line by that much.
static void automation_follows_the_line_to_its_next_point(void** state)
{
    Host* host = *state;
    enum { LENGTH = 60000, TRAIL = HOST_RATE / 50, WINDOW = 200 };
    Song steady = host_play(host, &song, HOST_PERIOD);
    const double from = CALL(host->controller, get_parameter_normalised, UNSING_BACKING_GAIN);
    host->change = (Change){UNSING_BACKING_GAIN, 1, {{LENGTH, 0.25}}};
    CALL(host->processor, set_processing, true);
    Song faded = host_play(host, &song, (int32_t)song.frames);
    for (int32_t frame = LENGTH / 4; frame < LENGTH; frame += LENGTH / 4) {
        const double line = from + (0.25 - from) * (frame - TRAIL) / LENGTH;
        assert_near(
            measure_level(faded.backing[0] + frame, WINDOW) -
                measure_level(steady.backing[0] + frame, WINDOW),
            CALL(host->controller, normalised_parameter_to_plain, UNSING_BACKING_GAIN, line), 0.3);
    }
    song_free(&steady);
    song_free(&faded);
}

// Ardour restarts a plugin on its audio thread.
static void playing_and_restarting_neither_allocate_nor_lock(void** state)
{
    Host* host = *state;
    host->mode = V3_REALTIME;
    host->change = (Change){UNSING_STRENGTH, 1, {{999, 1.0}}};
    host_set(host, UNSING_RENDER, UNSING_RENDER_REAL_TIME);
    assert_true(guard_allocations() > 0);
    guard_begin();
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        host_set(host, UNSING_MODE, mode);
        host_start(host, HOST_RATE, HOST_PERIOD);
        Song played = host_play(host, &song, HOST_PERIOD);
        song_free(&played);
    }
    assert_string_equal(guard_end(), "nothing");
}

static atomic_bool restarting;

static void* restart_again_and_again(void* argument)
{
    const Host* host = argument;
    for (uint32_t turn = 0; restarting; ++turn) {
        CALL(host->controller, set_parameter_normalised, UNSING_MODE, turn % 2 * 0.5);
        CALL(host->component, set_active, false);
        CALL(host->component, set_active, true);
        ASK(host->processor, get_latency_samples);
    }
    return NULL;
}

// As Ardour's GUI thread does.
static void a_restart_may_come_while_it_plays(void** state)
{
    Host* host = *state;
    pthread_t thread;
    restarting = true;
    assert_int_equal(pthread_create(&thread, NULL, restart_again_and_again, host), 0);
    Song played = host_play(host, &song, 64);
    restarting = false;
    pthread_join(thread, NULL);
    song_free(&played);

    const Controls controls = controls_initial();
    host_set(host, UNSING_MODE, UNSING_BALANCED);
    host_start(host, HOST_RATE, HOST_PERIOD);
    assert_plays(host, &song, &controls, HOST_PERIOD, HOST_PERIOD);
}

static void all_memory_is_given_back(UNUSED void** state)
{
    const int64_t before = guard_live_blocks();
    Host* host = host_new(2);
    struct v3_process_setup setup = {V3_REALTIME, V3_SAMPLE_32, HOST_PERIOD, HOST_RATE};
    guard_ration_memory(3);
    assert_int_equal(CALL(host->processor, setup_processing, &setup), V3_NOMEM);
    guard_ration_memory(-1);
    host_start(host, HOST_RATE, HOST_PERIOD);
    host_free(host);
    assert_int_equal(guard_live_blocks(), before);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        host_test(a_render_is_exact_in_every_mode_and_at_any_block),
        host_test(an_export_forgets_what_was_played_and_a_loop_leaves_no_gap),
        host_test(a_short_live_delay_plays_as_the_engine_does),
        host_test(the_vocal_bus_may_be_left_off),
        host_test(a_missing_input_is_silent_and_a_missing_output_is_left_alone),
        host_test(prefetched_bursts_are_as_exact_as_a_render),
        cmocka_unit_test(the_controls_outlast_a_new_rate_and_a_bad_one_is_refused),
        host_test(a_new_latency_waits_until_the_host_asks),
        host_test(a_latency_that_comes_through_the_processor_or_a_state_is_announced_later),
        host_test(an_inactive_plugin_asks_for_no_restart),
        host_test(ardour_is_asked_only_from_its_audio_threads),
        host_test(a_host_that_cannot_restart_still_gets_the_mode),
        host_test(the_latency_follows_the_period_but_not_a_bounce),
        host_test(a_jump_in_automation_acts_from_its_own_frame),
        host_test(automation_follows_the_line_to_its_next_point),
        host_test(playing_and_restarting_neither_allocate_nor_lock),
        host_test(a_restart_may_come_while_it_plays),
        cmocka_unit_test(all_memory_is_given_back),
    };
    guard_install();
    REPLACE_IMPORT(sched_getscheduler, get_policy);
    song = song_new(HOST_RATE, 2, 1.5, 1);
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    song_free(&song);
    return failed;
}
