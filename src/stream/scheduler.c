// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/scheduler.h"

#include "stream/priority.h"

bool scheduler_may_wait(const Scheduler* scheduler)
{
    if (!scheduler->worker || scheduler->render == UNSING_RENDER_OFFLINE) {
        return true;
    }
    return scheduler->render == UNSING_RENDER_AUTO && !priority_is_real_time();
}

void scheduler_advance(Scheduler* scheduler, Queue* queue)
{
    scheduler->new_work = true; // A worker that finds the queue claimed goes back to sleep
    if (queue_solve(queue) == QUEUE_CLAIMED) {
        worker_wait(scheduler->worker, queue);
    }
}

void scheduler_wake_worker(Scheduler* scheduler)
{
    if (scheduler->new_work && scheduler->worker) {
        scheduler->new_work = false;
        worker_wake(scheduler->worker);
    }
}
