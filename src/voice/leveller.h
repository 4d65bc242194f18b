// SPDX-License-Identifier: GPL-3.0-or-later

/// Scales frames by the song's recent level, so that nothing after it depends on how loud the
/// input is, and no burst can swamp a running mean. One thread at a time, like all that follows it.

#ifndef UNSING_VOICE_LEVELLER_H
#define UNSING_VOICE_LEVELLER_H

#include "voice/arena.h"
#include "voice/rows.h"

/// A levelled frame.
typedef struct {
    float* cells;     ///< As a frame: for each channel a row of real and a row of imaginary parts
    float* magnitude; ///< The modulus over all channels, for each bin
} Spectrum;

typedef struct {
    Spectrum spectrum;
    float usual;
    Forgetting forgetting;
    float peaks[2]; ///< The highest level in this span of frames, and in the last
    uint32_t span_left;
} Leveller;

void leveller_init(Leveller* leveller, const VoiceLayout* layout, Arena* arena);

/// Makes `spectrum` from `frame`.
void leveller_update(Leveller* leveller, const VoiceLayout* layout, const float* frame);

#endif
