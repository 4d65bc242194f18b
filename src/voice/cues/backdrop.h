// SPDX-License-Identifier: GPL-3.0-or-later

/// What the backing is like in each band: a running mean that hardly counts the frames in which the
/// voice is there.

#ifndef UNSING_VOICE_CUES_BACKDROP_H
#define UNSING_VOICE_CUES_BACKDROP_H

#include "voice/bands.h"
#include "voice/rows.h"

typedef struct {
    ROW mean[BANDS]; ///< Result
    ROW weight[BANDS];
    float rate;
} Backdrop;

void backdrop_init(Backdrop* backdrop, const VoiceLayout* layout, float seconds);

/// `guess` is the voice's share of each of `values`.
void backdrop_update(Backdrop* backdrop, const float* values, const float* guess);

#endif
