// SPDX-License-Identifier: GPL-3.0-or-later

/// A render depends on the input and the controls, and on nothing else.

#include "lv2/take.h"
#include "support/random.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_BLOCK = 1 << 20, MOST_HOGS = 64 };

static Song song;
static Take references[MODES];

static void expect_reference(HostConfig config, UnsingMode mode, uint32_t block)
{
    Take take = take_new(&song, config, mode);
    take_run_all(&take, block);
    assert_true(take_equals(&take, &references[mode]));
    assert_near(host_get(take.host, "late"), 0, 0);
    take_free(&take);
}

static void block_sizes_and_features_do_not_matter(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        expect_reference((HostConfig){.bare = true}, mode, 1);
        expect_reference((HostConfig){.bare = true}, mode, 1152);
        expect_reference((HostConfig){.period = 32}, mode, 32);
        expect_reference((HostConfig){.period = 2048, .longest = 8192}, mode, 8192);
    }
}

static void nor_does_a_block_of_a_million_frames(void** state)
{
    (void)state;
    Song long_song = song_new(192000.0, 1, 6.0, 5);
    Take reference = take_reference(&long_song, UNSING_BALANCED);
    Take take = take_new(&long_song, (HostConfig){.longest = LONGEST_BLOCK}, UNSING_BALANCED);
    take_run_all(&take, LONGEST_BLOCK);
    assert_true(long_song.frames > LONGEST_BLOCK && take_equals(&take, &reference));
    take_free(&take);
    take_free(&reference);
    song_free(&long_song);
}

// Each input is in the buffer of some output, perhaps of another channel or bus.
static void nor_does_working_in_place(void** state)
{
    (void)state;
    for (uint32_t way = 0; way < 3; ++way) {
        Take take = take_new(&song, (HostConfig){0}, UNSING_LIVE);
        float* const inputs[3][2] = {{take.backing[0], take.backing[1]},
                                     {take.backing[1], take.backing[0]},
                                     {take.vocal[1], take.vocal[0]}};
        Song in_place = song;
        in_place.mix = (float*[]){memcpy(inputs[way][0], song.mix[0], song.frames * sizeof(float)),
                                  memcpy(inputs[way][1], song.mix[1], song.frames * sizeof(float))};
        take.song = &in_place;
        take_run_all(&take, 1000);
        assert_true(take_equals(&take, &references[UNSING_LIVE]));
        take_free(&take);
    }
}

static void* hog(void* stop)
{
    while (!atomic_load_explicit((atomic_bool*)stop, memory_order_relaxed)) {
    }
    return NULL;
}

static void nor_does_a_busy_cpu(void** state)
{
    (void)state;
    const long cores = sysconf(_SC_NPROCESSORS_ONLN);
    const long count = 2 * cores < MOST_HOGS ? 2 * cores : MOST_HOGS;
    atomic_bool stop = false;
    pthread_t hogs[MOST_HOGS];
    for (long i = 0; i < count; ++i) {
        assert_int_equal(pthread_create(&hogs[i], NULL, hog, &stop), 0);
    }
    static const uint32_t blocks[] = {1, 64, 1024};
    uint32_t exact = 0;
    for (uint32_t i = 0; i < 3 * MODES; ++i) {
        Take take = take_new(&song, (HostConfig){.bare = true}, (UnsingMode)(i % MODES));
        take_run_all(&take, blocks[i / MODES]);
        exact += take_equals(&take, &references[i % MODES]);
        take_free(&take);
    }
    stop = true;
    for (long i = 0; i < count; ++i) {
        pthread_join(hogs[i], NULL);
    }
    assert_int_equal(exact, 3 * MODES);
}

static void nor_does_what_was_played_before_activation(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){0}, UNSING_STUDIO);
    for (uint32_t i = 0; i < 2 * MODES; ++i) {
        const UnsingMode mode = (UnsingMode)(i / 2);
        take.played = 0;
        take_run_until(&take, i % 2 ? 3000 : song.frames - 777, 256);
        host_restart(take.host);
        host_set(take.host, "mode", (float)mode);
        take.played = 0;
        take_run_all(&take, 256);
        assert_true(take_equals(&take, &references[mode]));
    }
    take_free(&take);
}

static void change_a_control(Host* host, Random* random)
{
    static const struct {
        const char* symbol;
        double low, high;
    } controls[] = {
        {"mode", 0, 2},
        {"mode", -1, 3},
        {"backing_gain", -70, 20},
        {"vocal_gain", -70, 20},
        {"strength", -10, 110},
        {"low_cut", 0, 1200},
        {"high_cut", 0, 22000},
        {"sparsity", 0, 5},
        {"iterations", 0, 4},
        {"enabled", -1, 2},
        {"focus", -10, 110},
        {"target", 0, 1},
        {"host_period", -2000, 9000},
        {"live_delay", -1, 3},
        {"scene", 0, 1},
    };
    const uint32_t i = random_below(random, sizeof(controls) / sizeof(controls[0]));
    const double span = controls[i].high - controls[i].low;
    host_set(host, controls[i].symbol, (float)(controls[i].low + span * random_uniform(random)));
}

// The changes and their frames follow from `seed`, and the blocks between them from `blocks`.
static Take automate(const Song* tune, uint64_t seed, Random blocks)
{
    Random changes = {seed};
    Take take = take_new(tune, (HostConfig){.bare = random_below(&blocks, 2)}, UNSING_LIVE);
    host_set(take.host, "freewheel", (float)random_below(&blocks, 2));
    while (take.played < tune->frames) {
        change_a_control(take.host, &changes);
        const size_t next = take.played + 1 + random_below(&changes, (uint32_t)(tune->rate / 10));
        while (take.played < next && take.played < tune->frames) {
            const size_t block = random_below(&blocks, 2U << random_below(&blocks, 14));
            take_run(&take, (uint32_t)(block < next - take.played ? block : next - take.played));
        }
    }
    return take;
}

static void automation_gives_the_same_bits_in_any_blocks(void** state)
{
    (void)state;
    static const double rates[] = {8000, 11025, 16000, 32000, 44100, 48000, 88200, 96000};
    for (uint64_t seed = 1; seed <= 10; ++seed) {
        Random random = {seed};
        const double rate = rates[random_below(&random, 8)];
        Song tune = song_new(rate, VARIANT_CHANNELS[seed % VARIANTS], 1.5, seed);
        Take a = automate(&tune, seed, (Random){100 + seed});
        Take b = automate(&tune, seed, (Random){200 + seed});
        for (uint32_t channel = 0; channel < tune.channels; ++channel) {
            assert_near(measure_difference(a.backing[channel], b.backing[channel], tune.frames), 0,
                        0);
            assert_near(measure_difference(a.vocal[channel], b.vocal[channel], tune.frames), 0, 0);
        }
        take_free(&a);
        take_free(&b);
        song_free(&tune);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(block_sizes_and_features_do_not_matter),
        cmocka_unit_test(nor_does_a_block_of_a_million_frames),
        cmocka_unit_test(nor_does_working_in_place),
        cmocka_unit_test(nor_does_a_busy_cpu),
        cmocka_unit_test(nor_does_what_was_played_before_activation),
        cmocka_unit_test(automation_gives_the_same_bits_in_any_blocks),
    };
    song = song_new(44100.0, 2, 1.4, 5);
    takes_of_every_mode(&song, references);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    takes_free(references);
    song_free(&song);
    return failures;
}
