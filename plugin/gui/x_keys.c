// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/x_keys.h"

#include <X11/Xutil.h>
#include <X11/keysym.h>

static const struct {
    KeySym main, other;
    Key key;
} KEYS[] = {
    {XK_Tab, XK_ISO_Left_Tab, KEY_TAB},
    {XK_Left, XK_KP_Left, KEY_LEFT},
    {XK_Right, XK_KP_Right, KEY_RIGHT},
    {XK_Up, XK_KP_Up, KEY_UP},
    {XK_Down, XK_KP_Down, KEY_DOWN},
    {XK_Home, XK_KP_Home, KEY_HOME},
    {XK_End, XK_KP_End, KEY_END},
    {XK_Delete, XK_KP_Delete, KEY_DELETE},
    {XK_BackSpace, XK_BackSpace, KEY_BACKSPACE},
    {XK_Return, XK_KP_Enter, KEY_ENTER},
    {XK_Escape, XK_Escape, KEY_ESCAPE},
};

bool x_keys_translate(const XKeyEvent* event, KeyEvent* key)
{
    if (event->state & (ControlMask | Mod1Mask | Mod4Mask)) { // Control, Alt and Super
        return false;
    }
    XKeyEvent copy = *event;
    char text[8] = "";
    KeySym symbol = NoSymbol;
    const int length = XLookupString(&copy, text, sizeof text, &symbol, NULL);
    *key = (KeyEvent){KEY_CHARACTER, text[0], (event->state & ShiftMask) != 0};
    for (size_t i = 0; i < sizeof KEYS / sizeof *KEYS; ++i) {
        if (symbol == KEYS[i].main || symbol == KEYS[i].other) {
            key->key = KEYS[i].key;
            return true;
        }
    }
    return length == 1 && text[0] >= ' ' && text[0] <= '~';
}
