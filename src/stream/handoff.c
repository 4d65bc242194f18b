// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/handoff.h"

#include "stream/timeline.h"
#include "voice/causal.h"
#include "voice/mask.h"

#include <stdatomic.h>
#include <stdlib.h>

// Frames by which the worker may fall behind before it skips any. A skipped frame makes the masks
// around it worse, so a short backlog is solved even though its masks are too late.
enum { MAX_BACKLOG = 3 };

static const float LOAD_SMOOTHING_SECONDS = 0.5f;

// PipeWire sets RLIMIT_RTTIME, which kills a process whose real-time thread never sleeps.
static const double LONGEST_BUSY_SECONDS = 0.05;
static const double REST_SECONDS = 0.0002;

typedef struct {
    uint64_t ticket; ///< Orders the jobs of all routes by when they were sent
    FrameInfo info;
    Masked result; ///< Its `frame` is the one that was sent, until it is solved
    float seconds; ///< Result: the CPU time that it took
    bool solved;   ///< Result: false if it was skipped
} Job;

/// One route's ring of jobs. Frames are numbered apart from jobs, as a full ring leaves some out.
typedef struct {
    Framing framing;
    size_t filter_floats; ///< 0 unless the route filters
    Job* jobs;
    uint32_t capacity;
    _Atomic uint64_t pushed;   ///< Counts the jobs that the audio thread has put in
    _Atomic uint64_t finished; ///< Counts those that have been solved or skipped
    _Atomic uint64_t epoch;    ///< Jobs before this number are cancelled
    _Atomic uint64_t missed;   ///< The number of the newest job that was needed and not ready

    // The audio thread's.
    uint64_t popped;   ///< Counts the jobs that it has taken out again
    uint64_t sent;     ///< The number of the next frame to send
    uint64_t due;      ///< The number of the next frame whose result is needed
    uint64_t received; ///< One past the number of the frame that brought `newest`
    Masked newest;

    // For whichever thread is solving.
    uint64_t resume; ///< The number up to which a backlog is being skipped
} Queue;

struct Handoff {
    Arena arena;
    Queue queues[ROUTE_COUNT];
    atomic_bool claimed; ///< Held by the thread that is solving
    Splitter* splitter;  ///< Borrowed, and for that thread only

    // The audio thread's.
    UnsingRender render; ///< Offline also while the host freewheels
    VoiceControls controls;
    HandoffMeters meters;
    Route newest_route;
    uint64_t song; ///< Counts the resets
    uint64_t tickets;
    bool new_work; ///< There are jobs that the worker has not been woken for

    bool has_worker;
    Thread worker;
    Semaphore work;         ///< Posted to the worker
    Semaphore progress;     ///< Posted by it, while `has_waiter`
    atomic_bool woken;      ///< `work` has been posted, and the worker has not yet run
    atomic_bool has_waiter; ///< A rendering thread is waiting for the worker
    atomic_bool stopping;
    _Atomic int32_t audio_thread; ///< The last to wake the worker, or 0
    int32_t stated_priority;
};

static Job* job_at(const Queue* queue, uint64_t count)
{
    return &queue->jobs[count % queue->capacity];
}

// Solving, on either thread

// A long backlog is skipped whole, except for the newest job: a late mask is better than none.
static bool worth_solving(Queue* queue, const Job* job)
{
    const uint64_t missed = queue->missed;
    if (job->info.number + MAX_BACKLOG <= missed) {
        queue->resume = missed + 1;
    }
    const bool newest = queue->finished + 1 == queue->pushed;
    return job->info.epoch == queue->epoch && (job->info.number >= queue->resume || newest);
}

static void solve(Handoff* handoff, Job* job)
{
    const double start = clock_thread();
    splitter_step(handoff->splitter, &job->info, &job->result);
    job->seconds = (float)(clock_thread() - start);
}

// The queue whose next job was sent first, or NULL if none is waiting. The search runs twice, as an
// earlier job may come to a queue that it has passed.
static Queue* first_in_line(Handoff* handoff)
{
    Queue* first = NULL;
    for (uint32_t i = 0; i < 2 * ROUTE_COUNT && (first || i < ROUTE_COUNT); ++i) {
        Queue* queue = &handoff->queues[i % ROUTE_COUNT];
        if (queue->finished < queue->pushed &&
            (!first ||
             job_at(queue, queue->finished)->ticket < job_at(first, first->finished)->ticket)) {
            first = queue;
        }
    }
    return first;
}

typedef enum { SOLVED_ONE, NONE_WAITING, OTHER_THREAD_SOLVES } Outcome;

// Solves or skips the next job. It never waits.
static Outcome solve_next(Handoff* handoff)
{
    if (atomic_exchange(&handoff->claimed, true)) {
        return OTHER_THREAD_SOLVES;
    }
    Queue* queue = first_in_line(handoff);
    if (queue) {
        Job* job = job_at(queue, queue->finished);
        job->solved = worth_solving(queue, job);
        if (job->solved) {
            solve(handoff, job);
        }
        ++queue->finished;
    }
    handoff->claimed = false;
    return queue ? SOLVED_ONE : NONE_WAITING;
}

// The worker

// Keeps the worker's priority below the audio thread's, and returns the latter. It has to be asked
// for again and again: hosts gain it after they start and drop it to export, and Ardour may state
// one that its threads do not have.
static int32_t follow_audio_thread(const Handoff* handoff, int32_t previous)
{
    const int32_t thread = handoff->audio_thread;
    const int32_t priority = thread != 0 ? priority_of(thread) : previous;
    if (priority != previous) {
        priority_set_below(priority);
    }
    return priority;
}

static void solve_all(Handoff* handoff)
{
    double start = clock_now();
    for (Outcome outcome = SOLVED_ONE; outcome == SOLVED_ONE && !handoff->stopping;) {
        if (clock_now() - start > LONGEST_BUSY_SECONDS) {
            clock_sleep(REST_SECONDS);
            start = clock_now();
        }
        outcome = solve_next(handoff);
        if (atomic_exchange(&handoff->has_waiter, false)) {
            semaphore_post(&handoff->progress);
        }
    }
}

static void* work(void* argument)
{
    Handoff* handoff = argument;
    float_mode_enter();
    int32_t audio_priority = handoff->stated_priority;
    priority_set_below(audio_priority);
    double next_look = 0.0;
    while (!handoff->stopping) {
        semaphore_wait(&handoff->work); // An interruption only causes an idle round
        handoff->woken = false;
        const double now = clock_now();
        if (now >= next_look) {
            next_look = now + PRIORITY_LOOK_SECONDS;
            audio_priority = follow_audio_thread(handoff, audio_priority);
        }
        solve_all(handoff);
    }
    return NULL;
}

// Making and ending

static Masked masked_new(const Queue* queue, Arena* arena)
{
    const size_t size = queue->framing.frame_floats;
    float* floats = arena_cleared(arena, 2 * size + queue->filter_floats);
    return floats ? (Masked){.frame = floats, .mask = floats + size, .filter = floats + 2 * size}
                  : (Masked){0};
}

static void queue_allocate(Queue* queue, uint32_t slack, Arena* arena)
{
    queue->capacity = slack / queue->framing.hop + 1 + MAX_BACKLOG + 1;
    queue->jobs = arena_kept(arena, queue->capacity, sizeof(Job));
    for (uint32_t i = 0; queue->jobs && i < queue->capacity; ++i) {
        queue->jobs[i].result = masked_new(queue, arena);
    }
    queue->pushed = queue->finished = queue->popped = queue->sent = TIMELINE_ORIGIN;
    queue->newest = masked_new(queue, arena);
}

static UnsingStatus set_up(Handoff* handoff, const UnsingConfig* config, const uint32_t* slack,
                           Splitter* splitter)
{
    semaphore_init(&handoff->work);
    semaphore_init(&handoff->progress);
    for (Route route = 0; route < ROUTE_COUNT; ++route) {
        Queue* queue = &handoff->queues[route];
        queue->framing = route_framing(route, config->rate, config->channels);
        queue->filter_floats = route_filters(route) ? causal_floats(&queue->framing) : 0;
        queue_allocate(queue, slack[route], &handoff->arena);
    }
    if (handoff->arena.failed) {
        return UNSING_NO_MEMORY;
    }
    handoff->splitter = splitter;
    handoff->stated_priority = config->priority;
    handoff->has_worker = !config->offline && thread_start(&handoff->worker, work, handoff);
    return handoff->has_worker || config->offline ? UNSING_OK : UNSING_NO_THREAD;
}

UnsingStatus handoff_new(const UnsingConfig* config, const uint32_t slack[ROUTE_COUNT],
                         Splitter* splitter, Handoff** handoff)
{
    *handoff = calloc(1, sizeof(Handoff));
    const UnsingStatus status =
        *handoff ? set_up(*handoff, config, slack, splitter) : UNSING_NO_MEMORY;
    if (status != UNSING_OK) {
        handoff_free(*handoff);
        *handoff = NULL;
    }
    return status;
}

void handoff_free(Handoff* handoff)
{
    if (!handoff) {
        return;
    }
    if (handoff->has_worker) {
        handoff->stopping = true;
        semaphore_post(&handoff->work);
        thread_join(handoff->worker);
    }
    semaphore_destroy(&handoff->work);
    semaphore_destroy(&handoff->progress);
    arena_destroy(&handoff->arena);
    free(handoff);
}

// The audio thread

void handoff_set_controls(Handoff* handoff, const Controls* controls)
{
    const float* values = controls->values;
    const bool freewheeling = values[UNSING_FREEWHEEL] != 0.0f;
    handoff->render = freewheeling ? UNSING_RENDER_OFFLINE : (UnsingRender)values[UNSING_RENDER];
    handoff->controls = voice_controls(controls);
}

bool handoff_may_wait(const Handoff* handoff)
{
    if (!handoff->has_worker || handoff->render == UNSING_RENDER_OFFLINE) {
        return true;
    }
    return handoff->render == UNSING_RENDER_AUTO && !priority_is_real_time();
}

void handoff_wake(Handoff* handoff)
{
    if (handoff->new_work && handoff->has_worker) {
        handoff->new_work = false;
        handoff->audio_thread = thread_id();
        if (!atomic_exchange(&handoff->woken, true)) {
            semaphore_post(&handoff->work);
        }
    }
}

HandoffMeters handoff_meters(const Handoff* handoff)
{
    return handoff->meters;
}

void handoff_reset(Handoff* handoff)
{
    handoff->meters = (HandoffMeters){0};
    ++handoff->song;
}

// Solves the next job, or waits for the worker if that is in the middle of one.
static void advance(Handoff* handoff, const Queue* queue)
{
    handoff->new_work = true; // A worker that finds the claim taken goes back to sleep
    if (solve_next(handoff) != OTHER_THREAD_SOLVES) {
        return;
    }
    // The flag is raised before the claim is looked at, so the worker's post cannot be missed.
    handoff->has_waiter = true;
    while (handoff->claimed && queue->popped == queue->finished) {
        semaphore_wait(&handoff->progress);
        handoff->has_waiter = true;
    }
    handoff->has_waiter = false;
}

// Makes the job's result the newest. The two swap buffers, so nothing is copied.
static void accept(Handoff* handoff, Queue* queue, Job* job)
{
    const Masked spent = queue->newest;
    queue->newest = job->result;
    job->result = spent;
    queue->received = job->info.number + 1;
    float* load = &handoff->meters.load;
    *load += (job->seconds - *load * queue->framing.hop_seconds) / LOAD_SMOOTHING_SECONDS;
}

// Takes out the finished jobs whose frames have numbers below `end`. If the thread may wait, it
// finishes the others first.
static void collect(Handoff* handoff, Queue* queue, uint64_t end)
{
    while (queue->popped < queue->pushed && job_at(queue, queue->popped)->info.number < end) {
        if (queue->popped < queue->finished) {
            Job* job = job_at(queue, queue->popped++);
            if (job->solved && job->info.epoch == queue->epoch) {
                accept(handoff, queue, job);
            }
        } else if (handoff_may_wait(handoff)) {
            advance(handoff, queue);
        } else {
            return;
        }
    }
}

void handoff_restart(Handoff* handoff, Route route)
{
    Queue* queue = &handoff->queues[route];
    // Offline, solve the pending frames first, so that the history does not depend on the worker's
    // timing.
    if (handoff_may_wait(handoff)) {
        collect(handoff, queue, queue->sent);
    }
    handoff->newest_route = route;
    queue->epoch = queue->due = queue->received = queue->sent;
    floats_clear(queue->newest.mask, queue->framing.frame_floats);
    floats_clear(queue->newest.filter, queue->filter_floats);
}

static bool is_full(const Queue* queue)
{
    return queue->pushed - queue->popped == queue->capacity;
}

void handoff_send(Handoff* handoff, Route route, uint64_t time, const float* frame)
{
    Queue* queue = &handoff->queues[route];
    if (is_full(queue)) {
        collect(handoff, queue, queue->due);
    }
    if (!is_full(queue)) {
        Job* job = job_at(queue, queue->pushed);
        job->ticket = handoff->tickets++;
        job->info = (FrameInfo){
            .route = route,
            .song = handoff->song,
            .epoch = queue->epoch,
            .number = queue->sent,
            .position = time - TIMELINE_ORIGIN,
            .controls = handoff->controls,
        };
        job->info.controls.repeats &= route == handoff->newest_route;
        floats_copy(job->result.frame, frame, queue->framing.frame_floats);
        ++queue->pushed;
        handoff->new_work = true;
    }
    ++queue->sent;
}

const Masked* handoff_receive(Handoff* handoff, Route route)
{
    Queue* queue = &handoff->queues[route];
    const bool is_wanted = queue->due >= queue->epoch + queue->framing.lookahead;
    collect(handoff, queue, queue->due + 1);
    if (queue->received <= queue->due) {
        queue->newest.stand_in = true;
        queue->missed = queue->due;
        handoff->meters.late += is_wanted;
        handoff_wake(handoff);
    }
    if (queue->newest.stand_in) {
        mask_flatten(queue->newest.mask, &queue->framing);
    }
    ++queue->due;
    return is_wanted ? &queue->newest : NULL;
}
