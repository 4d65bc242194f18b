// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/draw.h"
#include "gui/paint.h"

#include <math.h>
#include <stddef.h>

static const double OUTSIDE_SHADE = 0.4; ///< Over what lies outside the vocal band

static void draw_spectrogram(cairo_t* cairo, Box plot, Spectrogram* spectrogram)
{
    cairo_surface_t* image = cairo_image_surface_create_for_data(
        (unsigned char*)spectrogram->pixels, CAIRO_FORMAT_RGB24, SPECTROGRAM_WIDTH,
        SPECTROGRAM_HEIGHT, sizeof spectrogram->pixels[0]);
    cairo_save(cairo);
    paint_path(cairo, plot, 0);
    cairo_clip(cairo);
    // Stretching from the first pixel's centre to the last one's never samples outside the image,
    // which keeps cairo on its fast path.
    cairo_translate(cairo, plot.x, plot.y);
    cairo_scale(cairo, plot.width / (SPECTROGRAM_WIDTH - 1),
                plot.height / (SPECTROGRAM_HEIGHT - 1));
    cairo_set_source_surface(cairo, image, -0.5, -0.5);
    cairo_pattern_set_filter(cairo_get_source(cairo), CAIRO_FILTER_BILINEAR);
    cairo_set_operator(cairo, CAIRO_OPERATOR_SOURCE);
    cairo_paint(cairo);
    cairo_restore(cairo);
    cairo_surface_destroy(image);
}

static void draw_frequency_axis(cairo_t* cairo, const Layout* layout)
{
    static const int marks[] = {50, 100, 200, 500, 1000, 2000, 5000, 10000};
    const Box plot = layout->plot;
    const Pen pen = {10, COLOUR_FAINT, ALIGN_RIGHT, false};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; ++i) {
        const int hz = marks[i];
        const double y = layout_hz_to_y(layout, hz);
        paint_box(cairo, (Box){plot.x, y, plot.width, 1}, 0, COLOUR_TEXT, 0.07);
        paint_text(cairo, (Box){plot.x - 38, y - 7, 31, 14}, pen,
                   (hz < 1000 ? text_format("%d", hz) : text_format("%dk", hz / 1000)).chars);
    }
    paint_text(cairo, (Box){plot.x - 38, plot.y, 31, 12}, pen, "Hz");
}

static void draw_legend(cairo_t* cairo, Box box, Colour colour, const char* name)
{
    paint_box(cairo, (Box){box.x, box_centre(box).y - 5, 10, 10}, 2.0, colour, 1.0);
    paint_text(cairo, (Box){box.x + 16, box.y, box.width - 16, box.height},
               (Pen){12, COLOUR_LABEL, ALIGN_LEFT, false}, name);
}

static void draw_time_axis(cairo_t* cairo, Box plot)
{
    const double y = plot.y + plot.height;
    const double right = plot.x + plot.width;
    draw_legend(cairo, (Box){plot.x, y + 2, 62, 24}, COLOUR_VOCAL, "Vocal");
    draw_legend(cairo, (Box){plot.x + 68, y + 2, 80, 24}, COLOUR_BACKING, "Backing");
    for (int second = 2; second < SPECTROGRAM_SECONDS; second += 2) {
        const double x = right - plot.width * second / SPECTROGRAM_SECONDS;
        paint_box(cairo, (Box){x, y, 1, 4}, 0, COLOUR_RAISED, 1.0);
        paint_text(cairo, (Box){x - 20, y + 2, 40, 24},
                   (Pen){10, COLOUR_FAINT, ALIGN_CENTRE, false},
                   text_format("−%d s", second).chars);
    }
    paint_text(cairo, (Box){right - 40, y + 2, 40, 24}, (Pen){10, COLOUR_FAINT, ALIGN_RIGHT, false},
               "now");
}

static void draw_edge_line(cairo_t* cairo, const Panel* panel, Part edge)
{
    const Box plot = panel->layout.plot;
    const double y = layout_hz_to_y(&panel->layout, (double)panel_value(panel, edge));
    const double top = edge == PART_HIGH_EDGE ? plot.y : y;
    const double bottom = edge == PART_HIGH_EDGE ? y : plot.y + plot.height;
    const bool lit = panel->hover.part == edge;
    paint_box(cairo, (Box){plot.x, top, plot.width, bottom - top}, 0, COLOUR_PLOT, OUTSIDE_SHADE);
    paint_box(cairo, (Box){plot.x, y - (lit ? 1.0 : 0.5), plot.width, lit ? 2.0 : 1.0}, 0,
              COLOUR_TEXT, lit ? 1.0 : 0.7);
}

/// A triangle on a level base, pointing up for a positive `height` and down for a negative one.
static void fill_triangle(cairo_t* cairo, Point base, double width, double height, Colour colour)
{
    cairo_move_to(cairo, base.x - width / 2, base.y);
    cairo_line_to(cairo, base.x + width / 2, base.y);
    cairo_line_to(cairo, base.x, base.y - height);
    paint_colour(cairo, colour, 1.0);
    cairo_fill(cairo);
}

static void draw_edge_handle(cairo_t* cairo, const Panel* panel, Part edge)
{
    const PartInfo* info = part_info(edge);
    const float hz = panel_value(panel, edge);
    const Box box = paint_snap(cairo, layout_handle(&panel->layout, edge, (double)hz));
    const bool lit = panel->hover.part == edge;
    const Colour ink = lit ? COLOUR_PLOT : COLOUR_TEXT;
    paint_framed(cairo, box, 4.0, lit ? COLOUR_TEXT : COLOUR_CARD,
                 lit ? COLOUR_TEXT : COLOUR_FAINT);
    fill_triangle(cairo, (Point){box.x + 11, box_centre(box).y - 1}, 8, 5, ink);
    fill_triangle(cairo, (Point){box.x + 11, box_centre(box).y + 1}, 8, -5, ink);
    paint_text(cairo, (Box){box.x + 21, box.y, box.width - 26, box.height},
               (Pen){11, ink, ALIGN_LEFT, false},
               text_format("%s %s", info->label, dial_text(info->dial, hz).chars).chars);
}

static void draw_message(cairo_t* cairo, Box box, Align align, const char* title, const char* more)
{
    const double middle = box_centre(box).y;
    paint_text(cairo, (Box){box.x, middle - 19, box.width, 20}, (Pen){13, COLOUR_TEXT, align, true},
               title);
    paint_text(cairo, (Box){box.x, middle + 1, box.width, 18},
               (Pen){11, COLOUR_ACCENT, align, false}, more);
}

static void draw_late_warning(cairo_t* cairo, Box plot)
{
    const Box box = {plot.x + plot.width - 408, plot.y + 28, 400, 52};
    const Point sign = {box.x + 27, box_centre(box).y + 11};
    paint_framed(cairo, box, 6.0, COLOUR_ALERT, COLOUR_WARNING);
    fill_triangle(cairo, sign, 28, 24, COLOUR_TEXT);
    paint_text(cairo, (Box){sign.x - 8, sign.y - 17, 16, 16},
               (Pen){15, COLOUR_ALERT, ALIGN_CENTRE, true}, "!");
    draw_message(cairo, (Box){box.x + 52, box.y, box.width - 62, box.height}, ALIGN_LEFT,
                 "Blocks are late, so the split is rougher",
                 "Try a larger buffer in your host, or a longer Host period.");
}

static void draw_banner(cairo_t* cairo, Box plot, const char* title, const char* more)
{
    const Point centre = box_centre(plot);
    const Box box = {centre.x - 200, centre.y - 30, 400, 60};
    paint_framed(cairo, box, 6.0, COLOUR_WINDOW, COLOUR_LINE);
    draw_message(cairo, box_inset(box, 10, 0), ALIGN_CENTRE, title, more);
}

static void draw_notice(cairo_t* cairo, Box plot, Notice notice)
{
    if (notice == NOTICE_LATE) {
        draw_late_warning(cairo, plot);
    } else if (notice == NOTICE_BYPASSED) {
        paint_box(cairo, plot, 0, COLOUR_PLOT, 0.7);
        draw_banner(cairo, plot, "Bypassed", "The input passes through unchanged.");
    } else if (notice == NOTICE_WAITING) {
        draw_banner(cairo, plot, "Waiting for sound",
                    "Play a song to see its voice in orange and its backing in blue.");
    }
}

void draw_display(cairo_t* cairo, Panel* panel)
{
    const Box plot = paint_snap(cairo, panel->layout.plot);
    draw_spectrogram(cairo, plot, &panel->spectrogram);
    draw_frequency_axis(cairo, &panel->layout);
    draw_time_axis(cairo, plot);
    draw_edge_line(cairo, panel, PART_LOW_EDGE);
    draw_edge_line(cairo, panel, PART_HIGH_EDGE);
    draw_notice(cairo, plot, panel->notice);
    draw_edge_handle(cairo, panel, PART_LOW_EDGE);
    draw_edge_handle(cairo, panel, PART_HIGH_EDGE);
}
