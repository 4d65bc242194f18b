// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/dial.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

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

static float tidy(Dial dial, double value)
{
    const UnsingControlInfo* info = unsing_control_info(dial.control);
    const double step = resolution(dial, value);
    const float rounded = (float)((double)lround(value / step) * step);
    return fminf(fmaxf(rounded, info->minimum), info->maximum);
}

// Gains follow a square law, which gives most of the travel to the levels that can be heard.
double dial_position(Dial dial, float value)
{
    const UnsingControlInfo* info = unsing_control_info(dial.control);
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
    if (logarithmic(dial)) {
        return tidy(dial, low * pow(high / low, share));
    }
    return tidy(dial, low + (high - low) * (dial.unit == UNIT_DECIBELS ? sqrt(share) : share));
}

float dial_step(Dial dial, float value, int direction, bool fine)
{
    const double from = (double)value;
    if (fine) {
        return tidy(dial, from + direction * resolution(dial, from + 0.5 * direction));
    }
    if (logarithmic(dial)) {
        return tidy(dial, from * exp2(direction / 6.0));
    }
    return tidy(dial, from + direction * (dial.unit == UNIT_PERCENT ? 5.0 : 1.0));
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
    const double shown = (double)tidy(dial, (double)value);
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
