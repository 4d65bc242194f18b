// SPDX-License-Identifier: GPL-3.0-or-later

/// Decides how far to trust the backing that the repeats predict. It has the role of the
/// post-filter after an echo canceller. One thread at a time. Nothing allocates.
///
/// The main network has already given the log-odds of voice in the mixture. A second, much smaller
/// network reads those, and how the prediction compares with the mixture. For each band it sets how
/// much of the prediction to subtract, and raises the odds to suit the residual. It has no other
/// view of the sound, so it cannot find a voice that the mixture does not show, and one set of
/// weights serves every mode and scene.

#ifndef UNSING_VOICE_POSTFILTER_H
#define UNSING_VOICE_POSTFILTER_H

#include "voice/features.h"
#include "voice/network/network.h"
#include "voice/repeats.h"

/// training/postfilter.py mirrors these. A patch is four bands.
enum {
    POSTFILTER_PATCHES = 60, ///< They cover the history's bins
    POSTFILTER_BANDS = 4 * POSTFILTER_PATCHES,
    POSTFILTER_FEATURES = 64, ///< For each patch: those of its bands, and then the frame's
    POSTFILTER_INPUTS = 2 * POSTFILTER_FEATURES, ///< The features, and then their running means
};

/// Band by band, the real part of the product of two frames.
typedef struct {
    ROW beam[BANDS];     ///< From the voice's place
    ROW off_axis[BANDS]; ///< From elsewhere
} BandProduct;

/// A frame's first history_bins() bins, and the output of a beamformer aimed at the voice.
typedef struct {
    ROW beam[2 * HISTORY_BINS];
    const float* cells; ///< Borrowed
    size_t stride;
} Steered;

/// `steering` has the voice's steering vectors, laid out as a frame, or is NULL for one channel.
void steered_init(Steered* steered, const Framing* framing, const float* steering,
                  const float* cells, size_t stride);

void band_product(BandProduct* product, const Framing* framing, const Steered* a, const Steered* b);

typedef struct {
    BackingMean usual_residual; ///< Mean powers, over the frames without voice
    BackingMean usual_mixture;
    ROW recent_share[BANDS];   ///< Running mean of the voice's share
    ROW recent_product[BANDS]; ///< The same of share * Re(residual * conj(prediction))
    ROW recent_moduli[BANDS];  ///< The same of share * |residual| * |prediction|
    ROW input[POSTFILTER_PATCHES][POSTFILTER_INPUTS]; ///< Result, which training records
    ROW gains[HISTORY_BINS]; ///< The last decision: how much of the prediction to subtract,
    ROW beam_shift[BANDS];   ///< and what to add to the odds
    ROW off_axis_shift[BANDS];
    Dense embed;
    Dense filter;
    Dense out;
    uint64_t decided_at; ///< The position of the frame that `input` describes
    float recent_presence;
} Postfilter;

/// `weights` is borrowed, and NULL stands for the compiled-in ones.
void postfilter_init(Postfilter* postfilter, const Framing* framing, const Weight* weights);

/// Writes the frame `residual`, which is `frame` less some of the prediction. On entry `odds->beam`
/// and `odds->off_axis` are the log-odds of voice in `frame`, and on return those in `residual`.
/// `position` counts the samples up to the frame's end.
void postfilter_apply(Postfilter* postfilter, const Framing* framing, const float* steering,
                      const float* frame, uint64_t position, const Prediction* prediction,
                      Odds* odds, float* residual);

#endif
