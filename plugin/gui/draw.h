// SPDX-License-Identifier: GPL-3.0-or-later

/// Draws the panel on any cairo surface.

#ifndef UNSING_GUI_DRAW_H
#define UNSING_GUI_DRAW_H

#include "gui/panel.h"

#include <cairo.h>

/// Draws the panel's damaged parts over what `surface` showed before, and clears the damage.
/// Returns the pixels that were drawn, which the caller destroys.
cairo_region_t* draw_panel(cairo_surface_t* surface, Panel* panel);

// What draw_panel() calls, with `cairo` scaled to points and the background in place.
void draw_knob(cairo_t* cairo, const Panel* panel, Part part);
void draw_options(cairo_t* cairo, const Panel* panel, Part part);
void draw_power(cairo_t* cairo, const Panel* panel);
void draw_display(cairo_t* cairo, Panel* panel);
void draw_meters(cairo_t* cairo, const Panel* panel);

#endif
