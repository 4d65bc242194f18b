// SPDX-License-Identifier: GPL-3.0-or-later

/// Frames in, masks out. It has no threads and no clock, and is used by one thread at a time.

#ifndef UNSING_VOICE_SEPARATOR_H
#define UNSING_VOICE_SEPARATOR_H

#include "voice/postfilter.h"

typedef struct Separator Separator;

/// `models` is copied, but not its weights, and serves every scene. NULL stands for the compiled-in
/// ones. Returns NULL when short of memory, or if those do not fit. The caller owns the result.
Separator* separator_new(const Framing* framing, const Models* models);

/// NULL is allowed.
void separator_free(Separator* separator);

/// Forgets all frames. This and the next step clear megabytes, which is no job for the audio
/// thread.
void separator_reset(Separator* separator);

/// Takes the next frame, and returns the one given `lookahead` calls earlier, which is valid until
/// the next call. It writes that frame's mask, which is always finite. Frames may be left out, at
/// some cost in quality. Does not allocate or lock.
///
/// `repeats` may be NULL if the controls have them off. Only they need `position`, the samples from
/// the start of the song to the end of the frame.
const float* separator_step(Separator* separator, Repeats* repeats, const float* frame,
                            uint64_t position, const VoiceControls* controls, float* mask);

/// What the last step of the target Voice worked with, for training. The separator owns all of it.
typedef struct {
    const Features* features;     ///< Of the newest frame
    const float* vocal;           ///< Of the frame that was due, before the mask limited it
    const Prediction* prediction; ///< Of that frame too, or NULL
    const Postfilter* postfilter;
} Workings;

Workings separator_workings(const Separator* separator);

/// For training, before the first frame: borrows other weights for the post-filter.
void separator_set_postfilter(Separator* separator, const Weight* weights);

#endif
