// SPDX-License-Identifier: GPL-3.0-or-later

/// The user's changes to the controls, by pointer or by keyboard. Every change reaches the host
/// between a touch and its release, so that it can be recorded as automation.

#ifndef UNSING_GUI_EDIT_H
#define UNSING_GUI_EDIT_H

#include "gui/panel.h"

/// Changes a control that the caller has touched.
void edit_held(Panel* panel, UnsingControl control, float value);

/// A whole gesture in one step.
void edit_set(Panel* panel, UnsingControl control, float value);

/// Takes one of a part's options. One that it does not have is ignored.
void edit_choose(Panel* panel, Part part, int option);

/// Turns a knob or an edge by one notch, as dial_step() does.
void edit_step(Panel* panel, Part part, int direction, bool fine);

/// Returns a part to its default.
void edit_reset(Panel* panel, Part part);

void edit_toggle(Panel* panel, Part part);

#endif
