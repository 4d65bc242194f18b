// SPDX-License-Identifier: GPL-3.0-or-later

/// The controls and the presets, described once for the engine, every plugin format, the GUI and
/// the command. The tables are constant, and any thread may call anything here.

#ifndef UNSING_CONTROLS_H
#define UNSING_CONTROLS_H

#include "unsing.h"

enum {
    CONTROL_COUNT = UNSING_SCENE + 1,
    SCENE_COUNT = UNSING_SCENE_SPEECH + 1,
    MODE_COUNT = UNSING_STUDIO + 1,
    MAX_CHOICES = 3
};

/// The defaults on which the sound is tuned.
enum {
    FAITHFUL_STRENGTH = 50, ///< %: the odds of voice are taken as they are
    DEFAULT_FOCUS = 50,     ///< %
    DEFAULT_LOW_CUT = 80,   ///< Hz
    DEFAULT_HIGH_CUT = 16000,
};

typedef enum { UNIT_NONE, UNIT_PERCENT, UNIT_DECIBELS, UNIT_HERTZ, UNIT_FACTOR, UNIT_FRAMES } Unit;

typedef struct {
    UnsingControlInfo info; ///< The symbol, the range and the default
    const char* name;
    const char* help;                 ///< A sentence or two, true in every host and in the command
    const char* choices[MAX_CHOICES]; ///< If it is a choice, a label for each value from 0 up
    const char* lowest;               ///< Otherwise what its minimum is called, or NULL
    Unit unit;
    bool toggle; ///< On above 0
    bool logarithmic;
    bool sets_latency; ///< So it is not for automation
    bool fits_host;    ///< It does not shape the sound, so no preset sets it and no file needs it
} Control;

/// By UnsingControl.
extern const Control CONTROL_TABLE[CONTROL_COUNT];

/// As it is written after a number. It is empty for a bare one.
const char* unit_symbol(Unit unit);

/// What `value` is called, or NULL if it is only a number.
const char* control_label(UnsingControl control, float value);

/// `value` within the control's range, and rounded to the digits that are shown of it.
float control_rounded(UnsingControl control, double value);

/// Where `value` lies from 0 to 1: along a knob's travel, and as a VST3 parameter. Hosts store
/// automation in this form, so the mapping of a released control must never change.
double control_position(UnsingControl control, float value);

/// The inverse of control_position(), rounded.
float control_at_position(UnsingControl control, double position);

/// The value one wheel notch up (`direction` 1) or down (-1). A fine notch is the least that shows.
float control_step(UnsingControl control, float value, int direction, bool fine);

typedef struct {
    float values[CONTROL_COUNT]; ///< By UnsingControl, always within range
} Controls;

/// Every control at its default.
Controls controls_initial(void);

/// Sets a control as unsing_set() describes, and returns whether that changed it.
UNSING_REALTIME bool controls_set(Controls* controls, UnsingControl control, float value);

/// A gain control as a factor, which is 0 at its minimum.
UNSING_REALTIME float controls_gain(const Controls* controls, UnsingControl control);

/// Where a control does nothing with these settings and this many channels, the words that end
/// "It has no effect". Otherwise NULL.
const char* controls_why_unused(const Controls* controls, UnsingControl control, uint32_t channels);

typedef struct {
    const char* name; ///< On the command line, and the end of the plugin preset's URI
    const char* label;
    const char* comment;
    struct {
        bool is_set;
        float value;
    } changes[CONTROL_COUNT]; ///< From the defaults, by UnsingControl
} Preset;

enum { PRESET_COUNT = 8 };

extern const Preset PRESET_TABLE[PRESET_COUNT];

/// A control's value under a preset, which is its default unless the preset changes it.
float preset_value(const Preset* preset, UnsingControl control);

#endif
