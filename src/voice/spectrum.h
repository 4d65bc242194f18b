// SPDX-License-Identifier: GPL-3.0-or-later

/// A frame as the cues, the solver and the network hear it: scaled to a mean level of 1
/// ("levelled"), and in bands. One thread at a time.

#ifndef UNSING_VOICE_SPECTRUM_H
#define UNSING_VOICE_SPECTRUM_H

#include "voice/stft.h"

/// Far below any magnitude that matters, once a frame is levelled to about 1.
#define TINY 1e-6f

/// A magnitude too faint to say anything: cues fade out below it.
#define FAINT 1e-3f

/// A complex number for each of the fine bins.
typedef struct {
    ROW re[FINE_BINS];
    ROW im[FINE_BINS];
} ComplexRow;

/// The weights of an exponential running mean, corrected so that it is unbiased from its first
/// frame.
typedef struct {
    float rate;   ///< A frame's share, once the mean has settled
    float filled; ///< The sum of the weights so far, from 0 to 1. Lower it to forget the past
} Forgetting;

Forgetting forgetting_over(float seconds, const Framing* framing);

/// The share that the next frame has in the mean.
float forgetting_next(Forgetting* forgetting);

// The network's frequency axis has single bins where harmonics are resolved, and ever wider bands
// above. Bins are about 23 Hz apart at every rate, so one axis serves all.

enum { BANDS = 256 };

/// The mean of `bins` in each band, counting zeros past the framing's stride.
void bands_from_bins(float* bands, const float* bins, const Framing* framing);

/// Gives each bin, up to the framing's stride, the value of its band.
void bins_from_bands(float* bins, const float* bands, const Framing* framing);

/// A levelled frame.
typedef struct {
    float* cells;     ///< As a frame
    float* magnitude; ///< The modulus over all channels, for each bin
    float gain;       ///< What the frame was multiplied by
} Spectrum;

/// The leveller remembers the extremes of the level in this many spans of 0.3 s.
enum { LEVEL_SPANS = 8 };

/// Divides frames by the song's mean level, so that nothing after it depends on how loud the input
/// is, and no burst can swamp a running mean. A level is a mean magnitude of the voice's bins.
typedef struct {
    Spectrum spectrum; ///< Result
    float usual;       ///< The mean level of the last seconds
    Forgetting forgetting;
    float peaks[2];             ///< The highest level in the present span, and in the one before
    float troughs[LEVEL_SPANS]; ///< The lowest level in each span, newest first; 0 until heard
    uint32_t span_left;         ///< Frames
} Leveller;

void leveller_init(Leveller* leveller, const Framing* framing, Arena* arena);

/// Makes `spectrum` from `frame`.
void leveller_update(Leveller* leveller, const Framing* framing, const float* frame);

#endif
