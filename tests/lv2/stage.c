// SPDX-License-Identifier: GPL-3.0-or-later

#include "lv2/stage.h"

#include "lv2/guard.h"
#include "lv2/imports.h"
#include "support/clock.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

static const double SLUGGISH_SECONDS = 0.003;

static _Thread_local bool on_audio_thread;
static _Thread_local bool solving;
static _Thread_local bool awake;

static int audio_policy;
static _Atomic uint32_t caller_solves;
static _Atomic uint32_t worker_solves;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static StageWorker condition;
static bool stalled;
static int32_t unserved_wakes;

static void count_wakes(int32_t change)
{
    pthread_mutex_lock(&lock);
    unserved_wakes += change;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&lock);
}

// Returns the condition in which the worker goes on.
static StageWorker stall_while(StageWorker stall)
{
    pthread_mutex_lock(&lock);
    while (condition == stall) {
        stalled = true;
        pthread_cond_broadcast(&changed);
        pthread_cond_wait(&changed, &lock);
    }
    const StageWorker after = condition;
    pthread_mutex_unlock(&lock);
    return after;
}

static void set_stalled(bool value)
{
    pthread_mutex_lock(&lock);
    stalled = value;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&lock);
}

static void delay_worker(void)
{
    set_stalled(true);
    const struct timespec delay = clock_timespec(SLUGGISH_SECONDS);
    nanosleep(&delay, NULL);
    set_stalled(false);
}

static void begin_solve(void)
{
    if (on_audio_thread) {
        ++caller_solves;
        return;
    }
    ++worker_solves;
    if (stall_while(STAGE_STALLED_SOLVING) == STAGE_SLUGGISH) {
        delay_worker();
    }
}

// The plugin reads its thread's CPU clock before and after each solve, for the `load` port.
static int our_clock_gettime(clockid_t clock, struct timespec* time)
{
    if (clock == CLOCK_THREAD_CPUTIME_ID) {
        solving = !solving;
        if (solving) {
            begin_solve();
        }
    }
    return clock_gettime(clock, time);
}

static int our_sem_post(sem_t* semaphore)
{
    if (on_audio_thread) {
        count_wakes(1);
    }
    return sem_post(semaphore);
}

static int our_sem_wait(sem_t* semaphore)
{
    guard_notice("sem_wait");
    if (on_audio_thread) {
        return sem_wait(semaphore);
    }
    count_wakes(awake ? -1 : 0);
    const int result = sem_wait(semaphore);
    awake = true;
    stall_while(STAGE_STALLED_ASLEEP);
    return result;
}

// An ending worker leaves the wake that it is serving, and perhaps one more.
static int our_sem_destroy(sem_t* semaphore)
{
    pthread_mutex_lock(&lock);
    unserved_wakes = 0;
    pthread_mutex_unlock(&lock);
    return sem_destroy(semaphore);
}

static int our_sched_getscheduler(pid_t thread)
{
    return thread == 0 && on_audio_thread ? audio_policy : SCHED_OTHER;
}

int stage_install(void** state)
{
    on_audio_thread = true;
    guard_install();
    REPLACE_IMPORT(clock_gettime, our_clock_gettime);
    REPLACE_IMPORT(sem_destroy, our_sem_destroy);
    REPLACE_IMPORT(sem_post, our_sem_post);
    REPLACE_IMPORT(sem_wait, our_sem_wait);
    REPLACE_IMPORT(sched_getscheduler, our_sched_getscheduler);
    return stage_clear(state);
}

int stage_clear(void** state)
{
    (void)state;
    stage_set_worker(STAGE_HEALTHY);
    audio_policy = SCHED_FIFO;
    caller_solves = worker_solves = 0;
    return 0;
}

void stage_set_worker(StageWorker worker)
{
    pthread_mutex_lock(&lock);
    condition = worker;
    stalled = false;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&lock);
}

void stage_set_policy(int policy)
{
    audio_policy = policy;
}

void stage_settle(void)
{
    pthread_mutex_lock(&lock);
    while (unserved_wakes > 0 && !stalled) {
        pthread_cond_wait(&changed, &lock);
    }
    pthread_mutex_unlock(&lock);
}

void stage_play(Take* take, double seconds, uint32_t period)
{
    const size_t end = take->played + take_frames(take, seconds);
    while (take->played < end && take->played < take->song->frames) {
        take_run(take, period);
        stage_settle();
    }
}

uint32_t stage_caller_solves(void)
{
    return caller_solves;
}

uint32_t stage_worker_solves(void)
{
    return worker_solves;
}
