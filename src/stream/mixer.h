// SPDX-License-Identifier: GPL-3.0-or-later

/// Reads the delayed input and vocal from the timeline, and mixes them onto the two buses. A change
/// of gain is ramped, and a change of delay is crossfaded. For the audio thread.

#ifndef UNSING_STREAM_MIXER_H
#define UNSING_STREAM_MIXER_H

#include "controls.h"
#include "stream/timeline.h"

/// Linear gains. The first bus, which is the main output, is input * `input` + vocal * `vocal`. The
/// second, the vocal output, is vocal * `solo`.
typedef struct {
    float input;
    float vocal;
    float solo;
} Gains;

/// Any thread may call this and the next.
UNSING_REALTIME Gains gains_of(const Controls* controls);

/// Writes `count` samples of one channel of the first bus.
UNSING_REALTIME void gains_mix(Gains gains, const float* input, const float* vocal, float* first,
                               uint32_t count);

typedef struct {
    uint32_t ramp; ///< Samples that a change takes
    Gains gains;
    Gains previous_gains;
    uint32_t gains_left; ///< Samples left in the ramp to `gains`
    uint32_t delay;
    uint32_t previous_delay;
    uint32_t delay_left; ///< Samples left in the crossfade to `delay`
} Mixer;

/// Where a call's output goes. A buffer that is on both buses ends up with the backing.
typedef struct {
    float* const* backing;
    float* const* vocal;
    UnsingPeaks* peaks; ///< May be NULL
} Buses;

/// Sets the gains from `controls`, and the `delay` in samples, with no ramp.
UNSING_REALTIME void mixer_start(Mixer* mixer, double rate, const Controls* controls,
                                 uint32_t delay);

/// Ramps to the gains of `controls`.
UNSING_REALTIME void mixer_set_gains(Mixer* mixer, const Controls* controls);

/// Crossfades to another delay. The last such fade must be over.
UNSING_REALTIME void mixer_set_delay(Mixer* mixer, uint32_t delay);

/// How many of the next `count` samples can be played before a ramp ends or a ring wraps.
UNSING_REALTIME uint32_t mixer_chunk(const Mixer* mixer, const Timeline* timeline, uint32_t count);

/// Writes, at `offset` in the buses, the output for the chunk of `count` samples just appended.
UNSING_REALTIME void mixer_play(Mixer* mixer, const Timeline* timeline, const Buses* buses,
                                uint32_t offset, uint32_t count);

#endif
