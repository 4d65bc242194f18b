// SPDX-License-Identifier: GPL-3.0-or-later

/// Draws the model on any cairo surface.

#ifndef UNSING_GUI_DRAW_H
#define UNSING_GUI_DRAW_H

#include "gui/model.h"

/// Draws the model's damaged widgets over what `surface` showed before, and clears the damage.
/// Returns the pixels that were drawn, which the caller destroys.
cairo_region_t* draw_model(cairo_surface_t* surface, Model* model);

#endif
