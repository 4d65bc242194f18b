// SPDX-License-Identifier: GPL-3.0-or-later

/// A panel with a pointer and a keyboard, wired to a host that records what it is told.

#ifndef UNSING_TESTS_GUI_RIG_H
#define UNSING_TESTS_GUI_RIG_H

#include "gui/keyboard.h"
#include "gui/pointer.h"
#include "gui/recorder.h"
#include "gui/wire.h"

typedef struct {
    Recorder host;
    Wire wire;
    Panel panel;
    Pointer pointer;
    Point at;    ///< Where the pointer is, in points
    double time; ///< Seconds
    bool fine;   ///< Shift is down
} Rig;

#define RIG_STEREO variant_find(UNSING_URI "stereo")

/// For rig_free().
Rig* rig_new(const Variant* variant);
void rig_free(Rig* rig);

/// cmocka fixtures for a stereo rig.
int rig_set_up(void** state);
int rig_tear_down(void** state);
#define rig_test(test) cmocka_unit_test_setup_teardown(test, rig_set_up, rig_tear_down)

/// The middle of a part, or of an edge's handle.
Point rig_centre(const Rig* rig, Part part);

void rig_act(Rig* rig, PointerAction action);
void rig_move(Rig* rig, Point to);
void rig_click(Rig* rig);

/// Presses on a part, moves `up` points in small steps, and lets go.
void rig_drag(Rig* rig, Part part, double up);

/// Returns whether the key was used.
bool rig_press(Rig* rig, Key key);

/// A newline is Enter. Returns whether every key was used.
bool rig_type(Rig* rig, const char* text);

/// Sends a control port's value from the host.
void rig_send(Rig* rig, PortId id, float value);

/// A column of the nominal length with both stems at one level in all bands, in dB.
ProtocolColumn rig_column(int vocal_db, int backing_db);

#endif
