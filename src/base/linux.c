// SPDX-License-Identifier: GPL-3.0-or-later

/// The part of system.h that is Linux's own.

#include "base/system.h"

#include <sched.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

bool memory_available(size_t bytes)
{
    void* block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return block != MAP_FAILED && munmap(block, bytes) == 0;
}

// Time

static double read_clock(clockid_t clock)
{
    struct timespec time = {0, 0};
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

double clock_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

double clock_thread(void)
{
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

void clock_sleep(double seconds)
{
    const time_t whole = (time_t)seconds;
    nanosleep(&(struct timespec){whole, (long)(1e9 * (seconds - (double)whole))}, NULL);
}

// Threads

// What is sent to the whole process is for the host's own threads, which may be waiting for it.
// Faults, and what profilers and debuggers aim at one thread, still get through.
static sigset_t block_process_signals(void)
{
    static const int numbers[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGCHLD, SIGWINCH};
    sigset_t blocked;
    sigemptyset(&blocked);
    for (size_t i = 0; i < sizeof(numbers) / sizeof(numbers[0]); ++i) {
        sigaddset(&blocked, numbers[i]);
    }
    sigset_t before;
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    return before;
}

bool thread_start(Thread* thread, void* (*run)(void*), void* argument)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
    pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
    const sigset_t callers_mask = block_process_signals(); // For the thread to inherit
    const bool started = pthread_create(thread, &attributes, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &callers_mask, NULL);
    pthread_attr_destroy(&attributes);
    if (started) {
        pthread_setname_np(*thread, "unsing");
    }
    return started;
}

void thread_join(Thread thread)
{
    pthread_join(thread, NULL);
}

int32_t thread_id(void)
{
    return gettid();
}

void semaphore_init(Semaphore* semaphore)
{
    sem_init(semaphore, 0, 0);
}

void semaphore_destroy(Semaphore* semaphore)
{
    sem_destroy(semaphore);
}

void semaphore_post(Semaphore* semaphore)
{
    sem_post(semaphore);
}

void semaphore_wait(Semaphore* semaphore)
{
    sem_wait(semaphore);
}

void lock_take(Lock* lock)
{
    pthread_mutex_lock(lock);
}

void lock_release(Lock* lock)
{
    pthread_mutex_unlock(lock);
}

// Priority

// Hosts keep threads of their own just below the audio thread.
enum { STEPS_BELOW = 5, HIGHEST = 99 };

// Not pthread_getschedparam(): that locks, and answers from a cache that misses what RealtimeKit
// or chrt have done to the thread.
bool priority_is_real_time(void)
{
    const int policy = sched_getscheduler(0) & ~SCHED_RESET_ON_FORK; // PipeWire sets this flag
    return policy == SCHED_FIFO || policy == SCHED_RR || policy == SCHED_DEADLINE;
}

int32_t priority_of(int32_t thread)
{
    struct sched_param param = {0};
    return sched_getparam(thread, &param) == 0 ? param.sched_priority : 0;
}

static bool set_priority(int32_t priority)
{
    const struct sched_param param = {.sched_priority = priority};
    return pthread_setschedparam(pthread_self(), priority ? SCHED_FIFO : SCHED_OTHER, &param) == 0;
}

// What a user without privileges may take, which is often less than the host was granted.
static int32_t priority_limit(void)
{
    struct rlimit limit = {0, 0};
    getrlimit(RLIMIT_RTPRIO, &limit);
    return limit.rlim_cur < HIGHEST ? (int32_t)limit.rlim_cur : HIGHEST;
}

static int32_t priority_below(int32_t audio)
{
    if (audio > STEPS_BELOW) {
        return (audio < HIGHEST ? audio : HIGHEST) - STEPS_BELOW;
    }
    return audio > 1 ? 1 : 0;
}

void priority_set_below(int32_t audio)
{
    const int32_t wanted = priority_below(audio);
    const bool granted = set_priority(wanted);
    if (!granted && priority_limit() < wanted) {
        set_priority(priority_limit());
    }
}
