// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/dial.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

// A knob for frames turns from 0 through the powers of two, of which this is the first.
static const double FEWEST_FRAMES = 16.0;

// What may follow a typed number.
static const struct {
    const char* text;
    Unit unit;
    double factor;
} SUFFIXES[] = {
    {"%", UNIT_PERCENT, 1.0},     {"db", UNIT_DECIBELS, 1.0},  {"hz", UNIT_HERTZ, 1.0},
    {"k", UNIT_HERTZ, 1000.0},    {"khz", UNIT_HERTZ, 1000.0}, {"x", UNIT_FACTOR, 1.0},
    {"frames", UNIT_FRAMES, 1.0},
};

Text text_format(const char* format, ...)
{
    Text text;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text.chars, sizeof text.chars, format, arguments);
    va_end(arguments);
    return text;
}

static bool logarithmic(Dial dial)
{
    return dial.unit == UNIT_HERTZ || dial.unit == UNIT_FACTOR;
}

/// The least change that shows near `value`.
static double resolution(Dial dial, double value)
{
    switch (dial.unit) {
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

static float quantise(Dial dial, double value)
{
    const UnsingControlInfo* info = unsing_control_info(dial.control);
    const double step = resolution(dial, value);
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
double dial_position(Dial dial, float value)
{
    const UnsingControlInfo* info = unsing_control_info(dial.control);
    if (dial.unit == UNIT_FRAMES) {
        return frames_to_notches((double)value) / frames_to_notches((double)info->maximum);
    }
    if (logarithmic(dial)) {
        return (double)(logf(value / info->minimum) / logf(info->maximum / info->minimum));
    }
    const double share = (double)((value - info->minimum) / (info->maximum - info->minimum));
    return dial.unit == UNIT_DECIBELS ? share * share : share;
}

float dial_value(Dial dial, double position)
{
    const double low = (double)unsing_control_info(dial.control)->minimum;
    const double high = (double)unsing_control_info(dial.control)->maximum;
    const double share = fmin(fmax(position, 0.0), 1.0);
    if (dial.unit == UNIT_FRAMES) {
        return quantise(dial, notches_to_frames(round(share * frames_to_notches(high))));
    }
    if (logarithmic(dial)) {
        return quantise(dial, low * pow(high / low, share));
    }
    return quantise(dial, low + (high - low) * (dial.unit == UNIT_DECIBELS ? sqrt(share) : share));
}

float dial_step(Dial dial, float value, int direction, bool fine)
{
    const double from = (double)value;
    if (fine) {
        return quantise(dial, from + direction * resolution(dial, from + 0.5 * direction));
    }
    if (dial.unit == UNIT_FRAMES) {
        const double notches = frames_to_notches(from);
        return quantise(dial,
                        notches_to_frames(direction > 0 ? floor(notches) + 1 : ceil(notches) - 1));
    }
    if (logarithmic(dial)) {
        return quantise(dial, from * exp2(direction / 6.0));
    }
    return quantise(dial, from + direction * (dial.unit == UNIT_PERCENT ? 5.0 : 1.0));
}

static Text gain_text(Dial dial, float value)
{
    if (value <= unsing_control_info(dial.control)->minimum) {
        return text_format("Off");
    }
    if (value == 0.0f) {
        return text_format("0.0 dB");
    }
    return text_format("%s%.1f dB", value < 0.0f ? "−" : "+", fabs((double)value));
}

Text dial_text(Dial dial, float value)
{
    const double shown = (double)quantise(dial, (double)value);
    switch (dial.unit) {
    case UNIT_PERCENT:
        return text_format("%.0f %%", shown);
    case UNIT_DECIBELS:
        return gain_text(dial, (float)shown);
    case UNIT_HERTZ:
        return shown < 1000.0 ? text_format("%.0f Hz", shown)
                              : text_format("%#.3g kHz", shown / 1000.0);
    case UNIT_FACTOR:
        return text_format("× %.2f", shown);
    default:
        return shown > 0.0 ? text_format("%.0f", shown) : text_format("Auto");
    }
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

// What a suffix multiplies `number` by, or 0 if it is not this dial's.
static double suffix_factor(Dial dial, const char* suffix, double number)
{
    if (*suffix == '\0') {
        const UnsingControlInfo* info = unsing_control_info(dial.control);
        const bool shown_in_khz = dial.unit == UNIT_HERTZ && info->minimum >= 1000.0f;
        return shown_in_khz && 1000.0 * number <= (double)info->maximum ? 1000.0 : 1.0;
    }
    for (size_t i = 0; i < sizeof SUFFIXES / sizeof *SUFFIXES; ++i) {
        if (SUFFIXES[i].unit == dial.unit && strcmp(SUFFIXES[i].text, suffix) == 0) {
            return SUFFIXES[i].factor;
        }
    }
    return 0.0;
}

bool dial_parse(Dial dial, const char* text, float* value)
{
    const Text typed = normalised(text);
    const float minimum = unsing_control_info(dial.control)->minimum;
    if (strcmp(typed.chars, normalised(dial_text(dial, minimum).chars).chars) == 0) {
        *value = minimum; // "Off" or "Auto"
        return true;
    }
    double number = 0.0;
    const char* suffix = read_number(typed.chars, &number);
    const double factor = suffix ? suffix_factor(dial, suffix, number) : 0.0;
    if (factor == 0.0) {
        return false;
    }
    *value = (float)fmin(fmax(factor * number, -(double)FLT_MAX), (double)FLT_MAX);
    return true;
}
