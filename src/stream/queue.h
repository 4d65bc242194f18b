// SPDX-License-Identifier: GPL-3.0-or-later

/// A lock-free ring of jobs in front of one separator.
///
/// The audio thread pushes jobs and pops them once they are finished. In between, they are solved
/// in order by whichever thread calls queue_solve(): the worker, or an audio thread that may
/// wait. The result is the same. All other functions are for the audio thread.

#ifndef UNSING_STREAM_QUEUE_H
#define UNSING_STREAM_QUEUE_H

#include "voice/separator.h"

#include <stdatomic.h>

typedef struct {
    uint64_t number; ///< Counts frames, also those that found the ring full
    uint64_t epoch;  ///< The number of the first frame since the last restart
    VoiceControls controls;
    float* frame;
    float* mask;   ///< Result
    float seconds; ///< Result: the CPU time that it took
    bool solved;   ///< Result: false if it was skipped
} Job;

typedef struct {
    const VoiceLayout* layout;
    Job* jobs;
    float* storage;
    uint32_t capacity;
    uint64_t popped;
    _Atomic uint64_t pushed;
    _Atomic uint64_t finished;
    _Atomic uint64_t epoch;  ///< Jobs before this number are cancelled
    _Atomic uint64_t missed; ///< The number of the newest job that was needed and not ready

    atomic_bool claimed; ///< Held by the thread that is solving, and guards the rest
    Separator* separator;
    uint64_t separator_epoch; ///< The epoch that the separator remembers, or 0 for none
    uint64_t resume;          ///< The number up to which a backlog is being skipped
    uint64_t expected;        ///< The number that follows the last one solved
    uint32_t astray; ///< Masks to come that are of older frames than they will be applied to
} Queue;

typedef enum {
    QUEUE_ADVANCED, ///< One more job is finished
    QUEUE_EMPTY,    ///< No job was waiting
    QUEUE_CLAIMED,  ///< The other thread is solving
} QueueOutcome;

/// Makes room for `depth` jobs that are not yet due, and for a short backlog. `layout` is borrowed.
/// Returns false when short of memory; queue_destroy() is due either way.
bool queue_init(Queue* queue, const VoiceLayout* layout, uint32_t depth);

/// A queue that is all zeros is allowed.
void queue_destroy(Queue* queue);

/// Cancels all jobs. The next is `number`, and will find a separator that remembers nothing.
UNSING_REALTIME void queue_restart(Queue* queue, uint64_t number);

/// The job to fill in with a frame and controls, or NULL if the ring is full.
UNSING_REALTIME Job* queue_free_slot(Queue* queue);

/// Hands over what queue_free_slot() gave.
UNSING_REALTIME void queue_push(Queue* queue, uint64_t number);

/// The oldest job, or NULL if there is none. Its results are valid once queue_ready().
UNSING_REALTIME const Job* queue_oldest(const Queue* queue);

/// Whether the oldest job is finished.
UNSING_REALTIME bool queue_ready(const Queue* queue);

/// Removes the oldest job, which must be finished.
UNSING_REALTIME void queue_pop(Queue* queue);

/// Tells the solver that job `number` came too late.
UNSING_REALTIME void queue_miss(Queue* queue, uint64_t number);

/// Solves or skips the next job. For either thread; it never waits.
QueueOutcome queue_solve(Queue* queue);

#endif
