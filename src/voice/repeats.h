// SPDX-License-Identifier: GPL-3.0-or-later

/// Predicts a frame's backing from the places where the song played it before. One thread at a
/// time. Only repeats_new() allocates.
///
/// In each band the prediction is a weighted sum of up to seven repeats, aligned to a fraction of a
/// sample. The weights are a least-squares fit to the last 0.3 s. The PCP solver keeps the voice
/// out of that fit. Its matrix X has a row for each recent time-frequency cell, a column for the
/// present and one for each repeat. What repeats is then low-rank, the voice is the sparse part S,
/// and the weights are fitted to X - S.

#ifndef UNSING_VOICE_REPEATS_H
#define UNSING_VOICE_REPEATS_H

#include "voice/history.h"
#include "voice/settings.h"

typedef struct Repeats Repeats;

/// `history` is borrowed. If `fills` is false, a first pass writes it and this only reads it.
/// Returns NULL when short of memory. The caller owns the result.
Repeats* repeats_new(double rate, uint32_t channels, History* history, bool fills);

/// NULL is allowed.
void repeats_free(Repeats* repeats);

/// Starts on a new song. If `fills` was true, this empties the history too.
void repeats_reset(Repeats* repeats);

/// The predicted backing of a frame, in its first history_bins() bins, and how reliable that is.
typedef struct {
    ROW confidence[HISTORY_BINS]; ///< The share of the backing's power that was lately predicted
    ROW power[HISTORY_BINS];      ///< The repeats' mean power
    ROW spread[HISTORY_BINS];     ///< The mean power by which they differ from `cells`
    float* cells;                 ///< The backing, as a frame with a stride of history_bins()
    float voice_match;            ///< The mean of Repeat's `voice_match` over the repeats in use
    float passage_voice_match;    ///< The last Search's `voice_match`
    float song_voice_match;       ///< The mean of that over 10 s of singing
} Prediction;

/// residual = frame - gains * the prediction, with a gain for each of the history's bins.
void prediction_subtract(const Prediction* prediction, const Framing* framing, const float* gains,
                         const float* frame, float* residual);

// For the target Voice, which can tell voice from backing. The history holds the backing alone.

/// Predicts the frame that ends `position` samples into the song. Returns NULL while no repeat is
/// known. `repeats` owns the result, which holds until the next frame.
const Prediction* repeats_predict(Repeats* repeats, const Framing* framing, uint64_t position);

/// Call it after repeats_predict(), with the same `frame`. It refits the weights and stores the
/// backing. `vocal` sets the solver's lambda, and is its warm start for S. `shares` has the voice's
/// share of each of the first INDEX_BINS bins. It must be estimated from the mixture alone, so that
/// the search can detect a copied vocal even when the prediction has cancelled it.
void repeats_learn(Repeats* repeats, const Framing* framing, const VoiceControls* controls,
                   const float* frame, const float* vocal, const float* shares);

// For the target Foreground, which cannot. The history holds the mixture, so the repeats have a
// lead in them too, and S may be non-zero in every column.

/// Predicts and learns in one call, with no estimate of the vocal. The prediction is the weighted
/// sum of the repeats' columns of X - S.
const Prediction* repeats_explain(Repeats* repeats, const Framing* framing,
                                  const VoiceControls* controls, const float* frame,
                                  uint64_t position, const float* shares);

/// How much of the recent backing was predicted, from 0 to 1.
float repeats_recognition(const Repeats* repeats);

#endif
