// SPDX-License-Identifier: GPL-3.0-or-later

/// An X11 window that shows a panel and passes it the pointer and the keys. Each view has its own
/// connection to the X server, and so shares nothing with the host's toolkit or with other views.

#ifndef UNSING_GUI_VIEW_H
#define UNSING_GUI_VIEW_H

#include "gui/panel.h"

typedef struct View View;

typedef struct {
    int width, height; ///< Pixels
} ViewSize;

/// Opens inside the window `parent`, or hidden and on its own if that is 0. The panel must outlive
/// the view. Returns NULL without a display or memory.
View* view_new(Panel* panel, uintptr_t parent, const char* title);

/// Ends any drag, and closes the window.
void view_free(View* view);

/// The X11 window.
uintptr_t view_window(const View* view);

/// Takes the natural size times `scale`, or times the desktop's own factor if `scale` is not
/// positive. Returns that size.
ViewSize view_set_scale(View* view, double scale);

void view_show(View* view, bool shown);

/// Whether the window and all that it sits in are mapped. It waits for the server's answer.
bool view_visible(const View* view);

/// Whether a part of the window has come into sight since it was last painted.
bool view_exposed(const View* view);

/// Handles the events that have come. Returns false once the window has been closed.
bool view_poll(View* view);

/// Draws what is damaged and shows what was uncovered, which is often nothing.
void view_paint(View* view);

#endif
