// SPDX-License-Identifier: GPL-3.0-or-later

/// The plugin among other instances and other libraries.

#include "lv2/take.h"
#include "support/process.h"

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define BINARY HOST_BUNDLE "/unsing.so"

enum {
    INSTANCES = 12,
    STACK_BYTES = 256 * 1024, // Half of what Ardour gives its audio threads
};

typedef struct {
    const Song* song;
    UnsingMode mode;
    uint32_t block;
    Take take;
} Player;

static pthread_barrier_t everyone;

// Instances at other rates come and go while the first ones are already playing.
static void* play(void* argument)
{
    Player* player = argument;
    pthread_barrier_wait(&everyone);
    host_free(host_new(&(HostConfig){.rate = 8000.0 + player->block, .channels = 1}));
    player->take = take_new(player->song, (HostConfig){0}, player->mode);
    take_run_all(&player->take, player->block);
    return NULL;
}

static void* destroy(void* argument)
{
    Player* player = argument;
    pthread_barrier_wait(&everyone);
    take_free(&player->take);
    return NULL;
}

static void all_at_once(void* (*task)(void*), Player players[INSTANCES])
{
    pthread_t threads[INSTANCES];
    pthread_barrier_init(&everyone, NULL, INSTANCES);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    for (uint32_t i = 0; i < INSTANCES; ++i) {
        assert_int_equal(pthread_create(&threads[i], &attributes, task, &players[i]), 0);
    }
    pthread_attr_destroy(&attributes);
    for (uint32_t i = 0; i < INSTANCES; ++i) {
        pthread_join(threads[i], NULL);
    }
    pthread_barrier_destroy(&everyone);
}

static void twelve_at_once_each_give_the_bits_of_a_lone_one(void** state)
{
    (void)state;
    Song songs[] = {song_new(11025.0, 2, 1.2, 1), song_new(8000.0, 1, 1.2, 2)};
    Player players[INSTANCES];
    Take lone[2][MODES];
    takes_of_every_mode(&songs[0], lone[0]);
    takes_of_every_mode(&songs[1], lone[1]);
    for (uint32_t i = 0; i < INSTANCES; ++i) {
        players[i] = (Player){&songs[i % 2], (UnsingMode)(i % MODES), 16U << (i % 8), {0}};
    }
    // ThreadSanitizer sees neither the loader's lock nor its mappings. If the binary came back at
    // another address, one thread's reads of the old weights would seem to race with the new data.
    void* binary = dlopen(BINARY, RTLD_NOW);
    assert_non_null(binary);
    all_at_once(play, players);
    assert_int_equal(process_workers(NULL), INSTANCES);
    for (uint32_t i = 0; i < INSTANCES; ++i) {
        assert_true(take_equals(&players[i].take, &lone[i % 2][i % MODES]));
    }
    all_at_once(destroy, players);
    assert_int_equal(dlclose(binary), 0);
    for (uint32_t i = 0; i < 2; ++i) {
        takes_free(lone[i]);
        song_free(&songs[i]);
    }
}

static void cleanup_in_the_middle_of_work_leaves_no_thread_and_unloads(void** state)
{
    (void)state;
    Song song = song_new(16000.0, 2, 0.4, 1);
    for (uint32_t i = 0; i < 10; ++i) {
        Take take = take_new(&song, (HostConfig){0}, (UnsingMode)(i % MODES));
        host_set(take.host, "render", UNSING_RENDER_REAL_TIME);
        take_run_until(&take, (size_t)500 * i, 512);
        take_free(&take);
    }
    // The kernel lists a thread for a moment after it has been joined.
    for (uint32_t wait = 0; wait < 1000 && process_workers(NULL) > 0; ++wait) {
        usleep(1000);
    }
    assert_int_equal(process_workers(NULL), 0);
    assert_null(dlopen(BINARY, RTLD_NOW | RTLD_NOLOAD));
    song_free(&song);
}

// In a worker that let it in, the signal would end this process.
static void a_signal_for_the_process_is_left_to_the_host(void** state)
{
    (void)state;
    Host* host = host_new(&(HostConfig){.rate = 8000.0, .channels = 1});
    sigset_t awaited;
    sigset_t before;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &awaited, &before);
    assert_false(sigismember(&before, SIGTERM));
    kill(getpid(), SIGTERM);
    host_free(host);
    assert_int_equal(sigtimedwait(&awaited, NULL, &(struct timespec){0, 0}), SIGTERM);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static const char* output_of(const char* command)
{
    static char text[1 << 16];
    FILE* pipe = popen(command, "r"); // NOLINT(cert-env33-c): the commands are constants
    assert_non_null(pipe);
    text[fread(text, 1, sizeof(text) - 1, pipe)] = '\0';
    assert_int_equal(pclose(pipe), 0);
    return text;
}

static void the_binary_exports_only_its_descriptor(void** state)
{
    (void)state;
    assert_string_equal(output_of("nm -D -j --defined-only " BINARY), "lv2_descriptor\n");
}

static void and_shares_no_numerical_or_graphics_library(void** state)
{
    (void)state;
    static const char* const libraries[] = {"fftw", "blas", "lapack", "gfortran", "cairo", "X11"};
    const char* needed = output_of("objdump -p " BINARY " | grep NEEDED");
    assert_non_null(strstr(needed, "libc.so"));
    for (size_t i = 0; i < sizeof(libraries) / sizeof(libraries[0]); ++i) {
        assert_null(strstr(needed, libraries[i]));
    }
    assert_null(strstr(output_of("nm -D --undefined-only " BINARY), "fftw"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(twelve_at_once_each_give_the_bits_of_a_lone_one),
        cmocka_unit_test(cleanup_in_the_middle_of_work_leaves_no_thread_and_unloads),
        cmocka_unit_test(a_signal_for_the_process_is_left_to_the_host),
        cmocka_unit_test(the_binary_exports_only_its_descriptor),
        cmocka_unit_test(and_shares_no_numerical_or_graphics_library),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
