// SPDX-License-Identifier: GPL-3.0-or-later

/// Carries one mode's frames to the solver and its masks back, and deals with masks that are
/// late. For the audio thread.

#ifndef UNSING_STREAM_PIPELINE_H
#define UNSING_STREAM_PIPELINE_H

#include "stream/scheduler.h"

typedef struct {
    Queue queue;
    const VoiceLayout* layout;
    float* mask;       ///< The newest that has come back
    uint64_t first;    ///< The number of the first frame since the restart
    uint64_t sent;     ///< The number of the next frame to send
    uint64_t due;      ///< The number of the next frame whose result is needed
    uint64_t received; ///< One past the number of the frame that brought `mask`
} Pipeline;

/// `layout` must outlive the pipeline, and `depth` frames may be under way at once. Returns false
/// when short of memory; pipeline_destroy() is due either way.
bool pipeline_init(Pipeline* pipeline, const VoiceLayout* layout, uint32_t depth);

/// A pipeline that is all zeros is allowed.
void pipeline_destroy(Pipeline* pipeline);

/// Abandons what is under way, and starts afresh with a mask of no voice.
UNSING_REALTIME void pipeline_restart(Pipeline* pipeline);

/// Sends a copy of the next frame. It is left out if a stalled worker has let the ring fill up.
UNSING_REALTIME void pipeline_send(Pipeline* pipeline, Scheduler* scheduler, const float* frame);

/// Brings `mask` up to the result that is due next, if that is ready or may be waited for.
UNSING_REALTIME void pipeline_fetch(Pipeline* pipeline, Scheduler* scheduler);

#endif
