// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/value.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

// A knob for frames turns from 0 through the powers of two, of which this is the first.
static const double FEWEST_FRAMES = 16.0;

Text text_format(const char* format, ...)
{
    Text text;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text.chars, sizeof text.chars, format, arguments);
    va_end(arguments);
    return text;
}

static Unit unit_of(UnsingControl control)
{
    return CONTROL_TABLE[control].unit;
}

/// The least change that shows near `value`.
static double resolution(UnsingControl control, double value)
{
    switch (unit_of(control)) {
    case UNIT_DECIBELS:
        return 0.1;
    case UNIT_HERTZ:
        return fmax(1.0, pow(10.0, floor(log10(value)) - 2.0)); // Three digits
    case UNIT_FACTOR:
        return 0.01;
    default:
        return 1.0;
    }
}

static float quantise(UnsingControl control, double value)
{
    const UnsingControlInfo* info = unsing_control_info(control);
    const double step = resolution(control, value);
    const float rounded = (float)((double)lround(value / step) * step);
    return fminf(fmaxf(rounded, info->minimum), info->maximum);
}

// Counts the powers of two from FEWEST_FRAMES, which is 1.
static double frames_to_notches(double frames)
{
    return frames < FEWEST_FRAMES ? frames / FEWEST_FRAMES : 1.0 + log2(frames / FEWEST_FRAMES);
}

static double notches_to_frames(double notches)
{
    return notches < 1.0 ? 0.0 : FEWEST_FRAMES * exp2(notches - 1.0);
}

// Gains follow a square law, which gives most of the travel to the levels that can be heard.
double value_to_position(UnsingControl control, float value)
{
    const UnsingControlInfo* info = unsing_control_info(control);
    if (unit_of(control) == UNIT_FRAMES) {
        return frames_to_notches((double)value) / frames_to_notches((double)info->maximum);
    }
    if (CONTROL_TABLE[control].logarithmic) {
        return (double)(logf(value / info->minimum) / logf(info->maximum / info->minimum));
    }
    const double share = (double)((value - info->minimum) / (info->maximum - info->minimum));
    return unit_of(control) == UNIT_DECIBELS ? share * share : share;
}

float value_at_position(UnsingControl control, double position)
{
    const double low = (double)unsing_control_info(control)->minimum;
    const double high = (double)unsing_control_info(control)->maximum;
    const double share = fmin(fmax(position, 0.0), 1.0);
    if (unit_of(control) == UNIT_FRAMES) {
        return quantise(control, notches_to_frames(round(share * frames_to_notches(high))));
    }
    if (CONTROL_TABLE[control].logarithmic) {
        return quantise(control, low * pow(high / low, share));
    }
    const double linear = unit_of(control) == UNIT_DECIBELS ? sqrt(share) : share;
    return quantise(control, low + (high - low) * linear);
}

float value_step(UnsingControl control, float value, int direction, bool fine)
{
    const double from = (double)value;
    if (fine) {
        return quantise(control, from + direction * resolution(control, from + 0.5 * direction));
    }
    if (unit_of(control) == UNIT_FRAMES) {
        const double notches = frames_to_notches(from);
        return quantise(control,
                        notches_to_frames(direction > 0 ? floor(notches) + 1 : ceil(notches) - 1));
    }
    if (CONTROL_TABLE[control].logarithmic) {
        return quantise(control, from * exp2(direction / 6.0));
    }
    return quantise(control, from + direction * (unit_of(control) == UNIT_PERCENT ? 5.0 : 1.0));
}

Text value_text(UnsingControl control, float value)
{
    const float rounded = quantise(control, (double)value);
    const char* label = control_label(control, rounded);
    if (label) {
        return text_format("%s", label);
    }
    const double shown = (double)rounded;
    const Unit unit = unit_of(control);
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
