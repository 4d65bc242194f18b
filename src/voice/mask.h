// SPDX-License-Identifier: GPL-3.0-or-later

/// From the odds of voice to the mask that the user asked for. Any thread.

#ifndef UNSING_VOICE_MASK_H
#define UNSING_VOICE_MASK_H

#include "voice/controls.h"
#include "voice/layout.h"

void mask_make(float* mask, const VoiceLayout* layout, const VoiceControls* controls,
               const float* odds);

#endif
