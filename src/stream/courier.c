// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/courier.h"

#include "algebra/floats.h"
#include "stream/timeline.h"

#include <math.h>
#include <stdlib.h>

// Longer than a busy machine keeps the worker off the CPU.
static const double LIMITED_WAIT_SECONDS = 1.0;

static const float LOAD_SMOOTHING_SECONDS = 0.5f;

bool courier_init(Courier* courier, const VoiceLayout* layout, uint32_t depth)
{
    courier->layout = layout;
    courier->sent = TIMELINE_ORIGIN;
    courier->mask = floats_new(layout->mask_floats);
    return queue_init(&courier->queue, layout, depth) && courier->mask;
}

void courier_destroy(Courier* courier)
{
    queue_destroy(&courier->queue);
    free(courier->mask);
}

void courier_restart(Courier* courier)
{
    courier->first = courier->due = courier->answered = courier->sent;
    queue_restart(&courier->queue, courier->first);
    floats_clear(courier->mask, courier->layout->mask_floats);
}

void dispatch_announce(Dispatch* dispatch)
{
    if (dispatch->unannounced && dispatch->worker) {
        dispatch->unannounced = false;
        worker_wake(dispatch->worker);
    }
}

// Moves the oldest job towards being ready, and returns false if the patience does not allow it.
static bool hasten(Courier* courier, Dispatch* dispatch)
{
    if (dispatch->patience == PATIENCE_NONE) {
        return false;
    }
    dispatch->unannounced = true; // A worker that finds the queue claimed goes back to sleep
    if (queue_solve(&courier->queue) != QUEUE_CLAIMED) {
        return true;
    }
    if (dispatch->patience == PATIENCE_ENDLESS) {
        return worker_await(dispatch->worker, &courier->queue, (double)INFINITY);
    }
    const bool kept_up = courier->answered == courier->due;
    return dispatch->patience == PATIENCE_LIMITED && kept_up &&
           worker_await(dispatch->worker, &courier->queue, LIMITED_WAIT_SECONDS);
}

static void take_result(Courier* courier, Dispatch* dispatch, const Job* job)
{
    const VoiceLayout* layout = courier->layout;
    floats_copy(courier->mask, job->mask, layout->mask_floats);
    courier->answered = job->number + 1;
    dispatch->load +=
        (job->seconds - dispatch->load * layout->hop_seconds) / LOAD_SMOOTHING_SECONDS;
}

// Takes in the jobs before the number `end`.
static void collect(Courier* courier, Dispatch* dispatch, uint64_t end)
{
    Queue* queue = &courier->queue;
    for (const Job* job = queue_oldest(queue); job && job->number < end;
         job = queue_oldest(queue)) {
        if (queue_ready(queue)) {
            if (job->solved && job->take == courier->first) {
                take_result(courier, dispatch, job);
            }
            queue_pop(queue);
        } else if (!hasten(courier, dispatch)) {
            return;
        }
    }
}

void courier_send(Courier* courier, Dispatch* dispatch, const float* frame)
{
    if (!queue_vacancy(&courier->queue)) {
        collect(courier, dispatch, courier->due);
    }
    Job* job = queue_vacancy(&courier->queue);
    if (job) {
        floats_copy(job->frame, frame, courier->layout->frame_floats);
        job->controls = dispatch->controls;
        queue_push(&courier->queue, courier->sent);
        dispatch->unannounced = true;
    }
    ++courier->sent;
}

void courier_fetch(Courier* courier, Dispatch* dispatch)
{
    collect(courier, dispatch, courier->due + 1);
    if (courier->answered <= courier->due) {
        queue_miss(&courier->queue, courier->due);
        dispatch_announce(dispatch);

        // The first results of a look-ahead are masks of nothing.
        dispatch->late += courier->due >= courier->first + courier->layout->lookahead;
    }
    ++courier->due;
}
