// SPDX-License-Identifier: GPL-3.0-or-later

/// Where the voice is among the channels, and how much of each cell comes from there. One thread at
/// a time.

#ifndef UNSING_VOICE_SPATIAL_H
#define UNSING_VOICE_SPATIAL_H

#include "voice/spectrum.h"

/// beam += gain * conj(weights) * cells, where each is a row of real and a row of imaginary parts.
UNSING_REALTIME INLINE void beam_add_channel(float* beam, float gain, const float* weights,
                                             const float* cells, size_t bins)
{
    EACH (i, bins) {
        beam[i] += gain * (weights[i] * cells[i] + weights[bins + i] * cells[bins + i]);
        beam[bins + i] += gain * (weights[i] * cells[bins + i] - weights[bins + i] * cells[i]);
    }
}

/// The same for every channel of the frames `weights` and `cells`.
UNSING_REALTIME INLINE void beam_add(float* beam, float gain, const float* weights,
                                     const float* cells, const Framing* framing)
{
    for (size_t at = 0; at < framing->frame_floats; at += (size_t)2 * framing->stride) {
        beam_add_channel(beam, gain, weights + at, cells + at, framing->stride);
    }
}

/// Learns where the voice is: a gain, a polarity and a delay for each channel. It compares the
/// level and phase differences between channels in cells that are surely voice with those in all
/// cells. That is a pan position
/// for a mix, and a direction for a microphone array whose neighbours are within 26 cm.
typedef struct {
    float* steering; ///< Result: see direction_steering()
    float* voice;    ///< Running means of each channel's phase and power, weighted by the evidence
    float* all;      ///< The same, unweighted
    float* evidence; ///< The running mean of those weights
    float* turns;    ///< Cosines and sines, indexed [band][delay]
    float recent[UNSING_MAX_CHANNELS]; ///< The voice's power in each channel, in the last 50 ms
    float recent_rate;
    Forgetting forgetting;
    uint32_t frames_left; ///< Until the steering is next worked out
} Direction;

void direction_init(Direction* direction, const Framing* framing, Arena* arena);

/// `evidence` says for each bin how much it is to count as voice.
void direction_update(Direction* direction, const Framing* framing, const Spectrum* spectrum,
                      const float* evidence);

/// The steering vectors, laid out as a frame: in each bin, the voice's complex gain in each
/// channel, scaled to a norm of 1. `direction` owns them. Call it once for each frame, before the
/// update.
const float* direction_steering(Direction* direction, const Framing* framing,
                                const Spectrum* spectrum);

/// How much of each cell comes from the voice's direction. A beam points there, and an
/// adaptive filter, as in a sidelobe canceller, subtracts what the other directions predict of it.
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
