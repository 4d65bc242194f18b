// SPDX-License-Identifier: GPL-3.0-or-later

/// Decides which thread solves a job, and whether the audio thread may wait for one. An engine's
/// pipelines share one. For the audio thread.

#ifndef UNSING_STREAM_SCHEDULER_H
#define UNSING_STREAM_SCHEDULER_H

#include "stream/worker.h"

typedef struct {
    Worker* worker;         ///< NULL if the audio thread solves everything
    UnsingRender render;    ///< Offline also while the host freewheels
    VoiceControls controls; ///< Sent with each frame
    bool new_work;          ///< There are jobs that the worker has not been woken for
    uint64_t late;          ///< Masks that were needed and not ready
    float load;             ///< Solving time per time of audio, smoothed
} Scheduler;

/// Whether the calling thread may solve and wait. The answer is never kept, as a host changes
/// threads to bounce, and gains and drops its priority while it runs.
UNSING_REALTIME bool scheduler_may_wait(const Scheduler* scheduler);

/// Solves the next job of `queue`, or waits for the worker if that is in the middle of it.
void scheduler_advance(Scheduler* scheduler, Queue* queue);

/// Wakes the worker if there is something new for it.
UNSING_REALTIME void scheduler_wake_worker(Scheduler* scheduler);

#endif
