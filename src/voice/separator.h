// SPDX-License-Identifier: GPL-3.0-or-later

/// Makes the vocal's mask for each STFT frame. It has no threads and no clock, and is used by one
/// thread at a time.

#ifndef UNSING_VOICE_SEPARATOR_H
#define UNSING_VOICE_SEPARATOR_H

#include "voice/postfilter.h"

typedef struct Separator Separator;

/// If `models` is NULL, each scene uses its compiled-in weights. Otherwise all scenes use a copy of
/// `models`, whose weights are borrowed. Returns NULL when short of memory, or if the compiled-in
/// weights do not fit the layers. The caller owns the result.
Separator* separator_new(const Framing* framing, const Models* models);

/// NULL is allowed.
void separator_free(Separator* separator);

/// Forgets all frames. This call and the next separator_step() clear megabytes of memory, so keep
/// them off the audio thread.
void separator_reset(Separator* separator);

/// Takes the next frame, and returns the one given `lookahead` calls earlier, which is valid until
/// the next call. It writes that frame's mask, which is always finite. Frames may be left out, at
/// some cost in quality. Does not allocate or lock.
///
/// `repeats` may be NULL if the control `repeats` is off. `position` counts the samples from the
/// start of the song to the end of the frame, and is used only for the repeats.
const float* separator_step(Separator* separator, Repeats* repeats, const float* frame,
                            uint64_t position, const VoiceControls* controls, float* mask);

/// For training: the target Voice's intermediate results in the last step. All are borrowed.
typedef struct {
    const Features* features;     ///< Of the newest frame
    const float* vocal;           ///< Of the frame that was returned, before the mask's gain limit
    const Prediction* prediction; ///< Of that frame too, or NULL
    const Postfilter* postfilter;
} Workings;

Workings separator_workings(const Separator* separator);

/// For training, before the first frame: borrows other weights for the post-filter.
void separator_set_postfilter(Separator* separator, const Weight* weights);

#endif
