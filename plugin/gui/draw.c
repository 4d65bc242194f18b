// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/draw.h"

#include "gui/paint.h"

#include <math.h>

static const double CARD_RADIUS = 6.0;

/// Bars of a waveform, with the voice lifted off the top of the tall ones.
static void draw_logo(cairo_t* cairo, Point centre)
{
    static const double heights[] = {10, 24, 17, 26, 11};
    for (int i = 0; i < 5; ++i) {
        const double x = centre.x + 6.0 * (i - 2) - 2.0;
        const double top = centre.y - heights[i] / 2.0;
        const double vocal = fmax(0.0, heights[i] - 12.0);
        paint_box(cairo, (Box){x, top + vocal, 4, heights[i] - vocal}, 1.5, COLOUR_BACKING, 1.0);
        if (vocal > 0.0) {
            paint_box(cairo, (Box){x, top - 2.0, 4, vocal}, 1.5, COLOUR_VOCAL, 1.0);
        }
    }
}

static Text variant_text(uint32_t channels)
{
    if (channels > 2) {
        return text_format("%u channels", channels);
    }
    return text_format("%s", channels == 1 ? "mono" : "stereo");
}

static void draw_titles(cairo_t* cairo, const Panel* panel)
{
    const Layout* layout = &panel->layout;
    const Box mode = layout->parts[PART_MODE];
    draw_logo(cairo, (Point){30, box_centre(layout->header).y + 1});
    paint_text(cairo, (Box){54, 9, 200, 22}, (Pen){19, COLOUR_TEXT, ALIGN_LEFT, true}, "Unsing");
    paint_text(cairo, (Box){55, 33, 260, 14}, (Pen){11, COLOUR_FAINT, ALIGN_LEFT, false},
               text_format("Vocal separator · %s", variant_text(panel->channels).chars).chars);
    paint_text(cairo, (Box){mode.x - 70, mode.y, 60, mode.height},
               (Pen){12, COLOUR_LABEL, ALIGN_RIGHT, false}, part_info(PART_MODE)->label);
    for (int i = 0; i < LAYOUT_CARDS; ++i) {
        const Box card = layout->cards[i].box;
        paint_text(cairo, (Box){card.x + 12, card.y + 2, card.width - 24, 22},
                   (Pen){10, COLOUR_FAINT, ALIGN_LEFT, true}, layout->cards[i].title);
        paint_box(cairo, (Box){card.x, card.y + 24, card.width, 1}, 0, COLOUR_LINE, 1.0);
    }
}

static void draw_background(cairo_t* cairo, const Layout* layout)
{
    const Box header = layout->header;
    paint_colour(cairo, COLOUR_WINDOW, 1.0);
    cairo_paint(cairo);
    paint_box(cairo, header, 0, COLOUR_CARD, 1.0);
    paint_box(cairo, (Box){0, header.height - 1, header.width, 1}, 0, COLOUR_LINE, 1.0);
    paint_framed(cairo, layout->parts[PART_DISPLAY], CARD_RADIUS, COLOUR_WELL, COLOUR_LINE);
    paint_framed(cairo, layout->parts[PART_METERS], CARD_RADIUS, COLOUR_CARD, COLOUR_LINE);
    for (int i = 0; i < LAYOUT_CARDS; ++i) {
        paint_framed(cairo, layout->cards[i].box, CARD_RADIUS, COLOUR_CARD, COLOUR_LINE);
    }
}

static void draw_latency(cairo_t* cairo, const Panel* panel)
{
    const Box box = panel->layout.parts[PART_LATENCY];
    Text value = text_format("–");
    if (panel->rate > 0.0f && panel->latency > 0.0f) {
        const double ms = 1000.0 * (double)panel->latency / (double)panel->rate;
        value = text_format("%.*f ms", ms < 100.0 ? 1 : 0, ms);
    }
    paint_text(cairo, (Box){box.x, box.y + 2, box.width, 16},
               (Pen){11, COLOUR_FAINT, ALIGN_CENTRE, false}, part_info(PART_LATENCY)->label);
    paint_text(cairo, (Box){box.x, box.y + 19, box.width, 18},
               (Pen){14, COLOUR_TEXT, ALIGN_CENTRE, true}, value.chars);
}

static void draw_status(cairo_t* cairo, const Panel* panel)
{
    const Box box = box_inset(panel->layout.parts[PART_STATUS], 4, 0);
    const bool late = panel->late > 0.0f;
    const Text count =
        text_format("%.0f late block%s", (double)panel->late, panel->late == 1.0f ? "" : "s");
    paint_text(cairo, (Box){box.x + 8, box.y, 76, box.height},
               (Pen){11, COLOUR_FAINT, ALIGN_RIGHT, false},
               text_format("Load %.0f %%", (double)panel->load).chars);
    paint_text(cairo, (Box){box.x + 96, box.y, box.width - 96, box.height},
               (Pen){11, late ? COLOUR_WARNING : COLOUR_FAINT, ALIGN_RIGHT, false},
               late ? count.chars : "No late blocks");
}

static void draw_hint(cairo_t* cairo, const Panel* panel)
{
    Pen pen = {11, panel->hinted == PART_NONE ? COLOUR_FAINT : COLOUR_LABEL, ALIGN_LEFT, false};
    const char* hint = part_info(panel->hinted)->hint;
    if (panel->entry == ENTRY_OPEN) {
        pen.colour = COLOUR_LABEL;
        hint = "Type a value and press Enter, or Escape to leave it as it was.";
    } else if (panel->entry == ENTRY_REFUSED) {
        pen.colour = COLOUR_WARNING;
        hint = "That is no value for this control. Type a number, or press Escape.";
    }
    paint_text(cairo, box_inset(panel->layout.parts[PART_HINT], 4, 0), pen, hint);
}

static void draw_focus(cairo_t* cairo, Box box)
{
    paint_path(cairo, box_inset(box, 1.0, 1.0), 4.5);
    paint_colour(cairo, COLOUR_FAINT, 1.0);
    cairo_set_line_width(cairo, 2.0);
    cairo_stroke(cairo);
}

static void draw_part(cairo_t* cairo, Panel* panel, Part part)
{
    const PartKind kind = part_info(part)->kind;
    if (kind == KIND_KNOB) {
        draw_knob(cairo, panel, part);
    } else if (kind == KIND_CHOICE || kind == KIND_MIX) {
        draw_options(cairo, panel, part);
    } else if (part == PART_POWER) {
        draw_power(cairo, panel);
    } else if (part == PART_DISPLAY) {
        draw_display(cairo, panel);
    } else if (part == PART_METERS) {
        draw_meters(cairo, panel);
    } else if (part == PART_LATENCY) {
        draw_latency(cairo, panel);
    } else if (part == PART_STATUS) {
        draw_status(cairo, panel);
    } else if (part == PART_HINT) {
        draw_hint(cairo, panel);
    }
    if (part == panel->focus) {
        draw_focus(cairo, paint_snap(cairo, panel->layout.parts[part]));
    }
}

/// Confines drawing to a box until cairo_reset_clip(), and adds its pixels to `drawn`.
static void begin_redraw(cairo_t* cairo, const Layout* layout, Box box, cairo_region_t* drawn)
{
    const Box snapped = paint_snap(cairo, box);
    const double zoom = layout->zoom;
    const cairo_rectangle_int_t pixels = {
        (int)lround(snapped.x * zoom), (int)lround(snapped.y * zoom),
        (int)lround(snapped.width * zoom), (int)lround(snapped.height * zoom)};
    cairo_region_union_rectangle(drawn, &pixels);
    cairo_reset_clip(cairo);
    paint_path(cairo, box, 0);
    cairo_clip(cairo);
    draw_background(cairo, layout);
}

cairo_region_t* draw_panel(cairo_surface_t* surface, Panel* panel)
{
    const Layout* layout = &panel->layout;
    cairo_region_t* drawn = cairo_region_create();
    cairo_t* cairo = cairo_create(surface);
    cairo_scale(cairo, layout->zoom, layout->zoom);

    // Coloured fringes on text would blur what orange and blue mean.
    cairo_font_options_t* options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_SLIGHT);
    cairo_set_font_options(cairo, options);
    cairo_font_options_destroy(options);

    if (panel->damage & DAMAGE_OF(PART_COUNT)) {
        begin_redraw(cairo, layout, layout->window, drawn);
        draw_titles(cairo, panel);
    }
    for (Part part = 0; part < PART_COUNT; ++part) {
        if (panel->damage & DAMAGE_OF(part)) {
            begin_redraw(cairo, layout, layout->parts[part], drawn);
            draw_part(cairo, panel, part);
        }
    }
    cairo_destroy(cairo);
    panel->damage = 0;
    return drawn;
}
