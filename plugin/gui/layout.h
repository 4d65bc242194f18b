// SPDX-License-Identifier: GPL-3.0-or-later

/// Where everything is. Lengths are in points, which are pixels at the natural size. A larger or
/// smaller window zooms the whole GUI, and room left over in one direction goes to the display.

#ifndef UNSING_GUI_LAYOUT_H
#define UNSING_GUI_LAYOUT_H

#include "gui/parts.h"

enum {
    LAYOUT_WIDTH = 1060, ///< The natural size
    LAYOUT_HEIGHT = 580, ///< Likewise
    LAYOUT_CARDS = 4,
    LAYOUT_LABEL_HEIGHT = 22, ///< At the top of each part on a card
};

typedef struct {
    double x, y;
} Point;

typedef struct {
    double x, y, width, height;
} Box;

/// A titled group of parts.
typedef struct {
    const char* title;
    Box box;
} Card;

typedef struct {
    double zoom; ///< Pixels per point
    Box window;
    Box header;
    Box plot; ///< The spectrogram, within PART_DISPLAY
    Card cards[LAYOUT_CARDS];
    Box parts[PART_COUNT]; ///< The band edges move, and so have the whole display's box
} Layout;

/// For a window of this many pixels.
Layout layout_for(int width, int height);

/// The button for one of a part's options.
Box layout_option(const Layout* layout, Part part, int option);

/// The height at which the plot shows a frequency, kept within the plot.
double layout_hz_to_y(const Layout* layout, double hz);

/// How many points of the plot's height an octave takes.
double layout_octave(const Layout* layout);

/// The handle of a band edge at `hz`.
Box layout_handle(const Layout* layout, Part edge, double hz);

bool box_contains(Box box, Point point);
Point box_centre(Box box);

/// Shrunk on each side, or grown by a negative amount.
Box box_inset(Box box, double x, double y);

#endif
