// SPDX-License-Identifier: GPL-3.0-or-later

/// The LV2 UI with no screen: the rig is its window, and its host records what it is told.

#ifndef UNSING_TESTS_GUI_RIG_H
#define UNSING_TESTS_GUI_RIG_H

#include "gui/gui.h"
#include "gui/recorder.h"

typedef struct {
    Recorder host;
    LV2UI_Handle ui;
    EventHandler handler; ///< As window_open() was given it
    Gui* gui;
    Model* model;
    cairo_surface_t* surface;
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

/// The middle of a widget, or of an edge's handle.
Point rig_centre(const Rig* rig, Widget widget);

/// Returns whether the event was used.
bool rig_emit(Rig* rig, Event event);

void rig_act(Rig* rig, EventType type);
void rig_move(Rig* rig, Point to);
void rig_click(Rig* rig);

/// Moves to one of a widget's buttons, and clicks it.
void rig_choose(Rig* rig, Widget widget, int option);

/// Clicks Advanced.
void rig_toggle_fold(Rig* rig);

/// Presses on a widget, moves `up` points in small steps, and lets go.
void rig_drag(Rig* rig, Widget widget, double up);

/// Returns whether the key was used.
bool rig_press(Rig* rig, Key key);

/// A newline is Enter. Returns whether every key was used.
bool rig_type(Rig* rig, const char* text);

/// Sends a control port's value from the host.
void rig_send(Rig* rig, PortId id, float value);

/// A column of the nominal length with both stems at one level in all bands, in dB.
Column rig_column(int vocal_db, int backing_db);

#endif
