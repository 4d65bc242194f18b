// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/draw.h"
#include "gui/paint.h"

#include <math.h>

static const double KNOB_START = 0.75 * M_PI; ///< Radians clockwise from the right
static const double KNOB_SWEEP = 1.5 * M_PI;
static const double VALUE_HEIGHT = 20.0;

static double knob_angle(Dial dial, float value)
{
    return KNOB_START + KNOB_SWEEP * dial_position(dial, value);
}

static Colour knob_colour(Part part)
{
    if (part == PART_BACKING_GAIN) {
        return COLOUR_BACKING;
    }
    return part == PART_VOCAL_GAIN ? COLOUR_VOCAL : COLOUR_ACCENT;
}

static void stroke(cairo_t* cairo, double width, Colour colour)
{
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_width(cairo, width);
    paint_colour(cairo, colour, 1.0);
    cairo_stroke(cairo);
}

static void trace_spoke(cairo_t* cairo, Point centre, double angle, double inner, double outer)
{
    cairo_move_to(cairo, centre.x + inner * cos(angle), centre.y + inner * sin(angle));
    cairo_line_to(cairo, centre.x + outer * cos(angle), centre.y + outer * sin(angle));
}

static void draw_cap(cairo_t* cairo, Point centre, double radius, bool lit)
{
    cairo_arc(cairo, centre.x, centre.y + 1.5, radius + 1.0, 0.0, 2.0 * M_PI);
    paint_colour(cairo, COLOUR_PLOT, 0.55);
    cairo_fill(cairo);

    const Colour top = colour_blend(COLOUR_RAISED, COLOUR_TEXT, lit ? 0.18f : 0.04f);
    cairo_pattern_t* shade =
        cairo_pattern_create_linear(0.0, centre.y - radius, 0.0, centre.y + radius);
    paint_stop(shade, 0.0, top);
    paint_stop(shade, 1.0, colour_blend(top, COLOUR_WELL, 0.6f));
    cairo_arc(cairo, centre.x, centre.y, radius, 0.0, 2.0 * M_PI);
    cairo_set_source(cairo, shade);
    cairo_fill_preserve(cairo);
    cairo_pattern_destroy(shade);
    stroke(cairo, 1.0, COLOUR_RAISED);
}

/// The ring round a knob, lit as far as the value, with a mark at the neutral setting.
static void draw_ring(cairo_t* cairo, const Panel* panel, Part part, Point centre, double radius)
{
    const Dial dial = part_info(part)->dial;
    cairo_arc(cairo, centre.x, centre.y, radius, KNOB_START, KNOB_START + KNOB_SWEEP);
    stroke(cairo, 5.0, COLOUR_WELL);
    if (!panel_offers(panel, part)) {
        return;
    }
    const float neutral =
        dial.unit == UNIT_DECIBELS ? 0.0f : unsing_control_info(dial.control)->initial;
    trace_spoke(cairo, centre, knob_angle(dial, neutral), radius + 4.5, radius + 6.5);
    stroke(cairo, 1.5, COLOUR_FAINT);
    cairo_arc(cairo, centre.x, centre.y, radius, KNOB_START,
              knob_angle(dial, panel_value(panel, part)));
    stroke(cairo, 3.5, knob_colour(part));
}

static void draw_label(cairo_t* cairo, const Panel* panel, Part part)
{
    const Box box = panel->layout.parts[part];
    const Colour colour = panel->hover.part == part ? COLOUR_TEXT : COLOUR_LABEL;
    paint_text(cairo, (Box){box.x, box.y, box.width, LAYOUT_LABEL_HEIGHT},
               (Pen){12, panel_offers(panel, part) ? colour : COLOUR_FAINT, ALIGN_CENTRE, false},
               part_info(part)->label);
}

static void draw_entry(cairo_t* cairo, const Panel* panel, Box box)
{
    paint_box(cairo, box, 4.0, panel->entry == ENTRY_REFUSED ? COLOUR_ALERT : COLOUR_PLOT, 1.0);
    paint_text(cairo, box_inset(box, 4, 0), (Pen){12, COLOUR_TEXT, ALIGN_CENTRE, false},
               text_format("%s|", panel->typed.chars).chars);
}

void draw_knob(cairo_t* cairo, const Panel* panel, Part part)
{
    const Box box = panel->layout.parts[part];
    const Dial dial = part_info(part)->dial;
    const float value = panel_value(panel, part);
    const bool offered = panel_offers(panel, part);
    const Point centre = {box_centre(box).x, box_centre(box).y + 5.0};
    const double radius = part >= PART_SPARSITY ? 22.0 : 28.0;

    draw_label(cairo, panel, part);
    draw_ring(cairo, panel, part, centre, radius);
    draw_cap(cairo, centre, radius - 7.5, offered && panel->hover.part == part);
    if (offered) {
        trace_spoke(cairo, centre, knob_angle(dial, value), 0.3 * radius - 2.0, radius - 11.0);
        stroke(cairo, 2.5, COLOUR_TEXT);
    }
    const Box readout = {box.x, box.y + box.height - VALUE_HEIGHT, box.width, VALUE_HEIGHT};
    if (part == panel->focus && panel->entry != ENTRY_CLOSED) {
        draw_entry(cairo, panel, readout);
        return;
    }
    paint_text(cairo, readout,
               (Pen){12, offered ? COLOUR_TEXT : COLOUR_FAINT, ALIGN_CENTRE, offered},
               offered ? dial_text(dial, value).chars : "Not in mono");
}

static Colour chosen_colour(Part part, int option)
{
    static const Colour stems[PART_OPTIONS] = {COLOUR_BACKING, COLOUR_VOCAL, COLOUR_ACCENT};
    if (part == PART_LISTEN) {
        return stems[option];
    }
    return part == PART_RENDER ? COLOUR_RAISED : COLOUR_ACCENT;
}

static void draw_option(cairo_t* cairo, const Panel* panel, Part part, int option)
{
    const Box box = box_inset(layout_option(&panel->layout, part, option), 2.5, 2.5);
    Pen pen = {part == PART_MODE ? 12 : 11, COLOUR_LABEL, ALIGN_CENTRE, false};
    if (panel_option(panel, part) == option) {
        const Colour fill = chosen_colour(part, option);
        paint_box(cairo, box, 3.5, fill, 1.0);
        pen.colour = fill == COLOUR_RAISED ? COLOUR_TEXT : COLOUR_PLOT;
        pen.bold = true;
    } else if (panel->hover.part == part && panel->hover.option == option) {
        paint_box(cairo, box, 3.5, COLOUR_LINE, 1.0);
        pen.colour = COLOUR_TEXT;
    }
    paint_text(cairo, box_inset(box, 2, 0), pen, part_info(part)->options[option]);
}

void draw_options(cairo_t* cairo, const Panel* panel, Part part)
{
    const Box first = layout_option(&panel->layout, part, 0);
    const Box last = layout_option(&panel->layout, part, part_option_count(part) - 1);
    const Box all = {first.x, first.y, last.x + last.width - first.x,
                     last.y + last.height - first.y};
    if (part != PART_MODE) {
        draw_label(cairo, panel, part);
    }
    paint_framed(cairo, all, 5.0, COLOUR_WELL, COLOUR_LINE);
    for (int option = 0; option < part_option_count(part); ++option) {
        draw_option(cairo, panel, part, option);
    }
}

void draw_power(cairo_t* cairo, const Panel* panel)
{
    const Box box = panel->layout.parts[PART_POWER];
    const bool on = panel_value(panel, PART_POWER) > 0.0f;
    const Colour colour = on ? COLOUR_TEXT : COLOUR_FAINT;
    const Point centre = {box.x + 21.0, box_centre(box).y + 0.5};
    paint_framed(cairo, box, 5.0, on ? COLOUR_LINE : COLOUR_WELL,
                 panel->hover.part == PART_POWER ? COLOUR_FAINT : COLOUR_RAISED);
    cairo_arc(cairo, centre.x, centre.y, 6.5, -0.3 * M_PI, 1.3 * M_PI);
    trace_spoke(cairo, centre, -M_PI_2, 1.0, 8.0);
    stroke(cairo, 1.8, colour);
    paint_text(cairo, (Box){box.x + 32, box.y, box.width - 40, box.height},
               (Pen){12, colour, ALIGN_CENTRE, on}, on ? "Active" : "Bypassed");
}
