// SPDX-License-Identifier: GPL-3.0-or-later

/// Carries one mode's frames to the solver and its masks back, and deals with masks that are
/// late. For the audio thread.

#ifndef UNSING_STREAM_COURIER_H
#define UNSING_STREAM_COURIER_H

#include "stream/pace.h"
#include "stream/queue.h"
#include "stream/worker.h"

/// What an engine's couriers share.
typedef struct {
    Worker* worker;         ///< NULL if the audio thread solves everything
    VoiceControls controls; ///< Sent with each frame
    Patience patience;      ///< For the present call
    bool unannounced;       ///< There are jobs that the worker has not been woken for
    uint64_t late;          ///< Masks that were needed and not ready
    float load;             ///< Solving time per time of audio, smoothed
} Dispatch;

typedef struct {
    Queue queue;
    const VoiceLayout* layout;
    float* mask;       ///< The newest that has come back
    uint64_t first;    ///< The number of the first frame since the restart
    uint64_t sent;     ///< The number of the next frame to send
    uint64_t due;      ///< The number of the next frame whose result is needed
    uint64_t answered; ///< One past the number of the frame that brought `mask`
} Courier;

/// `layout` must outlive the courier, and `depth` frames may be under way at once. Returns false
/// when short of memory; courier_destroy() is due either way.
bool courier_init(Courier* courier, const VoiceLayout* layout, uint32_t depth);

/// A courier that is all zeros is allowed.
void courier_destroy(Courier* courier);

/// Abandons what is under way, and starts afresh with a mask of no voice.
UNSING_REALTIME void courier_restart(Courier* courier);

/// Sends a copy of the next frame. It is left out if a stalled worker has let the ring fill up.
UNSING_REALTIME void courier_send(Courier* courier, Dispatch* dispatch, const float* frame);

/// Brings `mask` up to the result that is due next, as far as the patience allows.
UNSING_REALTIME void courier_fetch(Courier* courier, Dispatch* dispatch);

/// Wakes the worker if there is something new for it.
UNSING_REALTIME void dispatch_announce(Dispatch* dispatch);

#endif
