// SPDX-License-Identifier: GPL-3.0-or-later

/// How a control's value maps to a knob's travel, to steps, and to and from text.

#ifndef UNSING_GUI_DIAL_H
#define UNSING_GUI_DIAL_H

#include "controls.h"

typedef struct {
    UnsingControl control;
    Unit unit;
} Dial;

/// A short string that can be returned by value.
typedef struct {
    char chars[48];
} Text;

/// Formats as printf() does.
__attribute__((format(printf, 1, 2))) Text text_format(const char* format, ...);

/// Where `value` lies along the travel, from 0 to 1.
double dial_position(Dial dial, float value);

/// The value at `position`, within the control's range and rounded as dial_text() shows it.
float dial_value(Dial dial, double position);

/// The value one wheel notch up (`direction` 1) or down (-1). A fine notch is the least that shows.
float dial_step(Dial dial, float value, int direction, bool fine);

/// The value with its unit.
Text dial_text(Dial dial, float value);

/// Reads a typed value, with or without its unit, and with a point or a comma in any locale. It may
/// be out of range. Returns false if `text` is no value of this dial.
bool dial_parse(Dial dial, const char* text, float* value);

#endif
