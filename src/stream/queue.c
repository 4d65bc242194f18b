// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/queue.h"

#include "algebra/floats.h"
#include "stream/clock.h"
#include "stream/timeline.h"
#include "voice/mask.h"

#include <stdlib.h>

// A skipped frame disturbs the masks around it, so a backlog this short is solved after all.
enum { MAX_BACKLOG = 3 };

bool queue_init(Queue* queue, const VoiceLayout* layout, uint32_t depth)
{
    const uint32_t capacity = depth + MAX_BACKLOG + 1;
    const size_t job_floats = 2 * layout->frame_floats;
    *queue = (Queue){
        .layout = layout,
        .jobs = calloc(capacity, sizeof(Job)),
        .storage = floats_new(capacity * job_floats),
        .capacity = capacity,
        .popped = TIMELINE_ORIGIN,
        .pushed = TIMELINE_ORIGIN,
        .finished = TIMELINE_ORIGIN,
        .separator = separator_new(layout),
    };
    if (!queue->jobs || !queue->storage || !queue->separator) {
        return false;
    }
    for (uint32_t i = 0; i < capacity; ++i) {
        queue->jobs[i].frame = queue->storage + i * job_floats;
        queue->jobs[i].mask = queue->jobs[i].frame + layout->frame_floats;
    }
    return true;
}

void queue_destroy(Queue* queue)
{
    separator_free(queue->separator);
    free(queue->storage);
    free(queue->jobs);
}

static Job* job_at(const Queue* queue, uint64_t count)
{
    return &queue->jobs[count % queue->capacity];
}

void queue_restart(Queue* queue, uint64_t number)
{
    queue->epoch = number;
}

Job* queue_free_slot(Queue* queue)
{
    return queue->pushed - queue->popped < queue->capacity ? job_at(queue, queue->pushed) : NULL;
}

void queue_push(Queue* queue, uint64_t number)
{
    Job* job = job_at(queue, queue->pushed);
    job->number = number;
    job->epoch = queue->epoch;
    ++queue->pushed;
}

const Job* queue_oldest(const Queue* queue)
{
    return queue->popped < queue->pushed ? job_at(queue, queue->popped) : NULL;
}

bool queue_ready(const Queue* queue)
{
    return queue->popped < queue->finished;
}

void queue_pop(Queue* queue)
{
    ++queue->popped;
}

void queue_miss(Queue* queue, uint64_t number)
{
    queue->missed = number;
}

// A long backlog is skipped whole, except for the newest job: a late mask is better than none.
static bool worth_solving(Queue* queue, const Job* job)
{
    const uint64_t missed = queue->missed;
    if (job->number + MAX_BACKLOG <= missed) {
        queue->resume = missed + 1;
    }
    const bool newest = queue->finished + 1 == queue->pushed;
    return job->epoch == queue->epoch && (job->number >= queue->resume || newest);
}

static void solve(Queue* queue, Job* job)
{
    const double start = clock_seconds(CLOCK_THREAD_CPUTIME_ID);
    if (queue->separator_epoch != job->epoch && queue->separator_epoch != 0) {
        separator_reset(queue->separator);
    }
    queue->separator_epoch = job->epoch;
    separator_step(queue->separator, job->frame, &job->controls, job->mask);

    // After a gap, the look-ahead still holds the frames from before it.
    if (job->number != queue->expected) {
        queue->astray = queue->layout->lookahead;
    }
    queue->expected = job->number + 1;
    if (queue->astray > 0) {
        --queue->astray;
        mask_flatten(job->mask, queue->layout);
    }
    job->seconds = (float)(clock_seconds(CLOCK_THREAD_CPUTIME_ID) - start);
}

QueueOutcome queue_solve(Queue* queue)
{
    if (queue->finished == queue->pushed) {
        return QUEUE_EMPTY;
    }
    if (atomic_exchange(&queue->claimed, true)) {
        return QUEUE_CLAIMED;
    }
    if (queue->finished < queue->pushed) { // Else the other thread has just done it
        Job* job = job_at(queue, queue->finished);
        job->solved = worth_solving(queue, job);
        if (job->solved) {
            solve(queue, job);
        }
        ++queue->finished;
    }
    queue->claimed = false;
    return QUEUE_ADVANCED;
}
