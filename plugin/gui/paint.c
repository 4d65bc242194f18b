// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/paint.h"

#include <math.h>

#ifdef _WIN32
static const char FONT[] = "Segoe UI"; // GDI knows no generic names
#else
static const char FONT[] = "sans-serif";
#endif

static const double CAPITAL_HEIGHT = 0.72; ///< Of the font size, in common sans-serif faces

static double component(Colour colour, unsigned shift)
{
    return ((colour >> shift) & 0xFFU) / 255.0;
}

void paint_colour(cairo_t* cairo, Colour colour, double opacity)
{
    cairo_set_source_rgba(cairo, component(colour, 16), component(colour, 8), component(colour, 0),
                          opacity);
}

void paint_stop(cairo_pattern_t* gradient, double offset, Colour colour)
{
    cairo_pattern_add_color_stop_rgb(gradient, offset, component(colour, 16), component(colour, 8),
                                     component(colour, 0));
}

static double zoom_of(cairo_t* cairo)
{
    cairo_matrix_t matrix;
    cairo_get_matrix(cairo, &matrix);
    return matrix.xx;
}

/// In whole pixels. Hairlines all get one thickness, wherever they fall.
static double snap_length(double start, double length, double zoom)
{
    const double pixels = round((start + length) * zoom) - round(start * zoom);
    return fmax(1.0, length <= 1.0 ? floor(zoom) : pixels);
}

Box paint_snap(cairo_t* cairo, Box box)
{
    const double zoom = zoom_of(cairo);
    return (Box){round(box.x * zoom) / zoom, round(box.y * zoom) / zoom,
                 snap_length(box.x, box.width, zoom) / zoom,
                 snap_length(box.y, box.height, zoom) / zoom};
}

void paint_path(cairo_t* cairo, Box box, double radius)
{
    box = paint_snap(cairo, box);
    if (radius <= 0.0) {
        cairo_rectangle(cairo, box.x, box.y, box.width, box.height);
        return;
    }
    const Box core = box_inset(box, radius, radius);
    cairo_new_sub_path(cairo);
    cairo_arc(cairo, core.x + core.width, core.y, radius, -M_PI_2, 0.0);
    cairo_arc(cairo, core.x + core.width, core.y + core.height, radius, 0.0, M_PI_2);
    cairo_arc(cairo, core.x, core.y + core.height, radius, M_PI_2, M_PI);
    cairo_arc(cairo, core.x, core.y, radius, M_PI, 3.0 * M_PI_2);
    cairo_close_path(cairo);
}

void paint_box(cairo_t* cairo, Box box, double radius, Colour colour, double opacity)
{
    paint_path(cairo, box, radius);
    paint_colour(cairo, colour, opacity);
    cairo_fill(cairo);
}

void paint_framed(cairo_t* cairo, Box box, double radius, Colour fill, Colour border)
{
    const double zoom = zoom_of(cairo);
    const double thickness = fmax(1.0, floor(zoom)) / zoom;
    paint_box(cairo, box, radius, border, 1.0);
    paint_box(cairo, box_inset(paint_snap(cairo, box), thickness, thickness), radius - thickness,
              fill, 1.0);
}

static double text_width(cairo_t* cairo, double size, const char* text)
{
    cairo_text_extents_t extents;
    cairo_set_font_size(cairo, size);
    cairo_text_extents(cairo, text, &extents);
    return extents.x_advance;
}

void paint_text(cairo_t* cairo, Box box, Pen pen, const char* text)
{
    cairo_select_font_face(cairo, FONT, CAIRO_FONT_SLANT_NORMAL,
                           pen.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    double size = pen.size;
    double width = text_width(cairo, size, text);
    while (width > box.width && size > pen.size / 2.0) {
        size -= 0.5;
        width = text_width(cairo, size, text);
    }
    const Box origin = paint_snap(cairo, (Box){.x = box.x + (box.width - width) * pen.align / 2.0,
                                               .y = box_centre(box).y + size * CAPITAL_HEIGHT / 2});
    cairo_move_to(cairo, origin.x, origin.y);
    paint_colour(cairo, pen.colour, 1.0);
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
}
