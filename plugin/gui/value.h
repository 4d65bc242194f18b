// SPDX-License-Identifier: GPL-3.0-or-later

/// A control's value to and from text.

#ifndef UNSING_GUI_VALUE_H
#define UNSING_GUI_VALUE_H

#include "controls.h"

/// A short string that can be returned by value.
typedef struct {
    char chars[160];
} Text;

/// Formats as printf() does.
__attribute__((format(printf, 1, 2))) Text text_format(const char* format, ...);

/// What the value is called, or else its number and unit.
Text value_text(UnsingControl control, float value);

/// Reads a typed value, with or without its unit, and with a point or a comma in any locale. It may
/// be out of range. Returns false if `text` is no value of this control.
bool value_parse(UnsingControl control, const char* text, float* value);

#endif
