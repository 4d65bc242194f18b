// SPDX-License-Identifier: GPL-3.0-or-later

/// X11's key events, as the keyboard's.

#ifndef UNSING_GUI_X_KEYS_H
#define UNSING_GUI_X_KEYS_H

#include "gui/keyboard.h"

#include <X11/Xlib.h>

/// Returns false for a key that the keyboard has no name for, or one that is part of a shortcut.
bool x_keys_translate(const XKeyEvent* event, KeyEvent* key);

#endif
