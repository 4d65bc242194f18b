// SPDX-License-Identifier: GPL-3.0-or-later

/// Spares the channels that have no voice, such as left and right when it is in the centre of 5.1.
/// A channel is spared while its vocal is faint both beside the loudest channel's and beside its
/// own input. One thread at a time.

#ifndef UNSING_VOICE_CHANNEL_GATE_H
#define UNSING_VOICE_CHANNEL_GATE_H

#include "voice/layout.h"

/// Zero it to begin. These are running means of each channel's power.
typedef struct {
    float input[UNSING_MAX_CHANNELS];
    float vocal[UNSING_MAX_CHANNELS];
} ChannelGate;

/// Fades channels of the frame `vocal`, which was taken from the frame `input`. `depth` runs from
/// 0, for no change, to 1.
void channel_gate_apply(ChannelGate* gate, const VoiceLayout* layout, const float* input,
                        float depth, float* vocal);

#endif
