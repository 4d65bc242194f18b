// SPDX-License-Identifier: GPL-3.0-or-later

/// Where the voice is among the channels, and how much of each cell comes from there. One thread at
/// a time.

#ifndef UNSING_VOICE_SPATIAL_H
#define UNSING_VOICE_SPATIAL_H

#include "voice/spectrum.h"

/// beam += sign * the sum over channels of conj(weights) * cells. `beam` is a real and an imaginary
/// row, and the others are frames.
UNSING_REALTIME INLINE void beam_add(float* beam, float sign, const float* weights,
                                     const float* cells, const Framing* framing)
{
    const size_t bins = framing->stride;
    for (size_t c = 0; c < framing->channels; ++c) {
        const float* w = weights + 2 * c * bins;
        const float* x = cells + 2 * c * bins;
        EACH (i, bins) {
            beam[i] += sign * (w[i] * x[i] + w[bins + i] * x[bins + i]);
            beam[bins + i] += sign * (w[i] * x[bins + i] - w[bins + i] * x[i]);
        }
    }
}

/// Learns where the voice is: a gain, a polarity and a delay for each channel. It looks for what
/// the cells that are surely voice have in common and the others have not. That is a pan position
/// for a mix, and a direction for a microphone array whose neighbours are within 26 cm.
typedef struct {
    float* steering;
    float* voice; ///< Running means of each channel's traits, weighted by the evidence
    float* all;   ///< The same, unweighted
    float* evidence;
    float* turns;                      ///< Cosines and sines, indexed [band][delay]
    float lately[UNSING_MAX_CHANNELS]; ///< The voice's power in each channel, just now
    float lately_rate;
    Forgetting forgetting;
    uint32_t frames_left; ///< Until the steering is next worked out
} Direction;

void direction_init(Direction* direction, const Framing* framing, Arena* arena);

/// `evidence` says for each bin how much it is to count as voice.
void direction_update(Direction* direction, const Framing* framing, const Spectrum* spectrum,
                      const float* evidence);

/// As a frame: the voice's unit tube in each bin. Call it once for each frame, before the update.
const float* direction_steering(Direction* direction, const Framing* framing,
                                const Spectrum* spectrum);

/// How much of each cell comes from the voice's direction. A beam points there, and an
/// adaptive canceller takes out of it whatever the other directions can predict.
typedef struct {
    ROW on_axis[BANDS];  ///< Result: the log of the beam's share; 0 if all channels say the same
    ROW off_axis[BANDS]; ///< Result: the same for what the beam leaves, counted from a floor
    ROW recent_all[BANDS];
    ROW recent_beam[BANDS];
    float* beam;           ///< Real and imaginary rows, after the canceller
    float* off_axis_cells; ///< As a frame: what the beam leaves
    float* off_axis_power;
    float* canceller; ///< As a frame: the weights that predict the beam from those
    float* canceller_power;
    Forgetting recent_forgetting;
    Forgetting canceller_forgetting;
} Place;

void place_init(Place* place, const Framing* framing, Arena* arena);

/// Works out the results for a frame. `steering` is Direction's.
void place_listen(Place* place, const Framing* framing, const Spectrum* spectrum,
                  const float* steering);

/// Learns the backing from the same frame, where `guess` says that there is little voice.
void place_adapt(Place* place, const Framing* framing, const Spectrum* spectrum,
                 const float* guess);

#endif
