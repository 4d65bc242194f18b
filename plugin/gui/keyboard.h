// SPDX-License-Identifier: GPL-3.0-or-later

/// Turns keys into moves of the focus and changes of the controls.

#ifndef UNSING_GUI_KEYBOARD_H
#define UNSING_GUI_KEYBOARD_H

#include "gui/panel.h"

typedef enum {
    KEY_CHARACTER,
    KEY_TAB,
    KEY_LEFT,
    KEY_RIGHT,
    KEY_UP,
    KEY_DOWN,
    KEY_HOME,
    KEY_END,
    KEY_DELETE,
    KEY_BACKSPACE,
    KEY_ENTER,
    KEY_ESCAPE,
} Key;

typedef struct {
    Key key;
    char character; ///< Of KEY_CHARACTER: printable ASCII
    bool shift;
} KeyEvent;

/// Returns false for a key that means nothing here, and so is the host's.
bool keyboard_handle(Panel* panel, const KeyEvent* event);

#endif
