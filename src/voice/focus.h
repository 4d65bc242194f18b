// SPDX-License-Identifier: GPL-3.0-or-later

/// Takes the vocal from a frame, using where each sound stands among the channels. The controls
/// `focus` and `harmonies` act here. One thread at a time; only focus_init() allocates.

#ifndef UNSING_VOICE_FOCUS_H
#define UNSING_VOICE_FOCUS_H

#include "voice/settings.h"
#include "voice/wiener.h"

/// Running means of each channel's power, for muting the vocal in channels that have no voice.
typedef struct {
    float input[UNSING_MAX_CHANNELS];
    float vocal[UNSING_MAX_CHANNELS];
} ChannelGate;

/// Detects a delay of some milliseconds between the lead's channels. It holds running means.
typedef struct {
    ROW quadrature[BODY_BINS]; ///< The imaginary part of the cross-spectrum of adjacent channels
    float weight;              ///< The sum over the bins of the weights that those had
} StereoDelay;

/// Unused with one channel.
typedef struct {
    Wiener wiener;
    ChannelGate gate;
    StereoDelay delay;
} Focus;

/// Sets `arena->failed` when short of memory.
void focus_init(Focus* focus, const Framing* framing, Arena* arena);

/// One frame and what is known of its voice. All of it is borrowed.
typedef struct {
    const float* mixture;  ///< The frame
    const float* residual; ///< The same, less any backing that was predicted
    const float* beam; ///< Log-odds of voice in each band, for what comes from the voice's place
    const float* off_axis; ///< The same, for what comes from elsewhere
    const float* steering; ///< That place, from direction_steering(), or NULL for one channel
} JudgedFrame;

/// Writes the frame `vocal`. Call it once for each frame, in order.
void focus_take_vocal(Focus* focus, const Framing* framing, const VoiceControls* controls,
                      const JudgedFrame* frame, float* vocal);

#endif
