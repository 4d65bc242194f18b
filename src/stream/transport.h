// SPDX-License-Identifier: GPL-3.0-or-later

/// Decides where a take begins: the point at which the engine forgets what it has heard, so that an
/// export depends on the project alone. For the audio thread.
///
/// Forgetting also drops the sound that is still in the delay, so a loop or a seek never begins a
/// take. These do, once the host has told of its transport:
///
/// - The host starts to freewheel. If the transport rolls on, the take waits for a jump or a stop.
/// - The transport starts or jumps in the first block after a new period. That is all that Ardour
///   says of a bounce.
/// - The transport leaves a silent pause. An export in real time looks no different from this.
///
/// Hosts shift the position by the latency or not, and play any length of silence first. So the
/// position does not say where a song starts, and the engine cuts its frames from the first sound.

#ifndef UNSING_STREAM_TRANSPORT_H
#define UNSING_STREAM_TRANSPORT_H

#include "unsing.h"

/// Starts as all zeros but for the first three fields.
typedef struct {
    double rate; ///< Hz
    uint32_t channels;
    uint32_t period; ///< As last stated

    bool known; ///< The host tells of its transport
    bool rolling;
    uint64_t frame;    ///< Where the next block is expected. It wraps, as positions can be negative
    bool moved;        ///< It has started or jumped since the last block
    bool new_period;   ///< Since the last block
    bool freewheeling; ///< In the last block
    bool export_due;   ///< Freewheeling began, and it has rolled on ever since
    uint64_t pause;    ///< Frames for which it has stood still with a silent input
} Transport;

/// As unsing_set_transport().
UNSING_REALTIME void transport_set(Transport* transport, int64_t frame, bool rolling);

UNSING_REALTIME void transport_set_period(Transport* transport, uint32_t period);

/// Moves on by a block of `frames` frames, and returns whether a take begins with it. `latency` is
/// the engine's, in frames.
UNSING_REALTIME bool transport_advance(Transport* transport, const float* const* input,
                                       uint32_t frames, bool freewheeling, uint32_t latency);

/// How many frames of a block are silent in every channel, before the first that is not.
UNSING_REALTIME uint32_t transport_leading_silence(const Transport* transport,
                                                   const float* const* input, uint32_t frames);

#endif
