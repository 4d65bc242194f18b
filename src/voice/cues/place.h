// SPDX-License-Identifier: GPL-3.0-or-later

/// Cue: how much of each cell comes from the voice's direction. A beam points there, and an
/// adaptive canceller takes out of it whatever the other directions can predict.

#ifndef UNSING_VOICE_CUES_PLACE_H
#define UNSING_VOICE_CUES_PLACE_H

#include "voice/leveller.h"
#include "voice/tuning.h"

typedef struct {
    float* odds; ///< The weighted evidence for each bin; 0 where all channels say the same
    float* beam; ///< Real and imaginary rows, after the canceller
    float* rest; ///< As a frame: what the beam leaves
    float* rest_power;
    float* canceller; ///< As a frame: the weights that predict the beam from the rest
    float* canceller_power;
    float* recent; ///< Three rows of power: all, beam and rest
    float* usual_beam;
    float* band_rest; ///< How far off the axis the band usually is: this over the next
    float* band_whole;
    Forgetting recent_forgetting;
    Forgetting canceller_forgetting;
    Forgetting usual_forgetting;
    float usual_share;
} Place;

void place_init(Place* place, const VoiceLayout* layout, Arena* arena);

/// Works out `odds` for a frame. `steering` is Direction's.
void place_listen(Place* place, const VoiceLayout* layout, const PlaceWeights* weights,
                  const Spectrum* spectrum, const float* steering);

/// Learns the band from the same frame, where `guess` says that there is little voice.
void place_adapt(Place* place, const VoiceLayout* layout, const Spectrum* spectrum,
                 const float* guess);

#endif
