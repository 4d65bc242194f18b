// SPDX-License-Identifier: GPL-3.0-or-later

/// From a frame's features to the odds of voice in each band. One thread at a time; only
/// network_init() allocates. docs/architecture.md has a diagram.

#ifndef UNSING_VOICE_NETWORK_NETWORK_H
#define UNSING_VOICE_NETWORK_NETWORK_H

#include "algebra/floats.h"
#include "voice/network/lookahead.h"

/// The models that a mode runs. In Studio, `first` is Balanced's, and `second` has the last word.
typedef struct {
    Model first;
    Model second;
} Models;

/// Log-odds of voice in each band.
typedef struct {
    ROW guess[BANDS]; ///< For the newest frame
    ROW beam[BANDS];  ///< For the one `lookahead` frames older: what comes from the voice's place,
    ROW rest[BANDS];  ///< and what comes from elsewhere
} Odds;

typedef struct {
    UnsingMode mode;
    Trunk first;
    Lookahead lookahead; ///< In Studio only
    Trunk second;        ///< Likewise
    float* recent;       ///< A ring of the last trunk's patches, for three frames
    uint32_t newest;
} Network;

/// The compiled-in models of a mode.
Models models_for(UnsingMode mode);

/// `models` is borrowed. Sets `arena->failed` when short of memory.
void network_init(Network* network, const VoiceLayout* layout, const Models* models, Arena* arena);

/// `features` is indexed [band][feature].
void network_step(Network* network, const float* features, Odds* odds);

#endif
