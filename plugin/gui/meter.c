// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/meter.h"

#include <math.h>

static const double FALL_DB_PER_SECOND = 24.0;
static const double HIGHEST_DB = 99.0; ///< The most that the readout has room for

bool meter_rise(Meter* meter, float peak)
{
    const double level = 20.0 * log10((double)peak);
    if (!(level > meter->level)) {
        return false;
    }
    meter->level = fmin(level, HIGHEST_DB);
    if (meter->level >= meter->held) {
        meter->held = meter->level;
        meter->age = 0.0;
    }
    return true;
}

bool meter_fall(Meter* meter, double seconds)
{
    const Meter before = *meter;
    meter->level = fmax(METER_FLOOR_DB, meter->level - FALL_DB_PER_SECOND * seconds);
    meter->age += seconds;
    if (meter->age > METER_HOLD_SECONDS) {
        meter->held = meter->level;
        meter->age = 0.0;
    }
    return meter->level != before.level || meter->held != before.held;
}
