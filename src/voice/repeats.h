// SPDX-License-Identifier: GPL-3.0-or-later

/// Predicts a frame's backing from the places where the song played it before. One thread at a
/// time. Only repeats_new() allocates.
///
/// Each band is a block for the solver, with a row for each of its recent cells. The first column
/// is the mixture now, and the others are the backing at each repeat, aligned to it. What repeats
/// is then low-rank, and the voice is sparse.

#ifndef UNSING_VOICE_REPEATS_H
#define UNSING_VOICE_REPEATS_H

#include "voice/history.h"
#include "voice/settings.h"

typedef struct Repeats Repeats;

/// `history` is borrowed. Unless it `fills` that, another does, which has heard the same frames
/// earlier. Returns NULL when short of memory. The caller owns the result.
Repeats* repeats_new(double rate, uint32_t channels, History* history, bool fills);

/// NULL is allowed.
void repeats_free(Repeats* repeats);

/// Starts on a new song. That empties a history that it fills.
void repeats_reset(Repeats* repeats);

/// What the repeats say of a frame's backing. All of it is zeros while none is known.
typedef struct {
    float* cells;             ///< As a frame: as much of the backing as they explain. Borrowed
    ROW confidence[MAX_BINS]; ///< From 0 to 1: how far they have lately been borne out
    ROW power[MAX_BINS];      ///< Their mean power
    ROW spread[MAX_BINS];     ///< The mean power by which they differ from `cells`
} Prediction;

/// Fills in `predicted`, which must be zeros, for the `frame` that ends `position` samples into the
/// song.
void repeats_predict(Repeats* repeats, const Framing* framing, const float* frame,
                     uint64_t position, Prediction* predicted);

/// Then takes that `frame`, and a first guess at its two parts, which sets the solver's lambda and
/// gives it a warm start.
void repeats_learn(Repeats* repeats, const Framing* framing, const VoiceControls* controls,
                   const Prediction* predicted, const float* frame, const float* vocal,
                   const float* backing);

/// And last, takes the final word on the backing of an earlier frame, which ends at `position`.
void repeats_remember(Repeats* repeats, const Framing* framing, uint64_t position,
                      const float* backing);

/// How much of the recent backing was predicted, from 0 to 1.
float repeats_recognition(const Repeats* repeats);

#endif
