// SPDX-License-Identifier: GPL-3.0-or-later

/// A peak meter's movement: it rises at once, falls steadily, and holds its highest reading.

#ifndef UNSING_GUI_METER_H
#define UNSING_GUI_METER_H

#include <stdbool.h>

enum { METER_FLOOR_DB = -60, METER_TOP_DB = 6, METER_HOLD_SECONDS = 2 };

typedef struct {
    double level; ///< dB, no lower than the floor
    double held;  ///< Likewise
    double age;   ///< Seconds since `held` was set
} Meter;

/// Takes a peak magnitude. Returns whether the reading changed.
bool meter_rise(Meter* meter, float peak);

/// Lets time pass. Returns whether the reading changed.
bool meter_fall(Meter* meter, double seconds);

#endif
