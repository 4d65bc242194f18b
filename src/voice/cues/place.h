// SPDX-License-Identifier: GPL-3.0-or-later

/// Cue: how much of each cell comes from the voice's direction. A beam points there, and an
/// adaptive canceller takes out of it whatever the other directions can predict.

#ifndef UNSING_VOICE_CUES_PLACE_H
#define UNSING_VOICE_CUES_PLACE_H

#include "voice/bands.h"
#include "voice/leveller.h"

typedef struct {
    ROW on_axis[BANDS];  ///< Result: the log of the beam's share; 0 if all channels say the same
    ROW off_axis[BANDS]; ///< Result: the same for what the beam leaves, counted from a floor
    ROW recent_all[BANDS];
    ROW recent_beam[BANDS];
    float* beam; ///< Real and imaginary rows, after the canceller
    float* rest; ///< As a frame: what the beam leaves
    float* rest_power;
    float* canceller; ///< As a frame: the weights that predict the beam from the rest
    float* canceller_power;
    Forgetting recent_forgetting;
    Forgetting canceller_forgetting;
} Place;

void place_init(Place* place, const VoiceLayout* layout, Arena* arena);

/// Works out the results for a frame. `steering` is Direction's.
void place_listen(Place* place, const VoiceLayout* layout, const Spectrum* spectrum,
                  const float* steering);

/// Learns the backing from the same frame, where `guess` says that there is little voice.
void place_adapt(Place* place, const VoiceLayout* layout, const Spectrum* spectrum,
                 const float* guess);

#endif
