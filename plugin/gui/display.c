// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/display.h"

#include "gui/value.h"

#include <math.h>
#include <string.h>

static const float RANGE_DB = 54.0f;     ///< From dark to the loudest
static const float GLOW_DB = 12.0f;      ///< The top of that range, where colours turn pale
static const float GLOW_SHARE = 0.5f;    ///< How far the loudest cells go towards white
static const float TILT_DB = 30.0f;      ///< Lift from the lowest band to the highest
static const float QUIETEST_DB = -45.0f; ///< The brightness follows the music down to here
static const float RELEASE_DB_PER_SECOND = 2.0f;
static const float SILENCE_DB = -80.0f; ///< In every band, so that dither and faint hiss are silent
static const float LONGEST_GAP_SECONDS = 0.5f; ///< How a long silence shows once sound is back

static const double OUTSIDE_SHADE = 0.4; ///< Over what lies outside the vocal band

static const double FALL_DB_PER_SECOND = 24.0;
static const double HIGHEST_DB = 99.0; ///< The most that the readout has room for

enum { BAR_WIDTH = 18, BAR_OFFSET = 28, READOUT_HEIGHT = 18 };

void spectrogram_init(Spectrogram* spectrogram)
{
    for (int row = 0; row < SPECTROGRAM_HEIGHT; ++row) {
        for (int x = 0; x < SPECTROGRAM_WIDTH; ++x) {
            spectrogram->pixels[row][x] = COLOUR_PLOT;
        }
    }
    spectrogram->loudest = QUIETEST_DB;
}

/// The louder stem's, in dB.
static float band_level(const Column* column, int band)
{
    return COLUMN_FLOOR_DB +
           fmaxf(column->vocal[band], column->backing[band]) / COLUMN_STEPS_PER_DB;
}

/// Tilted so that music looks about equally bright at all frequencies.
static float shown_level(const Column* column, int band)
{
    return band_level(column, band) + TILT_DB * ((float)band / UNSING_PICTURE_BANDS - 0.5f);
}

static Colour band_colour(const Column* column, int band, float loudest)
{
    const float below = loudest - shown_level(column, band);
    if (below >= RANGE_DB) {
        return COLOUR_PLOT;
    }
    const float lead_db =
        (float)(column->vocal[band] - column->backing[band]) / COLUMN_STEPS_PER_DB;
    const float vocal_share = 1.0f / (1.0f + powf(10.0f, -lead_db / 10.0f));
    const Colour hue = colour_blend(COLOUR_BACKING, COLOUR_VOCAL, vocal_share);
    if (below < GLOW_DB) {
        return colour_blend(hue, COLOUR_TEXT, GLOW_SHARE * (1.0f - below / GLOW_DB));
    }
    const float light = (RANGE_DB - below) / (RANGE_DB - GLOW_DB);
    return colour_blend(COLOUR_PLOT, hue, light * light);
}

static void follow_level(Spectrogram* spectrogram, const Column* column, float seconds)
{
    float loudest = fmaxf(QUIETEST_DB, spectrogram->loudest - RELEASE_DB_PER_SECOND * seconds);
    for (int band = 0; band < UNSING_PICTURE_BANDS; ++band) {
        loudest = fmaxf(loudest, shown_level(column, band));
    }
    spectrogram->loudest = loudest;
}

static bool is_silent(const Column* column)
{
    for (int band = 0; band < UNSING_PICTURE_BANDS; ++band) {
        if (band_level(column, band) > SILENCE_DB) {
            return false;
        }
    }
    return true;
}

/// Scrolls in `column`, or darkness for NULL. Returns whether anything moved.
static bool scroll(Spectrogram* spectrogram, const Column* column, float seconds)
{
    // Rounding to the nearest keeps columns of about the nominal length at one pixel each.
    spectrogram->owed += (double)seconds * COLUMNS_PER_SECOND;
    const int count = (int)fmin(floor(spectrogram->owed + 0.5), SPECTROGRAM_WIDTH);
    if (count <= 0) {
        return false;
    }
    spectrogram->owed -= count;

    const int kept = SPECTROGRAM_WIDTH - count;
    for (int row = 0; row < SPECTROGRAM_HEIGHT; ++row) {
        const int band = SPECTROGRAM_HEIGHT - 1 - row;
        const Colour colour =
            column ? band_colour(column, band, spectrogram->loudest) : COLOUR_PLOT;
        Colour* pixels = spectrogram->pixels[row];
        memmove(pixels, pixels + count, (size_t)kept * sizeof *pixels);
        for (int x = kept; x < SPECTROGRAM_WIDTH; ++x) {
            pixels[x] = colour;
        }
    }
    return true;
}

// A silence is drawn only when it ends: a rest keeps its length, and a stop keeps the picture.
bool spectrogram_add(Spectrogram* spectrogram, const Column* column)
{
    const float seconds = fminf(fmaxf(column->seconds, 0.0f), SPECTROGRAM_SECONDS);
    follow_level(spectrogram, column, seconds);
    if (is_silent(column)) {
        spectrogram->silence = fminf(spectrogram->silence + seconds, LONGEST_GAP_SECONDS);
        return false;
    }
    const bool gap = scroll(spectrogram, NULL, spectrogram->silence);
    spectrogram->silence = 0.0f;
    spectrogram->started = true;
    return scroll(spectrogram, column, seconds) || gap;
}

bool meter_rise(Meter* meter, float peak)
{
    const double level = 20.0 * log10((double)peak);
    if (!(level > meter->level)) {
        return false;
    }
    meter->level = fmin(level, HIGHEST_DB);
    if (meter->level >= meter->held) {
        meter->held = meter->level;
        meter->age = 0.0;
    }
    return true;
}

bool meter_fall(Meter* meter, double seconds)
{
    const Meter before = *meter;
    meter->level = fmax(METER_FLOOR_DB, meter->level - FALL_DB_PER_SECOND * seconds);
    meter->age += seconds;
    if (meter->age > METER_HOLD_SECONDS) {
        meter->held = meter->level;
        meter->age = 0.0;
    }
    return meter->level != before.level || meter->held != before.held;
}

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
    for (int second = 2; second <= SPECTROGRAM_SECONDS / 2; second += 2) { // Clear of the legend
        const double x = right - plot.width * second / SPECTROGRAM_SECONDS;
        paint_box(cairo, (Box){x, y, 1, 4}, 0, COLOUR_RAISED, 1.0);
        paint_text(cairo, (Box){x - 20, y + 2, 40, 24},
                   (Pen){10, COLOUR_FAINT, ALIGN_CENTRE, false},
                   text_format("−%d s", second).chars);
    }
    paint_text(cairo, (Box){right - 40, y + 2, 40, 24}, (Pen){10, COLOUR_FAINT, ALIGN_RIGHT, false},
               "now");
}

static void draw_edge_line(cairo_t* cairo, const Layout* layout, Widget edge, float hz, bool lit)
{
    const Box plot = layout->plot;
    const double y = layout_hz_to_y(layout, (double)hz);
    const double top = edge == WIDGET_HIGH_EDGE ? plot.y : y;
    const double bottom = edge == WIDGET_HIGH_EDGE ? y : plot.y + plot.height;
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

static void draw_edge_handle(cairo_t* cairo, const Layout* layout, Widget edge, float hz, bool lit)
{
    const Box box = paint_snap(cairo, layout_handle(layout, edge, (double)hz));
    const Colour ink = lit ? COLOUR_PLOT : COLOUR_TEXT;
    paint_framed(cairo, box, 4.0, lit ? COLOUR_TEXT : COLOUR_CARD,
                 lit ? COLOUR_TEXT : COLOUR_FAINT);
    fill_triangle(cairo, (Point){box.x + 11, box_centre(box).y - 1}, 8, 5, ink);
    fill_triangle(cairo, (Point){box.x + 11, box_centre(box).y + 1}, 8, -5, ink);
    paint_text(
        cairo, (Box){box.x + 21, box.y, box.width - 26, box.height},
        (Pen){11, ink, ALIGN_LEFT, false},
        text_format("%s %s", widget_name(edge), value_text(widget_control(edge), hz).chars).chars);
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
                 "Try a larger buffer, or a longer Host Period under Advanced.");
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
                    "Choose what you want to hear on the left, and play.");
    }
}

void display_draw(cairo_t* cairo, const Layout* layout, const Controls* controls,
                  Spectrogram* spectrogram, Widget hover, Notice notice)
{
    const Box plot = paint_snap(cairo, layout->plot);
    draw_spectrogram(cairo, plot, spectrogram);
    draw_frequency_axis(cairo, layout);
    draw_time_axis(cairo, plot);
    for (Widget edge = WIDGET_LOW_EDGE; edge <= WIDGET_HIGH_EDGE; ++edge) {
        draw_edge_line(cairo, layout, edge, controls->values[widget_control(edge)], hover == edge);
    }
    draw_notice(cairo, plot, notice);
    for (Widget edge = WIDGET_LOW_EDGE; edge <= WIDGET_HIGH_EDGE; ++edge) {
        draw_edge_handle(cairo, layout, edge, controls->values[widget_control(edge)],
                         hover == edge);
    }
}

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
static Colour main_colour(const Controls* controls)
{
    const bool backing = controls_gain(controls, UNSING_BACKING_GAIN) > 0.0f;
    const bool vocal = controls_gain(controls, UNSING_VOCAL_GAIN) > 0.0f;
    if (backing == vocal || controls->values[UNSING_ENABLED] == 0.0f) {
        return COLOUR_LABEL;
    }
    return vocal ? COLOUR_VOCAL : COLOUR_BACKING;
}

void display_draw_meters(cairo_t* cairo, const Layout* layout, const Controls* controls,
                         const Meter* main_meter, const Meter* vocal_meter)
{
    const Box box = layout->widgets[WIDGET_METERS];
    const Box bars = box_inset(box, 0, READOUT_HEIGHT + 16);
    const Box left = {box_centre(box).x - BAR_OFFSET - BAR_WIDTH / 2.0, bars.y, BAR_WIDTH,
                      bars.height + 6};
    const Box right = {left.x + 2 * BAR_OFFSET, left.y, left.width, left.height};
    draw_meter(cairo, left, main_meter, main_colour(controls), "Main");
    draw_meter(cairo, right, vocal_meter, COLOUR_VOCAL, "Vocal");
    draw_scale(cairo, left, right);
}
