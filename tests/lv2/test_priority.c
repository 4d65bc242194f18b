// SPDX-License-Identifier: GPL-3.0-or-later

/// Scheduling, on a simulated system and, where it is allowed, on the real one.

#include "lv2/imports.h"
#include "lv2/stage.h"
#include "support/process.h"

#include <errno.h>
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

static void give_the_worker_a_turn(Take* take)
{
    take_run(take, 256);
    stage_settle();
}

static int priority_taken(int stated, int audio, int allowed)
{
    audio_priority = audio;
    allowed_priority = allowed;
    worker_priority = -1;
    Take take = take_new(&song, (HostConfig){.priority = stated}, UNSING_LIVE);
    give_the_worker_a_turn(&take);
    take_free(&take);
    return worker_priority;
}

static void the_worker_goes_below_the_audio_thread(void** state)
{
    (void)state;
    assert_int_equal(priority_taken(70, 0, 99), 0);
    assert_int_equal(priority_taken(70, 20, 99), 15);
    assert_between(priority_taken(0, 70, 99), 50, 69);
    assert_int_equal(priority_taken(0, 2, 99), 1);
    assert_int_equal(priority_taken(0, 1, 99), 0);
    assert_int_equal(priority_taken(0, 0, 99), 0);
}

static void until_it_is_called_it_trusts_what_the_host_states(void** state)
{
    (void)state;
    allowed_priority = 99;
    host_free(host_new(&(HostConfig){.rate = 8000.0, .channels = 1, .priority = 70}));
    assert_int_equal(worker_priority, 65);
}

static void it_makes_do_with_what_it_is_allowed(void** state)
{
    (void)state;
    assert_int_equal(priority_taken(0, 88, 20), 20);
    assert_int_equal(priority_taken(88, 88, 0), 0);
}

static int simulate_the_system(void** state)
{
    REPLACE_IMPORT(sched_getparam, our_getparam);
    REPLACE_IMPORT(pthread_setschedparam, our_setschedparam);
    REPLACE_IMPORT(getrlimit, our_getrlimit);
    return stage_install(state);
}

static void it_follows_an_audio_thread_that_gains_and_drops_its_priority(void** state)
{
    (void)state;
    static const int steps[][2] = {{70, 65}, {0, 0}, {88, 83}};
    allowed_priority = 99;
    Take take = take_new(&song, (HostConfig){0}, UNSING_LIVE);
    for (size_t i = 0; i < sizeof(steps) / sizeof(steps[0]); ++i) {
        audio_priority = steps[i][0];
        give_the_worker_a_turn(&take);
        assert_int_equal(worker_priority, steps[i][1]);
    }
    take_free(&take);
}

// As RealtimeKit does it, behind the back of the thread library.
static bool take_policy(int policy, int priority)
{
    return sched_setscheduler(0, policy, &(struct sched_param){.sched_priority = priority}) == 0;
}

static void require_real_time(void)
{
    if (!take_policy(SCHED_FIFO, 20)) {
        print_message("skipped: this user may not take real-time priority\n");
        skip();
    }
    take_policy(SCHED_OTHER, 0);
}

static void the_real_system_agrees(void** state)
{
    (void)state;
    require_real_time();
    Take take = take_new(&song, (HostConfig){0}, UNSING_LIVE);
    pid_t worker = 0;
    assert_int_equal(process_workers(&worker), 1);
    take_policy(SCHED_FIFO, 20);
    give_the_worker_a_turn(&take);
    struct sched_param param = {0};
    sched_getparam(worker, &param);
    take_policy(SCHED_OTHER, 0);
    assert_between(param.sched_priority, 1, 19);
    take_free(&take);
}

// In calls this long, masks fall due before the worker has been told of their frames.
static void the_real_policy_decides_whether_auto_waits(void** state)
{
    (void)state;
    require_real_time();
    Take take = take_new(&song, (HostConfig){0}, UNSING_LIVE);
    take_run(&take, 4096);
    assert_near(host_get(take.host, "late"), 0, 0);

    take_policy(SCHED_RR | SCHED_RESET_ON_FORK, 20);
    take_run(&take, 4096);
    take_policy(SCHED_OTHER | SCHED_RESET_ON_FORK, 0); // Only the privileged may clear the flag
    assert_at_least(host_get(take.host, "late"), 1);

    take_run(&take, take.latency); // Frames that found the ring full may fall due until then
    const float late = host_get(take.host, "late");
    take_run(&take, 4096);
    assert_near(host_get(take.host, "late"), late, 0);
    take_free(&take);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_real_policy_decides_whether_auto_waits),
        cmocka_unit_test_setup(the_real_system_agrees, stage_install),
        cmocka_unit_test_setup(the_worker_goes_below_the_audio_thread, simulate_the_system),
        cmocka_unit_test_setup(until_it_is_called_it_trusts_what_the_host_states,
                               simulate_the_system),
        cmocka_unit_test_setup(it_makes_do_with_what_it_is_allowed, simulate_the_system),
        cmocka_unit_test_setup(it_follows_an_audio_thread_that_gains_and_drops_its_priority,
                               simulate_the_system),
    };
    song = song_new(16000.0, 1, 5.0, 1);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    song_free(&song);
    return failures;
}
