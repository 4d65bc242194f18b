// SPDX-License-Identifier: GPL-3.0-or-later

/// The test host acts as particular hosts are known to.

#include "lv2/guard.h"
#include "lv2/stage.h"

#include <lv2/buf-size/buf-size.h>
#include <lv2/parameters/parameters.h>
#include <math.h>
#include <sched.h>
#include <sys/mman.h>

enum { PERIOD = 256 };

static Song song;
static Take references[MODES];

// Activate, run once with every audio port on one buffer, deactivate; then the buffer goes.
static uint32_t probe_latency(Host* host, uint32_t frames)
{
    const size_t bytes = frames * sizeof(float);
    float* buffer = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (uint32_t i = 0; i < frames; ++i) {
        buffer[i] = 0.5f;
    }
    float* const ports[] = {buffer, buffer};
    host_run(host, ports, ports, ports, 0, frames);
    munmap(buffer, bytes);
    host_restart(host);
    return (uint32_t)host_get(host, "latency");
}

// Carla drives the freewheel port with its extremes, never touches `enabled`, and its rack gives
// the outputs that it does not play one buffer.
static void carla_probes_plays_and_exports(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){.period = PERIOD, .longest = PERIOD}, UNSING_BALANCED);
    const uint32_t latency = probe_latency(take.host, 2);
    take.vocal[1] = take.vocal[0];
    float low[HOST_MAX_PORTS];
    float high[HOST_MAX_PORTS];
    lilv_plugin_get_port_ranges_float(take.host->plugin, low, high, NULL);
    const uint32_t freewheel = host_port(take.host, "freewheel");

    stage_play(&take, 0.5, PERIOD);
    take.host->controls[freewheel] = high[freewheel];
    stage_set_worker(STAGE_SLUGGISH);
    stage_play(&take, 0.5, PERIOD);
    take.host->controls[freewheel] = low[freewheel];
    stage_set_worker(STAGE_HEALTHY);
    stage_settle();
    guard_begin();
    stage_play(&take, 1.0, PERIOD);
    assert_string_equal(guard_end(), "nothing");

    assert_int_equal(take.latency, latency);
    assert_int_equal(references[UNSING_BALANCED].latency, latency);
    for (uint32_t channel = 0; channel < 2; ++channel) {
        assert_memory_equal(take.backing[channel], references[UNSING_BALANCED].backing[channel],
                            song.frames * sizeof(float));
    }
    take_free(&take);
}

static void ardour_probes_and_exports_in_split_cycles(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){.period = 1024, .longest = 8192}, UNSING_LIVE);
    const uint32_t latency = probe_latency(take.host, 1024);
    host_set(take.host, "freewheel", 1.0f);
    while (take.played < song.frames) {
        take_run(&take, 128);
        take_run(&take, 896);
    }
    assert_int_equal(take.latency, latency);
    assert_true(take_equals(&take, &references[UNSING_LIVE]));
    take_free(&take);
}

static void qtractor_probes_with_no_frames_and_no_buffers(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Take take = take_new(&song, (HostConfig){0}, mode);
        assert_int_equal(host_latency(take.host), references[mode].latency);
        take_free(&take);
    }
}

// Its filter-chain states these whatever its quantum is.
static const HostConfig PIPEWIRE = {.period = 1024, .longest = 8192};

static void pipewire_changes_its_quantum_without_a_word(void** state)
{
    (void)state;
    static const uint32_t quanta[] = {1024, 256, 1, 512, 32};
    stage_set_policy(SCHED_FIFO | SCHED_RESET_ON_FORK);
    Take take = take_new(&song, PIPEWIRE, UNSING_LIVE);
    for (size_t i = 0; take.played < song.frames; ++i) {
        stage_play(&take, 0.25, quanta[i % 5]);
    }
    assert_near(take.latency / song.rate, 0.0377, 0.0001);
    assert_true(take_equals(&take, &references[UNSING_LIVE]));
    assert_int_equal(stage_caller_solves(), 0);
    take_free(&take);
}

static void host_period_tells_the_quantum_that_pipewire_does_not(void** state)
{
    (void)state;
    static const uint32_t quanta[] = {128, 2048, 4096};
    for (size_t i = 0; i < sizeof(quanta) / sizeof(quanta[0]); ++i) {
        Take take = take_new(&song, PIPEWIRE, UNSING_LIVE);
        host_set(take.host, "host_period", (float)quanta[i]);
        stage_play(&take, 1.0, quanta[i]);
        assert_between(take.latency - quanta[i], 0.015 * song.rate, 0.017 * song.rate);
        assert_true(take_equals(&take, &references[UNSING_LIVE]));
        take_free(&take);
    }
}

static uint32_t state_period(Host* host, const char* option, int32_t frames)
{
    return host_state(host, option, LV2_ATOM__Int, &frames, sizeof(frames));
}

static uint32_t state_rate(Host* host, float hz)
{
    return host_state(host, LV2_PARAMETERS__sampleRate, LV2_ATOM__Float, &hz, sizeof(hz));
}

// It neither instantiates nor activates again, and leaves the controls as they are.
static void carla_keeps_the_instance_when_its_rate_changes(void** state)
{
    (void)state;
    Song slow = song_new(16000.0, 2, 0.3, 9);
    for (uint32_t as_double = 0; as_double <= 1; ++as_double) {
        Take before = take_new(&slow, (HostConfig){.period = PERIOD}, UNSING_LIVE);
        stage_play(&before, 0.3, PERIOD);
        const uint32_t status = as_double
                                    ? host_state(before.host, LV2_PARAMETERS__sampleRate,
                                                 LV2_ATOM__Double, &song.rate, sizeof(song.rate))
                                    : state_rate(before.host, (float)song.rate);
        assert_int_equal(status, LV2_OPTIONS_SUCCESS);

        Take after = take_new(&song, (HostConfig){.period = PERIOD}, UNSING_LIVE);
        const uint32_t latency = host_latency(after.host);
        host_free(after.host);
        after.host = before.host;
        before.host = NULL;
        stage_play(&after, 1.0, PERIOD);
        assert_true(after.latency == latency && take_equals(&after, &references[UNSING_LIVE]));
        take_free(&after);
        take_free(&before);
    }
    song_free(&slow);
}

static void a_rate_that_is_the_same_or_cannot_be_had_disturbs_nothing(void** state)
{
    (void)state;
    static const float bad[] = {0.0f, -1.0f, 7999.0f, 1e6f, INFINITY, NAN};
    Take take = take_new(&song, (HostConfig){.period = PERIOD}, UNSING_LIVE);
    for (size_t i = 0; i < sizeof(bad) / sizeof(bad[0]); ++i) {
        assert_int_equal(state_rate(take.host, bad[i]), LV2_OPTIONS_ERR_BAD_VALUE);
        assert_int_equal(state_period(take.host, LV2_BUF_SIZE__maxBlockLength, PERIOD), 0);
        assert_int_equal(state_rate(take.host, (float)song.rate), LV2_OPTIONS_SUCCESS);
        stage_play(&take, 0.1, PERIOD);
    }
    guard_ration_memory(5);
    const uint32_t status = state_rate(take.host, 44100.0f);
    guard_ration_memory(-1);
    assert_int_equal(status, LV2_OPTIONS_ERR_BAD_VALUE);
    stage_play(&take, 0.3, PERIOD);
    assert_true(take_equals(&take, &references[UNSING_LIVE]));
    take_free(&take);
}

static void a_new_period_brings_a_latency_to_suit(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){.period = 64}, UNSING_LIVE);
    stage_play(&take, 0.3, 64);
    const uint32_t before = take.latency;
    assert_int_equal(state_period(take.host, LV2_BUF_SIZE__nominalBlockLength, 32), 0);
    assert_int_equal(state_period(take.host, LV2_BUF_SIZE__nominalBlockLength, -1),
                     LV2_OPTIONS_ERR_BAD_VALUE);
    assert_int_equal(state_period(take.host, LV2_BUF_SIZE__sequenceSize, 1),
                     LV2_OPTIONS_ERR_BAD_KEY);
    stage_play(&take, 0.3, 32);
    assert_true(take.latency == before && take_equals(&take, &references[UNSING_LIVE]));

    assert_int_equal(state_period(take.host, LV2_BUF_SIZE__nominalBlockLength, 4096), 0);
    stage_play(&take, 0.9, 4096);
    assert_true(take.latency > 4096);

    host_restart(take.host);
    take.played = 0;
    stage_play(&take, 2.0, 4096);
    assert_true(take_equals(&take, &references[UNSING_LIVE]));
    assert_int_equal(stage_caller_solves(), 0);
    take_free(&take);
}

// It goes on compensating the latency that it read before.
static void ardour_states_another_period_to_bounce(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){.period = 1024, .longest = 8192}, UNSING_LIVE);
    stage_play(&take, 0.5, 1024);
    const uint32_t latency = take.latency;
    state_period(take.host, LV2_BUF_SIZE__nominalBlockLength, 4096);
    stage_set_policy(SCHED_OTHER);
    take_run_until(&take, take_frames(&take, 1.2), 4096);
    assert_int_equal(take.latency, latency);
    stage_settle();
    stage_set_policy(SCHED_FIFO);
    state_period(take.host, LV2_BUF_SIZE__nominalBlockLength, 1024);
    stage_play(&take, 0.5, 1024);
    assert_true(take.latency == latency && take_equals(&take, &references[UNSING_LIVE]));
    take_free(&take);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGED(carla_probes_plays_and_exports),
        STAGED(carla_keeps_the_instance_when_its_rate_changes),
        STAGED(a_rate_that_is_the_same_or_cannot_be_had_disturbs_nothing),
        STAGED(ardour_probes_and_exports_in_split_cycles),
        STAGED(qtractor_probes_with_no_frames_and_no_buffers),
        STAGED(pipewire_changes_its_quantum_without_a_word),
        STAGED(host_period_tells_the_quantum_that_pipewire_does_not),
        STAGED(a_new_period_brings_a_latency_to_suit),
        STAGED(ardour_states_another_period_to_bounce),
    };
    song = song_new(48000.0, 2, 1.6, 9);
    takes_of_every_mode(&song, references);
    const int failures = cmocka_run_group_tests(tests, stage_install, NULL);
    takes_free(references);
    song_free(&song);
    return failures;
}
