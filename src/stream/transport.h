// SPDX-License-Identifier: GPL-3.0-or-later

/// Follows the host's transport, and decides when a "take" begins. The engine resets at the start
/// of a take, so that an export does not depend on what was played before it. For the audio thread.
///
/// A reset also drops the sound that is still in the delay line, so a loop or a seek never begins a
/// take. These events do, once the host has reported its transport:
///
/// - The host starts to freewheel. If the transport just keeps rolling, the take begins at its next
///   jump or stop.
/// - The transport starts or jumps in the first block after the period has changed. Ardour gives no
///   other sign of a bounce.
/// - The transport starts or jumps after a stop with silent input, which lasted at least 0.5 s and
///   at least the latency. A real-time export begins like this.
///
/// Some hosts offset the position by the latency, and hosts may play any length of silence first.
/// So the engine aligns its STFT frames to the first sample that is not silent, and not to the
/// position.

#ifndef UNSING_STREAM_TRANSPORT_H
#define UNSING_STREAM_TRANSPORT_H

#include "unsing.h"

/// Starts as all zeros but for the first three fields.
typedef struct {
    double rate; ///< Hz
    uint32_t channels;
    uint32_t period; ///< The host's buffer size in frames, as last stated

    bool known; ///< The host has reported its transport
    bool rolling;
    uint64_t frame;    ///< The next block's expected position. Negative ones wrap around
    bool moved;        ///< It has started or jumped since the last block
    bool new_period;   ///< The period has changed since the last block
    bool freewheeling; ///< In the last block
    bool export_due;   ///< Freewheeling began, with no jump or stop since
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
