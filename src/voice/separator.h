// SPDX-License-Identifier: GPL-3.0-or-later

/// Frames in, masks out. It has no threads and no clock, and is used by one thread at a time.

#ifndef UNSING_VOICE_SEPARATOR_H
#define UNSING_VOICE_SEPARATOR_H

#include "voice/controls.h"
#include "voice/layout.h"

typedef struct Separator Separator;

/// Returns NULL when short of memory. The caller owns the result.
Separator* separator_new(const VoiceLayout* layout);

/// NULL is allowed.
void separator_free(Separator* separator);

/// Forgets all frames. This and the next step clear megabytes, which is no job for the audio
/// thread.
void separator_reset(Separator* separator);

/// Takes the next frame, and writes the mask of the one given `lookahead` calls earlier. The mask
/// is always finite. Frames may be left out, at some cost in quality. Does not allocate or lock.
void separator_step(Separator* separator, const float* frame, const VoiceControls* controls,
                    float* mask);

#endif
