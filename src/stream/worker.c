// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/worker.h"

#include "stream/clock.h"
#include "stream/float_mode.h"
#include "stream/priority.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { STACK_BYTES = 512 * 1024 }; // Small, since hosts lock all their memory

// PipeWire sets RLIMIT_RTTIME, which kills a process whose real-time thread never sleeps.
static const double LONGEST_BUSY_SECONDS = 0.05;
static const double REST_SECONDS = 0.0002;

struct Worker {
    Queue* queues[MODE_COUNT];
    pthread_t thread;
    sem_t work;     // Posted to the worker
    sem_t progress; // Posted by it, while `has_waiter`
    atomic_bool woken;
    atomic_bool has_waiter;
    atomic_bool stopping;
    _Atomic pid_t audio_thread; // The last to wake the worker, or 0
    int32_t stated_priority;
};

// Hosts gain their priority after they start and drop it to export, and Ardour may state one that
// its threads do not have. Returns the present one.
static int32_t follow_audio_thread(const Worker* worker, int32_t previous)
{
    const pid_t thread = worker->audio_thread;
    const int32_t priority = thread != 0 ? priority_of(thread) : previous;
    if (priority != previous) {
        priority_set_below(priority);
    }
    return priority;
}

// Takes one job from each queue, and returns whether there was any.
static bool solve_round(Worker* worker)
{
    bool advanced = false;
    for (uint32_t i = 0; i < MODE_COUNT; ++i) {
        if (queue_solve(worker->queues[i]) == QUEUE_ADVANCED) {
            advanced = true;
            if (atomic_exchange(&worker->has_waiter, false)) {
                sem_post(&worker->progress);
            }
        }
    }
    return advanced;
}

static void solve_all(Worker* worker)
{
    double start = clock_seconds(CLOCK_MONOTONIC);
    while (!worker->stopping && solve_round(worker)) {
        if (clock_seconds(CLOCK_MONOTONIC) - start > LONGEST_BUSY_SECONDS) {
            const struct timespec rest = clock_timespec(REST_SECONDS);
            nanosleep(&rest, NULL);
            start = clock_seconds(CLOCK_MONOTONIC);
        }
    }
}

static void* work(void* argument)
{
    Worker* worker = argument;
    float_mode_enter();
    int32_t audio_priority = worker->stated_priority;
    priority_set_below(audio_priority);
    while (!worker->stopping) {
        sem_wait(&worker->work); // An interruption only causes an idle round
        worker->woken = false;
        audio_priority = follow_audio_thread(worker, audio_priority);
        solve_all(worker);
    }
    return NULL;
}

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

static bool start_thread(Worker* worker)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    const sigset_t callers_mask = block_process_signals(); // For the thread to inherit
    const bool started = pthread_create(&worker->thread, &attributes, work, worker) == 0;
    pthread_sigmask(SIG_SETMASK, &callers_mask, NULL);
    pthread_attr_destroy(&attributes);
    if (started) {
        pthread_setname_np(worker->thread, "unsing");
    }
    return started;
}

static void destroy(Worker* worker)
{
    sem_destroy(&worker->work);
    sem_destroy(&worker->progress);
    free(worker);
}

UnsingStatus worker_new(Queue* const queues[MODE_COUNT], int32_t priority, Worker** worker)
{
    *worker = NULL;
    Worker* made = calloc(1, sizeof(Worker));
    if (!made) {
        return UNSING_NO_MEMORY;
    }
    memcpy(made->queues, queues, sizeof(made->queues));
    made->stated_priority = priority;
    sem_init(&made->work, 0, 0);
    sem_init(&made->progress, 0, 0);
    if (!start_thread(made)) {
        destroy(made);
        return UNSING_NO_THREAD;
    }
    *worker = made;
    return UNSING_OK;
}

void worker_free(Worker* worker)
{
    if (worker) {
        worker->stopping = true;
        sem_post(&worker->work);
        pthread_join(worker->thread, NULL);
        destroy(worker);
    }
}

void worker_wake(Worker* worker)
{
    worker->audio_thread = gettid();
    if (!atomic_exchange(&worker->woken, true)) {
        sem_post(&worker->work);
    }
}

void worker_wait(Worker* worker, const Queue* queue)
{
    // The flag is raised before the queue is looked at, so the worker's post cannot be missed.
    worker->has_waiter = true;
    while (queue->claimed && !queue_ready(queue)) {
        sem_wait(&worker->progress);
        worker->has_waiter = true;
    }
    worker->has_waiter = false;
}
