// SPDX-License-Identifier: GPL-3.0-or-later

/// What the plugin and its GUI say to each other, through the optional atom ports `control` and
/// `notify`. Each message is one atom whose type is a URI below and whose body is plain data.

#ifndef UNSING_PLUGIN_PROTOCOL_H
#define UNSING_PLUGIN_PROTOCOL_H

#include "unsing.h"

#include <stdint.h>

#define UNSING_URI "urn:unsing:"
#define UNSING_GUI_URI UNSING_URI "gui"

/// GUI to plugin: send columns for the next PROTOCOL_WATCH_SECONDS of audio. The GUI repeats it
/// while it shows, so one that is closed or has crashed costs nothing. Its body is an int32_t that
/// means nothing, because Carla drops an empty atom.
#define PROTOCOL_WATCH_URI UNSING_URI "watch"

/// Plugin to GUI, with a ProtocolColumn as its body.
#define PROTOCOL_COLUMN_URI UNSING_URI "column"

enum {
    PROTOCOL_WATCH_SECONDS = 2,
    PROTOCOL_COLUMNS_PER_SECOND = 50, ///< At most one is sent per run()
    PROTOCOL_FLOOR_DB = -120,         ///< What level 0 stands for
    PROTOCOL_STEPS_PER_DB = 2,
};

typedef struct {
    float rate;         ///< Hz, for hosts that do not tell the GUI
    float latency;      ///< Frames, for hosts that do not pass that port on
    float seconds;      ///< Audio since the last column
    float backing_peak; ///< The largest magnitude on the first bus since the last column
    float vocal_peak;   ///< The same on the second bus
    uint8_t vocal[UNSING_PICTURE_BANDS];   ///< Levels, in steps above the floor
    uint8_t backing[UNSING_PICTURE_BANDS]; ///< Likewise
} ProtocolColumn;

#endif
