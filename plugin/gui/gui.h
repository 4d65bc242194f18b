// SPDX-License-Identifier: GPL-3.0-or-later

/// The GUI as a plugin format sees it. The user's changes go out through a GuiHost, and the
/// plugin's values come in through the model's setters. All of it belongs to the host's GUI thread.

#ifndef UNSING_GUI_GUI_H
#define UNSING_GUI_GUI_H

#include "gui/input.h"

typedef struct Gui Gui;

/// Opens inside the system's window `parent`, or hidden and on its own if that is 0. Returns NULL
/// without a screen or memory.
Gui* gui_new(GuiHost host, uint32_t channels, uintptr_t parent, const char* title);

/// Lets go of any control that is held, and closes the window.
void gui_free(Gui* gui);

/// It lives as long as the GUI.
Model* gui_model(Gui* gui);

uintptr_t gui_native_window(const Gui* gui);

/// How much the desktop enlarges the window just now. `gui` is NULL before there is one.
double gui_desktop_scale(const Gui* gui);

/// For hosts that ask before there is a window: the size at a scale, and how far that may shrink.
Size gui_natural_size(double scale);
Size gui_smallest_size(Size natural);

/// Takes a size that the host chose.
void gui_resize(Gui* gui, Size size, Size natural);

/// Takes the natural size times `scale`, or times the desktop's own factor if `scale` is not
/// positive. Returns that size.
Size gui_set_scale(Gui* gui, double scale);

void gui_show(Gui* gui, bool shown);

/// Takes an EVENT_KEY that came through the host. Returns false if it has no use for it.
bool gui_key(Gui* gui, const Event* key);

/// To be called about 30 times a second. It handles events and draws what changed, which is often
/// nothing. Returns false once the window has been closed.
bool gui_idle(Gui* gui);

#endif
