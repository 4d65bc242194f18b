// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/worker.h"

#include "stream/clock.h"
#include "stream/float_mode.h"
#include "stream/priority.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    STACK_BYTES = 512 * 1024, // Small, since hosts lock all their memory
    WAKES_PER_PRIORITY = 32,  // Hosts change their audio thread's priority to export
};

// PipeWire sets RLIMIT_RTTIME, which kills a process whose real-time thread never sleeps.
static const double LONGEST_SHIFT_SECONDS = 0.05;
static const double REST_SECONDS = 0.0002;

struct Worker {
    Queue* queues[MODE_COUNT];
    pthread_t thread;
    sem_t work;     // Posted to the worker
    sem_t progress; // Posted by it, while `awaited`
    atomic_bool woken;
    atomic_bool awaited;
    atomic_bool ending;
    _Atomic pid_t audio_thread; // Set for the worker to follow its priority, else 0
    int32_t stated_priority;
    uint32_t wakes;
};

static void follow_audio_thread(Worker* worker)
{
    const pid_t thread = atomic_exchange(&worker->audio_thread, 0);
    if (thread != 0) {
        priority_go_below(priority_of(thread));
    }
}

// Takes one job from each queue, and returns whether there was any.
static bool solve_round(Worker* worker)
{
    bool advanced = false;
    for (uint32_t i = 0; i < MODE_COUNT; ++i) {
        if (queue_solve(worker->queues[i]) == QUEUE_ADVANCED) {
            advanced = true;
            if (atomic_exchange(&worker->awaited, false)) {
                sem_post(&worker->progress);
            }
        }
    }
    return advanced;
}

static void solve_all(Worker* worker)
{
    double start = clock_seconds(CLOCK_MONOTONIC);
    while (!worker->ending && solve_round(worker)) {
        if (clock_seconds(CLOCK_MONOTONIC) - start > LONGEST_SHIFT_SECONDS) {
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
    priority_go_below(worker->stated_priority);
    while (!worker->ending) {
        sem_wait(&worker->work); // An interruption only causes an idle round
        worker->woken = false;
        follow_audio_thread(worker);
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

static void dispose(Worker* worker)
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
        dispose(made);
        return UNSING_NO_THREAD;
    }
    *worker = made;
    return UNSING_OK;
}

void worker_free(Worker* worker)
{
    if (worker) {
        worker->ending = true;
        sem_post(&worker->work);
        pthread_join(worker->thread, NULL);
        dispose(worker);
    }
}

void worker_wake(Worker* worker)
{
    if (worker->stated_priority <= 0 && worker->wakes++ % WAKES_PER_PRIORITY == 0) {
        worker->audio_thread = gettid();
    }
    if (!atomic_exchange(&worker->woken, true)) {
        sem_post(&worker->work);
    }
}

// Returns false once the time `deadline` has passed.
static bool sleep_until_progress(Worker* worker, double deadline)
{
    if (isinf(deadline)) {
        sem_wait(&worker->progress);
        return true;
    }
    const struct timespec until = clock_timespec(deadline);
    return sem_clockwait(&worker->progress, CLOCK_MONOTONIC, &until) == 0 || errno == EINTR;
}

bool worker_await(Worker* worker, const Queue* queue, double seconds)
{
    const double deadline = clock_seconds(CLOCK_MONOTONIC) + seconds;
    bool in_time = true;

    // The flag is raised before the queue is looked at, so the worker's post cannot be missed.
    for (worker->awaited = true; in_time; worker->awaited = true) {
        if (!queue->claimed || queue_ready(queue)) {
            break;
        }
        in_time = sleep_until_progress(worker, deadline);
    }
    worker->awaited = false;
    return in_time;
}
