// SPDX-License-Identifier: GPL-3.0-or-later

/// Gives the plugin an audio thread of any scheduling policy, and a worker that can be stalled.
/// Live playback then takes no real time, and goes the same way however busy the machine is.

#ifndef UNSING_TESTS_LV2_STAGE_H
#define UNSING_TESTS_LV2_STAGE_H

#include "lv2/take.h"

typedef enum {
    STAGE_HEALTHY,
    STAGE_SLUGGISH,        ///< Each solve is held up for some real milliseconds, as on a busy CPU
    STAGE_STALLED_ASLEEP,  ///< The worker does not wake
    STAGE_STALLED_SOLVING, ///< It stops in the middle of its next solve
} StageWorker;

/// A cmocka group set-up, on the thread that is to be the audio thread. It installs guard.h too.
int stage_install(void** state);

/// A cmocka set-up: a healthy worker, and an audio thread under SCHED_FIFO.
int stage_clear(void** state);

#define STAGED(test) cmocka_unit_test_setup(test, stage_clear)

/// The worker must be healthy or sluggish when the instance is freed.
void stage_set_worker(StageWorker worker);

/// What the plugin is told of its calling thread. The real policy stays as it is.
void stage_set_policy(int policy);

/// Lets the worker finish what it has been woken for, or get as far as being held up.
void stage_settle(void);

/// Plays `seconds` of the song in periods of `period` frames, and settles after each.
void stage_play(Take* take, double seconds, uint32_t period);

/// Solves so far on the audio thread, and on the worker.
uint32_t stage_caller_solves(void);
uint32_t stage_worker_solves(void);

#endif
