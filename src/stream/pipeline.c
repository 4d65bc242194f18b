// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/pipeline.h"

#include "algebra/floats.h"
#include "stream/timeline.h"
#include "voice/mask.h"

#include <stdlib.h>

static const float LOAD_SMOOTHING_SECONDS = 0.5f;

bool pipeline_init(Pipeline* pipeline, const VoiceLayout* layout, uint32_t depth)
{
    pipeline->layout = layout;
    pipeline->sent = TIMELINE_ORIGIN;
    pipeline->mask = floats_new(layout->frame_floats);
    return queue_init(&pipeline->queue, layout, depth) && pipeline->mask;
}

void pipeline_destroy(Pipeline* pipeline)
{
    queue_destroy(&pipeline->queue);
    free(pipeline->mask);
}

void pipeline_restart(Pipeline* pipeline)
{
    pipeline->first = pipeline->due = pipeline->received = pipeline->sent;
    queue_restart(&pipeline->queue, pipeline->first);
    floats_clear(pipeline->mask, pipeline->layout->frame_floats);
}

static void accept_result(Pipeline* pipeline, Scheduler* scheduler, const Job* job)
{
    const VoiceLayout* layout = pipeline->layout;
    floats_copy(pipeline->mask, job->mask, layout->frame_floats);
    pipeline->received = job->number + 1;
    scheduler->load +=
        (job->seconds - scheduler->load * layout->hop_seconds) / LOAD_SMOOTHING_SECONDS;
}

// Takes in the jobs before the number `end`.
static void collect(Pipeline* pipeline, Scheduler* scheduler, uint64_t end)
{
    Queue* queue = &pipeline->queue;
    for (const Job* job = queue_oldest(queue); job && job->number < end;
         job = queue_oldest(queue)) {
        if (queue_ready(queue)) {
            if (job->solved && job->epoch == pipeline->first) {
                accept_result(pipeline, scheduler, job);
            }
            queue_pop(queue);
        } else if (scheduler_may_wait(scheduler)) {
            scheduler_advance(scheduler, queue);
        } else {
            return;
        }
    }
}

void pipeline_send(Pipeline* pipeline, Scheduler* scheduler, const float* frame)
{
    if (!queue_free_slot(&pipeline->queue)) {
        collect(pipeline, scheduler, pipeline->due);
    }
    Job* job = queue_free_slot(&pipeline->queue);
    if (job) {
        floats_copy(job->frame, frame, pipeline->layout->frame_floats);
        job->controls = scheduler->controls;
        queue_push(&pipeline->queue, pipeline->sent);
        scheduler->new_work = true;
    }
    ++pipeline->sent;
}

void pipeline_fetch(Pipeline* pipeline, Scheduler* scheduler)
{
    collect(pipeline, scheduler, pipeline->due + 1);
    if (pipeline->received <= pipeline->due) {
        mask_flatten(pipeline->mask, pipeline->layout);
        queue_miss(&pipeline->queue, pipeline->due);
        scheduler_wake_worker(scheduler);

        // The first results of a look-ahead are masks of nothing.
        scheduler->late += pipeline->due >= pipeline->first + pipeline->layout->lookahead;
    }
    ++pipeline->due;
}
