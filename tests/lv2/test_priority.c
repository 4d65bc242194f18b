// SPDX-License-Identifier: GPL-3.0-or-later

/// The worker's priority, on a simulated system and, where it is allowed, on the real one.

#include "lv2/imports.h"
#include "lv2/take.h"
#include "support/process.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <unistd.h>

static _Atomic int audio_priority;
static _Atomic int allowed_priority;
static _Atomic int worker_priority;

static Song song;

static int our_getparam(pid_t thread, struct sched_param* param)
{
    param->sched_priority = thread == getpid() ? audio_priority : 0;
    return 0;
}

static int our_setschedparam(pthread_t thread, int policy, const struct sched_param* param)
{
    (void)thread;
    if (param->sched_priority > allowed_priority) {
        return EPERM;
    }
    worker_priority = policy == SCHED_FIFO ? param->sched_priority : 0;
    return 0;
}

static int our_getrlimit(int resource, struct rlimit* limit)
{
    limit->rlim_cur = resource == RLIMIT_RTPRIO ? (rlim_t)allowed_priority : 0;
    return 0;
}

// In Real time only the worker solves, so any voice shows that it has had its turn.
static void play_until_the_worker_answers(Take* take)
{
    host_set(take->host, "render", UNSING_RENDER_REAL_TIME);
    do {
        assert_true(take->played < song.frames);
        take_run(take, 64);
        usleep(4000);
    } while (isinf(measure_level(take->vocal[0], take->played)));
}

static int priority_taken(int stated, int audio, int allowed)
{
    audio_priority = audio;
    allowed_priority = allowed;
    worker_priority = -1;
    Take take = take_new(&song, (HostConfig){.priority = stated}, UNSING_LIVE);
    play_until_the_worker_answers(&take);
    take_free(&take);
    return worker_priority;
}

static void the_worker_goes_below_the_audio_thread(void** state)
{
    (void)state;
    assert_between(priority_taken(70, 0, 99), 50, 69);
    assert_between(priority_taken(0, 70, 99), 50, 69);
    assert_int_equal(priority_taken(0, 2, 99), 1);
    assert_int_equal(priority_taken(0, 1, 99), 0);
    assert_int_equal(priority_taken(0, 0, 99), 0);
}

static void it_makes_do_with_what_it_is_allowed(void** state)
{
    (void)state;
    assert_int_equal(priority_taken(0, 88, 20), 20);
    assert_int_equal(priority_taken(88, 88, 0), 0);
}

static int simulate_the_system(void** state)
{
    (void)state;
    REPLACE_IMPORT(sched_getparam, our_getparam);
    REPLACE_IMPORT(pthread_setschedparam, our_setschedparam);
    REPLACE_IMPORT(getrlimit, our_getrlimit);
    return 0;
}

static void the_real_system_agrees(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){0}, UNSING_LIVE);
    struct sched_param param = {.sched_priority = 20};
    if (pthread_setschedparam(pthread_self(), SCHED_FIFO, &param) != 0) {
        take_free(&take);
        print_message("skipped: this user may not take real-time priority\n");
        skip();
    }
    pid_t worker = 0;
    assert_int_equal(process_workers(&worker), 1);
    play_until_the_worker_answers(&take);
    sched_getparam(worker, &param);
    pthread_setschedparam(pthread_self(), SCHED_OTHER, &(struct sched_param){0});
    assert_between(param.sched_priority, 1, 19);
    take_free(&take);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_real_system_agrees),
        cmocka_unit_test_setup(the_worker_goes_below_the_audio_thread, simulate_the_system),
        cmocka_unit_test_setup(it_makes_do_with_what_it_is_allowed, simulate_the_system),
    };
    song = song_new(16000.0, 1, 5.0, 1);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    song_free(&song);
    return failures;
}
