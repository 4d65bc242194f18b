// SPDX-License-Identifier: GPL-3.0-or-later

/// The second half of the separator. It holds each frame for the mode's look-ahead, and adds up
/// the evidence on it as that comes in: a running mean says most about a moment slightly past.

#ifndef UNSING_VOICE_JUDGE_H
#define UNSING_VOICE_JUDGE_H

#include "voice/cues/activity.h"
#include "voice/cues/backdrop.h"
#include "voice/guesser.h"

typedef struct {
    float* frames; ///< The last `lookahead` + 1, as a ring
    uint32_t newest;
    uint32_t pitch_lag; ///< Frames that the pitch is given to settle
    Activity activity;
    Backdrop backdrop;
} Judge;

void judge_init(Judge* judge, const VoiceLayout* layout, const Tuning* tuning, Arena* arena);

/// Takes the frame that `guesser` has just seen. Returns the log-odds of voice in each bin of the
/// one `lookahead` frames before it, which last until the next call.
const float* judge_update(Judge* judge, const VoiceLayout* layout, const Tuning* tuning,
                          const Spectrum* spectrum, const Guesser* guesser);

#endif
