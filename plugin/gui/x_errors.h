// SPDX-License-Identifier: GPL-3.0-or-later

/// Keeps X errors on our own connection from ending the host.

#ifndef UNSING_GUI_X_ERRORS_H
#define UNSING_GUI_X_ERRORS_H

#include <X11/Xlib.h>

/// A host may destroy our window, by destroying its parent, while requests for it are on their way,
/// and Xlib's answer to that is exit(). This drops all errors on `display`, and leaves alone the
/// error handler, which is the whole process's.
void x_errors_ignore(Display* display);

#endif
