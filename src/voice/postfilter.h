// SPDX-License-Identifier: GPL-3.0-or-later

/// Decides what to make of the backing that the repeats predict, as an echo canceller's post-filter
/// does of a predicted echo. One thread at a time. Nothing allocates.
///
/// The network has already judged the mixture. A second, much smaller one sees that judgement
/// beside the prediction. For each band it sets how much of the prediction to subtract, and shifts
/// the odds to suit what is then left. It sees no more of the sound than that, so it cannot find a
/// voice that the mixture does not show, and one set of weights serves every mode and scene.

#ifndef UNSING_VOICE_POSTFILTER_H
#define UNSING_VOICE_POSTFILTER_H

#include "voice/features.h"
#include "voice/network/network.h"
#include "voice/repeats.h"

/// training/postfilter.py mirrors these. A patch is four bands.
enum {
    POSTFILTER_PATCHES = 60, ///< They cover the history's bins
    POSTFILTER_BANDS = 4 * POSTFILTER_PATCHES,
    POSTFILTER_INPUTS = 64, ///< For each patch: the features of its bands, and then the frame's
};

/// Band by band, the real part of the product of two frames.
typedef struct {
    ROW beam[BANDS];     ///< From the voice's place
    ROW off_axis[BANDS]; ///< From elsewhere
} BandProduct;

/// The history's bins of a frame, and their beam.
typedef struct {
    ROW beam[2 * HISTORY_BINS];
    const float* cells; ///< Borrowed
    size_t stride;
} Steered;

/// `steering` has the voice's place as a frame, or is NULL for one channel.
void steered_init(Steered* steered, const Framing* framing, const float* steering,
                  const float* cells, size_t stride);

void band_product(BandProduct* product, const Framing* framing, const Steered* a, const Steered* b);

typedef struct {
    BackingMean usual_residual; ///< Powers, where there is no voice
    BackingMean usual_mixture;
    ROW recent_share[BANDS];   ///< Running means: of the voice's share,
    ROW recent_product[BANDS]; ///< of the product of the residual and the prediction in the voice,
    ROW recent_moduli[BANDS];  ///< and of the product of their moduli
    ROW input[POSTFILTER_PATCHES][POSTFILTER_INPUTS]; ///< Result, which training records
    Dense embed;
    Dense filter;
    Dense out;
    float recent_presence;
} Postfilter;

/// `weights` is borrowed, and NULL stands for the compiled-in ones.
void postfilter_init(Postfilter* postfilter, const Framing* framing, const Weight* weights);

/// Writes the frame `residual`, which is `frame` less some of the prediction. Changes the odds of
/// the beam and of the rest into those for the residual.
void postfilter_apply(Postfilter* postfilter, const Framing* framing, const float* steering,
                      const float* frame, const Prediction* prediction, Odds* odds,
                      float* residual);

#endif
