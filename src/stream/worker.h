// SPDX-License-Identifier: GPL-3.0-or-later

/// The thread that solves an engine's queues. All functions but the first two are for the audio
/// thread.

#ifndef UNSING_STREAM_WORKER_H
#define UNSING_STREAM_WORKER_H

#include "controls.h"
#include "stream/queue.h"

typedef struct Worker Worker;

/// Starts a worker on `queues`, which must outlive it. `priority` is as in UnsingConfig.
/// The caller owns `*worker`, which is NULL on failure.
UnsingStatus worker_new(Queue* const queues[MODE_COUNT], int32_t priority, Worker** worker);

/// Ends the thread, after the solve that it is in. NULL is allowed.
void worker_free(Worker* worker);

/// Has the worker look at its queues.
UNSING_REALTIME void worker_wake(Worker* worker);

/// Blocks until `queue` is ready or unclaimed.
void worker_wait(Worker* worker, const Queue* queue);

#endif
