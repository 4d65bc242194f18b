// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/value.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

Text text_format(const char* format, ...)
{
    Text text;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text.chars, sizeof text.chars, format, arguments);
    va_end(arguments);
    return text;
}

Text value_text(UnsingControl control, float value)
{
    const float rounded = control_rounded(control, (double)value);
    const char* label = control_label(control, rounded);
    if (label) {
        return text_format("%s", label);
    }
    const double shown = (double)rounded;
    const Unit unit = CONTROL_TABLE[control].unit;
    if (unit == UNIT_DECIBELS) {
        const char* sign = shown < 0.0 ? "−" : "+";
        return text_format("%s%.1f %s", shown == 0.0 ? "" : sign, fabs(shown), unit_symbol(unit));
    }
    if (unit == UNIT_HERTZ && shown >= 1000.0) {
        return text_format("%#.3g k%s", shown / 1000.0, unit_symbol(unit));
    }
    if (unit == UNIT_FACTOR) {
        return text_format("× %.2f", shown);
    }
    return text_format("%.0f%s%s", shown, unit == UNIT_NONE ? "" : " ", unit_symbol(unit));
}

// Without spaces, and in lower case whatever the locale.
static Text normalised(const char* typed)
{
    Text text = {""};
    for (size_t length = 0; *typed && length + 1 < sizeof text.chars; ++typed) {
        if (*typed != ' ') {
            text.chars[length++] =
                (char)(*typed >= 'A' && *typed <= 'Z' ? *typed - 'A' + 'a' : *typed);
        }
    }
    return text;
}

// Returns what follows the number, or NULL if there is none. strtod() would obey the host's locale.
static const char* read_number(const char* text, double* number)
{
    const double sign = *text == '-' ? -1.0 : 1.0;
    text += *text == '-' || *text == '+';
    const char* point = NULL;
    bool any_digit = false;
    double digits = 0.0;
    for (;; ++text) {
        if (*text >= '0' && *text <= '9') {
            digits = 10.0 * digits + (*text - '0');
            any_digit = true;
        } else if (!point && (*text == '.' || *text == ',')) {
            point = text;
        } else {
            break;
        }
    }
    *number = sign * digits / pow(10.0, point ? (double)(text - point - 1) : 0.0);
    return any_digit ? text : NULL;
}

// What a suffix multiplies `number` by, or 0 if it is not this control's.
static double suffix_factor(const Control* control, const char* suffix, double number)
{
    const bool hertz = control->unit == UNIT_HERTZ;
    if (*suffix == '\0') {
        const bool shown_in_khz = hertz && control->info.minimum >= 1000.0f;
        return shown_in_khz && 1000.0 * number <= (double)control->info.maximum ? 1000.0 : 1.0;
    }
    if (hertz && (strcmp(suffix, "k") == 0 || strcmp(suffix, "khz") == 0)) {
        return 1000.0;
    }
    const Text symbol = normalised(control->unit == UNIT_FACTOR ? "x" : unit_symbol(control->unit));
    return strcmp(suffix, symbol.chars) == 0 ? 1.0 : 0.0;
}

bool value_parse(UnsingControl control, const char* text, float* value)
{
    const Text typed = normalised(text);
    const Control* row = &CONTROL_TABLE[control];
    if (row->lowest && strcmp(typed.chars, normalised(row->lowest).chars) == 0) {
        *value = row->info.minimum;
        return true;
    }
    double number = 0.0;
    const char* suffix = read_number(typed.chars, &number);
    const double factor = suffix ? suffix_factor(row, suffix, number) : 0.0;
    if (factor == 0.0) {
        return false;
    }
    *value = (float)fmin(fmax(factor * number, -(double)FLT_MAX), (double)FLT_MAX);
    return true;
}
