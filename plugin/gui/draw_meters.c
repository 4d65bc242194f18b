// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/draw.h"
#include "gui/paint.h"

#include <math.h>
#include <stddef.h>

enum { BAR_WIDTH = 18, BAR_OFFSET = 28, READOUT_HEIGHT = 18 };

/// Gives the top of the scale more room than the bottom.
static double level_to_y(Box bar, double db)
{
    const double share = (db - METER_FLOOR_DB) / (METER_TOP_DB - METER_FLOOR_DB);
    return bar.y + bar.height * (1.0 - pow(fmin(share, 1.0), 1.5));
}

static void fill_between(cairo_t* cairo, Box bar, double low_db, double high_db, Colour colour)
{
    if (high_db > low_db) {
        const double top = level_to_y(bar, high_db);
        paint_box(cairo, (Box){bar.x, top, bar.width, level_to_y(bar, low_db) - top}, 0, colour, 1);
    }
}

static Text held_text(const Meter* meter)
{
    if (meter->held <= METER_FLOOR_DB) {
        return text_format("−∞");
    }
    return text_format("%s%.1f", meter->held > 0.0 ? "+" : "−", fabs(meter->held));
}

static void draw_meter(cairo_t* cairo, Box bar, const Meter* meter, Colour colour, const char* name)
{
    const bool over = meter->held > 0.0;
    paint_box(cairo, box_inset(bar, -2, -2), 3.0, COLOUR_PLOT, 1.0);
    fill_between(cairo, bar, METER_FLOOR_DB, fmin(meter->level, 0.0), colour);
    fill_between(cairo, bar, 0.0, meter->level, COLOUR_WARNING);
    if (meter->held > METER_FLOOR_DB) {
        paint_box(cairo, (Box){bar.x, level_to_y(bar, meter->held) - 1, bar.width, 2}, 0,
                  over ? COLOUR_WARNING : COLOUR_TEXT, 1.0);
    }

    const Box column = box_inset(bar, -13, 0);
    const Box readout = {column.x, bar.y - READOUT_HEIGHT - 8, column.width, READOUT_HEIGHT};
    paint_box(cairo, readout, 3.0, over ? COLOUR_ALERT : COLOUR_WELL, 1.0);
    paint_text(cairo, readout, (Pen){11, COLOUR_TEXT, ALIGN_CENTRE, false}, held_text(meter).chars);
    paint_text(cairo, (Box){column.x, bar.y + bar.height + 2, column.width, 24},
               (Pen){12, COLOUR_LABEL, ALIGN_CENTRE, false}, name);
}

static void draw_scale(cairo_t* cairo, Box left, Box right)
{
    static const int marks[] = {0, 6, 12, 18, 24, 36, 48};
    const double x = left.x + left.width;
    for (size_t i = 0; i < sizeof marks / sizeof *marks; ++i) {
        const double y = level_to_y(left, -marks[i]);
        paint_box(cairo, (Box){left.x, y, left.width, 1}, 0, COLOUR_CARD, 0.8);
        paint_box(cairo, (Box){right.x, y, right.width, 1}, 0, COLOUR_CARD, 0.8);
        paint_text(cairo, (Box){x, y - 7, right.x - x, 14},
                   (Pen){10, COLOUR_FAINT, ALIGN_CENTRE, false},
                   text_format("%s%d", marks[i] ? "−" : "", marks[i]).chars);
    }
}

/// A stem's own colour while the main output carries only that stem.
static Colour main_colour(const Panel* panel)
{
    const bool backing = controls_gain(&panel->controls, UNSING_BACKING_GAIN) > 0.0f;
    const bool vocal = controls_gain(&panel->controls, UNSING_VOCAL_GAIN) > 0.0f;
    if (backing == vocal || panel_value(panel, PART_POWER) == 0.0f) {
        return COLOUR_LABEL;
    }
    return vocal ? COLOUR_VOCAL : COLOUR_BACKING;
}

void draw_meters(cairo_t* cairo, const Panel* panel)
{
    const Box box = panel->layout.parts[PART_METERS];
    const Box plot = panel->layout.plot;
    const double top = plot.y + READOUT_HEIGHT + 8;
    const Box left = {box_centre(box).x - BAR_OFFSET - BAR_WIDTH / 2.0, top, BAR_WIDTH,
                      plot.y + plot.height - top};
    const Box right = {left.x + 2 * BAR_OFFSET, left.y, left.width, left.height};
    draw_meter(cairo, left, &panel->main_meter, main_colour(panel), "Main");
    draw_meter(cairo, right, &panel->vocal_meter, COLOUR_VOCAL, "Vocal");
    draw_scale(cairo, left, right);
}
