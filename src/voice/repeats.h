// SPDX-License-Identifier: GPL-3.0-or-later

/// Predicts a frame's backing from the places where the song played it before. One thread at a
/// time. Only repeats_new() allocates.
///
/// In each band the prediction is a weighted sum of up to seven repeats, aligned to a fraction of a
/// sample. The weights are a least-squares fit to the last 0.3 s, which the solver makes robust.
/// Its block has a row for each recent cell, a column for the present and one for each repeat. What
/// repeats is then low-rank, and the voice is sparse and stays out of the fit.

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

/// Starts on a new song. That empties a history that it fills.
void repeats_reset(Repeats* repeats);

/// What the repeats say of a frame's backing, in its first history_bins() bins.
typedef struct {
    ROW confidence[HISTORY_BINS]; ///< The share of the backing's power that was lately predicted
    ROW power[HISTORY_BINS];      ///< The repeats' mean power
    ROW spread[HISTORY_BINS];     ///< The mean power by which they differ from `cells`
    float* cells;                 ///< As a frame with the history's stride
    float voice_match;            ///< The mean of Repeat's, for the repeats in use
    float song_voice_match;       ///< The highest that each search met, over the last 10 s of voice
} Prediction;

/// residual = frame - gains * the prediction, with a gain for each of the history's bins.
void prediction_subtract(const Prediction* prediction, const Framing* framing, const float* gains,
                         const float* frame, float* residual);

// For a caller that can tell voice from backing. The history then holds the backing alone.

/// Predicts the frame that ends `position` samples into the song. Returns NULL while no repeat is
/// known. `repeats` owns the result, which holds until the next frame.
const Prediction* repeats_predict(Repeats* repeats, const Framing* framing, uint64_t position);

/// Then takes that `frame` and its `vocal`, which sets the solver's lambda and gives it a warm
/// start. `shares` has the voice's share of each of the first INDEX_BINS bins, as judged without
/// the prediction: a voice that was sung before must show there, even if it was predicted.
void repeats_learn(Repeats* repeats, const Framing* framing, const VoiceControls* controls,
                   const float* frame, const float* vocal, const float* shares);

// For a caller that cannot. The history then holds the mixture, and every column may be sparse.

/// Does both steps by the solver alone, and predicts from the repeats' X - S.
const Prediction* repeats_explain(Repeats* repeats, const Framing* framing,
                                  const VoiceControls* controls, const float* frame,
                                  uint64_t position, const float* shares);

/// How much of the recent backing was predicted, from 0 to 1.
float repeats_recognition(const Repeats* repeats);

#endif
