// SPDX-License-Identifier: GPL-3.0-or-later

/// The host's end of a GUI. It keeps what was written to each port, and fails the test on a write
/// outside a touch, a value out of range, a touch that does not alternate with a release, or an
/// atom with no body, which Carla would drop.

#ifndef UNSING_TESTS_GUI_RECORDER_H
#define UNSING_TESTS_GUI_RECORDER_H

#include "lv2/offer.h"
#include "lv2/ports.h"

#include <lv2/ui/ui.h>

/// It points into itself, and so cannot be moved.
typedef struct {
    const Variant* variant;
    Offer offer;
    LV2UI_Touch touch;
    float values[PORT_COUNT];
    bool held[PORT_COUNT];
    int writes;  ///< To control ports
    int watches; ///< Requests for columns
} Recorder;

void recorder_init(Recorder* recorder, const Variant* variant);
void recorder_destroy(Recorder* recorder);

/// An LV2UI_Write_Function whose controller is a Recorder.
void recorder_write(LV2UI_Controller controller, uint32_t index, uint32_t size, uint32_t format,
                    const void* buffer);

#endif
