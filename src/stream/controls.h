// SPDX-License-Identifier: GPL-3.0-or-later

/// The values of the controls.

#ifndef UNSING_STREAM_CONTROLS_H
#define UNSING_STREAM_CONTROLS_H

#include "unsing.h"
#include "voice/separator.h"

enum { CONTROL_COUNT = UNSING_HOST_PERIOD + 1, MODE_COUNT = UNSING_STUDIO + 1 };

typedef struct {
    float values[CONTROL_COUNT]; ///< By UnsingControl, always within range
} Controls;

/// Every control at its default.
Controls controls_initial(void);

/// Sets a control as unsing_set() describes, and returns whether that changed it.
UNSING_REALTIME bool controls_set(Controls* controls, UnsingControl control, float value);

/// A gain control as a factor, which is 0 at its minimum.
UNSING_REALTIME float controls_gain(const Controls* controls, UnsingControl control);

/// The controls that shape a mask.
UNSING_REALTIME VoiceControls controls_voice(const Controls* controls);

#endif
