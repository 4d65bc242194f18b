// SPDX-License-Identifier: GPL-3.0-or-later

/// Shapes and text on cairo, in points. Straight edges are moved onto whole pixels to stay sharp.

#ifndef UNSING_GUI_PAINT_H
#define UNSING_GUI_PAINT_H

#include "gui/colour.h"
#include "gui/layout.h"

#include <cairo.h>

typedef enum { ALIGN_LEFT, ALIGN_CENTRE, ALIGN_RIGHT } Align;

typedef struct {
    double size; ///< Points
    Colour colour;
    Align align;
    bool bold;
} Pen;

void paint_colour(cairo_t* cairo, Colour colour, double opacity);

/// Adds a stop to a gradient.
void paint_stop(cairo_pattern_t* gradient, double offset, Colour colour);

/// The nearest box that lies on whole pixels and is at least one pixel each way.
Box paint_snap(cairo_t* cairo, Box box);

/// Adds a box to the path, with corners of `radius`.
void paint_path(cairo_t* cairo, Box box, double radius);

void paint_box(cairo_t* cairo, Box box, double radius, Colour colour, double opacity);

/// A box with a thin border.
void paint_framed(cairo_t* cairo, Box box, double radius, Colour fill, Colour border);

/// One line of text, centred in the box's height, and made smaller if the box is too narrow.
void paint_text(cairo_t* cairo, Box box, Pen pen, const char* text);

#endif
