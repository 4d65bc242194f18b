// SPDX-License-Identifier: GPL-3.0-or-later

/// The presets of the plugin and the command. All of it is static, and any thread may read it.

#ifndef UNSING_PRESETS_H
#define UNSING_PRESETS_H

#include "unsing.h"

typedef struct {
    const char* name; ///< On the command line, and the end of the plugin preset's URI
    const char* label;
    const char* comment;
    float backing_gain; ///< dB
    float vocal_gain;   ///< dB
    UnsingMode mode;
    float strength; ///< %
} Preset;

enum { PRESET_COUNT = 5 };

extern const Preset PRESET_TABLE[PRESET_COUNT];

/// Whether presets set a control: those that shape the sound, and none that fit it to a host.
bool preset_sets(UnsingControl control);

/// A control's value under a preset, which is its default unless Preset has a field for it.
float preset_value(const Preset* preset, UnsingControl control);

#endif
