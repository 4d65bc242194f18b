// SPDX-License-Identifier: GPL-3.0-or-later

// The figure as the paper lays it out: a column of panels per embedding, a row per tolerance.

#include "phase.h"

#include <cairo.h>
#include <math.h>
#include <stdio.h>

// In pixels.
enum { PANEL = 220, GAP = 24, LEFT = 92, TOP = 66, BOTTOM = 52, FONT = 13, LINE = 20 };

enum { MAX_LABELS = 5 };

// Centred on (x, y). Upright text reads upwards.
static void put_text(cairo_t* cr, const char* text, double x, double y, bool upright)
{
    cairo_text_extents_t extents;
    cairo_text_extents(cr, text, &extents);
    cairo_save(cr);
    cairo_translate(cr, x, y);
    cairo_rotate(cr, upright ? -M_PI_2 : 0.0);
    cairo_move_to(cr, -extents.x_advance / 2.0, 0.35 * FONT);
    cairo_set_source_rgb(cr, 0.1, 0.1, 0.1);
    cairo_show_text(cr, text);
    cairo_restore(cr);
}

// Where step `i` begins, from the panel's edge.
static double edge(const PhaseAxis* axis, uint32_t i)
{
    return round((double)PANEL * i / axis->count);
}

static void draw_panel(cairo_t* cr, const PhaseGrid* grid, int embedding, int tolerance)
{
    const double left = LEFT + embedding * (PANEL + GAP);
    const double bottom = TOP + tolerance * (PANEL + GAP) + PANEL;
    for (uint32_t r = 0; r < grid->ranks.count; ++r) {
        for (uint32_t s = 0; s < grid->sparsities.count; ++s) {
            const double grey = grid->cells[r][s].success[embedding][tolerance];
            const double x = edge(&grid->ranks, r);
            const double y = edge(&grid->sparsities, s);
            cairo_set_source_rgb(cr, grey, grey, grey);
            cairo_rectangle(cr, left + x, bottom - y, edge(&grid->ranks, r + 1) - x,
                            y - edge(&grid->sparsities, s + 1));
            cairo_fill(cr);
        }
    }
    cairo_set_source_rgb(cr, 0.4, 0.4, 0.4);
    cairo_rectangle(cr, left - 0.5, bottom + 0.5, PANEL + 1, -PANEL - 1);
    cairo_stroke(cr);
}

// From the panel's corner at (x, y), rightwards or upwards.
static void label_axis(cairo_t* cr, const PhaseAxis* axis, double x, double y, bool upright)
{
    for (uint32_t i = 0; i < axis->count; i += (axis->count + MAX_LABELS - 1) / MAX_LABELS) {
        char text[32];
        snprintf(text, sizeof text, "%g", axis->values[i]);
        const double middle = (edge(axis, i) + edge(axis, i + 1)) / 2.0;
        put_text(cr, text, upright ? x - LINE - 2 : x + middle,
                 upright ? y - middle : y + 0.7 * LINE, false);
    }
}

static void draw_labels(cairo_t* cr, const PhaseGrid* grid, int width, int height)
{
    char text[128];
    snprintf(text, sizeof text,
             "Share of %u × %u matrices recovered in %u trials: white is all, "
             "black is none",
             grid->size, grid->size, grid->trials);
    put_text(cr, text, width / 2.0, LINE, false);
    for (int i = 0; i < PHASE_EMBEDDINGS; ++i) {
        const double left = LEFT + i * (PANEL + GAP);
        put_text(cr, phase_embeddings[i], left + PANEL / 2.0, TOP - 0.7 * LINE, false);
        label_axis(cr, &grid->ranks, left, height - BOTTOM, false);
        put_text(cr, "rank", left + PANEL / 2.0, height - BOTTOM + 1.7 * LINE, false);
    }
    for (int i = 0; i < PHASE_TOLERANCES; ++i) {
        const double bottom = TOP + i * (PANEL + GAP) + PANEL;
        snprintf(text, sizeof text, "error below %g", phase_tolerances[i]);
        put_text(cr, text, LINE, bottom - PANEL / 2.0, true);
        put_text(cr, "sparsity", 2 * LINE, bottom - PANEL / 2.0, true);
        label_axis(cr, &grid->sparsities, LEFT, bottom, true);
    }
}

bool phase_draw(const PhaseGrid* grid, const char* path)
{
    const int width = LEFT + PHASE_EMBEDDINGS * (PANEL + GAP);
    const int height = TOP + PHASE_TOLERANCES * (PANEL + GAP) - GAP + BOTTOM;
    cairo_surface_t* surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_t* cr = cairo_create(surface);
    cairo_set_source_rgb(cr, 1.0, 1.0, 1.0);
    cairo_paint(cr);
    cairo_set_font_size(cr, FONT);
    cairo_set_line_width(cr, 1.0);
    for (int i = 0; i < PHASE_EMBEDDINGS * PHASE_TOLERANCES; ++i) {
        draw_panel(cr, grid, i % PHASE_EMBEDDINGS, i / PHASE_EMBEDDINGS);
    }
    draw_labels(cr, grid, width, height);
    cairo_destroy(cr);
    const bool written = cairo_surface_write_to_png(surface, path) == CAIRO_STATUS_SUCCESS;
    cairo_surface_destroy(surface);
    return written;
}
