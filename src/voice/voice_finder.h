// SPDX-License-Identifier: GPL-3.0-or-later

/// The target Voice: the cues, the solver and the network in their loop. One thread at a time.

#ifndef UNSING_VOICE_VOICE_FINDER_H
#define UNSING_VOICE_VOICE_FINDER_H

#include "voice/channel_gate.h"
#include "voice/features.h"
#include "voice/network/network.h"
#include "voice/wiener.h"

/// It must stay where it was made, and so must the layout.
typedef struct {
    const VoiceLayout* layout;
    Models models;
    Arena arena;
    struct VoiceStages {
        Leveller leveller;
        Features features;
        Network network;
        Wiener wiener; ///< For two channels or more, like the gate
        ChannelGate gate;
    } stages, fresh; ///< A reset goes back to `fresh`
} VoiceFinder;

/// Returns false when short of memory. Call voice_finder_destroy() either way.
bool voice_finder_init(VoiceFinder* finder, const VoiceLayout* layout, const Models* models);

void voice_finder_destroy(VoiceFinder* finder);

void voice_finder_reset(VoiceFinder* finder);

/// Takes a frame, and writes the vocal of `due`, the one that came `lookahead` frames before it.
void voice_finder_step(VoiceFinder* finder, const float* frame, const float* due,
                       const VoiceControls* controls, float* vocal);

#endif
