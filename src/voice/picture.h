// SPDX-License-Identifier: GPL-3.0-or-later

/// A frame and its mask as a column of a spectrogram.

#ifndef UNSING_VOICE_PICTURE_H
#define UNSING_VOICE_PICTURE_H

#include "voice/layout.h"

/// Any thread.
UNSING_REALTIME void picture_draw(const VoiceLayout* layout, const float* frame, const float* mask,
                                  UnsingPicture* picture);

#endif
