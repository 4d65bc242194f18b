// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/plot.h"

#include "cli/process.h"

#include <cairo.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

// Pixels.
enum {
    WIDTH = 1400,
    HEIGHT = 760,
    LEFT = 84,
    RIGHT = WIDTH - 28,
    TITLE_Y = 30,
    LEGEND_WIDTH = 220,
    SPECTRUM_TOP = 56,
    SPECTRUM_BOTTOM = SPECTRUM_TOP + SPECTROGRAM_ROWS,
    LEVELS_TOP = SPECTRUM_BOTTOM + 22,
    LEVELS_BOTTOM = HEIGHT - 62,
    TICK = 5,
};

#define SPECTRUM_RANGE_DB 60.0 ///< From the loudest cell down to the dark
#define TILT_DB_PER_OCTAVE 2.0 ///< Music is weaker in the treble, where much of a voice lies
#define LEVELS_RANGE_DB 60
#define MIN_POWER 1e-20

typedef struct {
    double red, green, blue;
} Colour;

// Those of the GUI.
static const Colour background = {0.08, 0.09, 0.11};
static const Colour dark = {0.03, 0.035, 0.05};
static const Colour foreground = {0.80, 0.82, 0.86};
static const Colour grid = {0.20, 0.22, 0.26};
static const Colour colours[STEM_COUNT] = {
    [STEM_VOCAL] = {1.00, 0.60, 0.15}, [STEM_BACKING] = {0.21, 0.57, 0.96}};

typedef struct {
    cairo_t* cairo;
    const Spectrogram* spectrogram;
    uint32_t columns;
    double seconds;
    double column_width; ///< Pixels
} Plot;

static void set_colour(cairo_t* cairo, Colour colour)
{
    cairo_set_source_rgb(cairo, colour.red, colour.green, colour.blue);
}

static void fill_box(cairo_t* cairo, Colour colour, double x, double y, double width, double height)
{
    set_colour(cairo, colour);
    cairo_rectangle(cairo, floor(x), floor(y), width, height);
    cairo_fill(cairo);
}

/// `anchor` is the share of the text that lies left of `x`. It is centred on `y`.
static void draw_text(cairo_t* cairo, const char* text, double x, double y, double anchor)
{
    cairo_text_extents_t size;
    cairo_font_extents_t font;
    cairo_text_extents(cairo, text, &size);
    cairo_font_extents(cairo, &font);
    set_colour(cairo, foreground);
    cairo_move_to(cairo, x - anchor * size.x_advance, y + (font.ascent - font.descent) / 2);
    cairo_show_text(cairo, text);
}

static double decibels(float power)
{
    return 10 * log10(fmax((double)power, MIN_POWER));
}

static Colour blend(Colour from, Colour to, double share)
{
    return (Colour){from.red + (to.red - from.red) * share,
                    from.green + (to.green - from.green) * share,
                    from.blue + (to.blue - from.blue) * share};
}

/// The hue is the vocal's share of the power, and the brightness is the level of both.
static uint32_t cell_pixel(float vocal, float backing, double top_db)
{
    const double share = (double)vocal / ((double)(vocal + backing) + MIN_POWER);
    const double level = 1 + (decibels(vocal + backing) - top_db) / SPECTRUM_RANGE_DB;
    const Colour hue = blend(colours[STEM_BACKING], colours[STEM_VOCAL], fmin(share, 1));
    const Colour colour = blend(dark, hue, fmin(1.25 * pow(fmax(level, 0), 1.5), 1));
    return (uint32_t)(255 * colour.red) << 16U | (uint32_t)(255 * colour.green) << 8U |
           (uint32_t)(255 * colour.blue);
}

static double tilt_db(const Plot* plot, size_t row)
{
    const double octaves = log2(plot->spectrogram->high_hz / plot->spectrogram->low_hz);
    return TILT_DB_PER_OCTAVE * octaves * (double)row / SPECTROGRAM_ROWS;
}

static double loudest_cell_db(const Plot* plot)
{
    double loudest_db = -90; // Silence stays dark
    for (size_t row = 0; row < SPECTROGRAM_ROWS; ++row) {
        float most = 0;
        for (size_t i = 0; i < plot->columns; ++i) {
            const Column* const column = &plot->spectrogram->columns[i];
            most = fmaxf(most, column->rows[STEM_VOCAL][row] + column->rows[STEM_BACKING][row]);
        }
        loudest_db = fmax(loudest_db, decibels(most) + tilt_db(plot, row));
    }
    return loudest_db;
}

static cairo_surface_t* cells_image(const Plot* plot)
{
    cairo_surface_t* const image =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)plot->columns, SPECTROGRAM_ROWS);
    uint8_t* line = cairo_image_surface_get_data(image);
    const double loudest_db = loudest_cell_db(plot);
    for (size_t row = SPECTROGRAM_ROWS; line && row-- > 0;) {
        const double top_db = loudest_db - tilt_db(plot, row);
        for (size_t i = 0; i < plot->columns; ++i) {
            const Column* const column = &plot->spectrogram->columns[i];
            const uint32_t pixel =
                cell_pixel(column->rows[STEM_VOCAL][row], column->rows[STEM_BACKING][row], top_db);
            memcpy(line + i * sizeof pixel, &pixel, sizeof pixel);
        }
        line += cairo_image_surface_get_stride(image);
    }
    cairo_surface_mark_dirty(image);
    return image;
}

static void draw_cells(const Plot* plot)
{
    cairo_t* const cairo = plot->cairo;
    cairo_surface_t* const image = cells_image(plot);
    cairo_save(cairo);
    cairo_translate(cairo, LEFT, SPECTRUM_TOP);
    cairo_rectangle(cairo, 0, 0, RIGHT - LEFT, SPECTROGRAM_ROWS);
    cairo_scale(cairo, fmin(plot->column_width, RIGHT - LEFT), 1);
    cairo_set_source_surface(cairo, image, 0, 0);
    cairo_pattern_set_extend(cairo_get_source(cairo), CAIRO_EXTEND_PAD);
    cairo_fill(cairo);
    cairo_restore(cairo);
    cairo_surface_destroy(image);
}

static void label_left(cairo_t* cairo, const char* text, double y)
{
    fill_box(cairo, foreground, LEFT - TICK, y, TICK, 1);
    draw_text(cairo, text, LEFT - 2 * TICK, y, 1);
}

static void name_axis(cairo_t* cairo, const char* name, double top, double bottom)
{
    cairo_save(cairo);
    cairo_translate(cairo, 22, (top + bottom) / 2);
    cairo_rotate(cairo, -M_PI / 2);
    draw_text(cairo, name, 0, 0, 0.5);
    cairo_restore(cairo);
}

static void draw_frequency_axis(const Plot* plot)
{
    static const int ticks[] = {50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000};
    const double low = plot->spectrogram->low_hz;
    const double high = plot->spectrogram->high_hz;
    for (size_t i = 0; i < sizeof ticks / sizeof *ticks && ticks[i] <= high; ++i) {
        char text[16];
        snprintf(text, sizeof text, "%d%s", ticks[i] < 1000 ? ticks[i] : ticks[i] / 1000,
                 ticks[i] < 1000 ? "" : "k");
        label_left(plot->cairo, text,
                   SPECTRUM_BOTTOM - SPECTROGRAM_ROWS * log(ticks[i] / low) / log(high / low));
    }
    name_axis(plot->cairo, "Frequency (Hz)", SPECTRUM_TOP, SPECTRUM_BOTTOM);
}

static double level_y(double level_db)
{
    return LEVELS_TOP +
           (LEVELS_BOTTOM - LEVELS_TOP) * fmin(fmax(-level_db / LEVELS_RANGE_DB, 0), 1);
}

static void draw_level(const Plot* plot, Stem stem)
{
    for (uint32_t i = 0; i < plot->columns; ++i) {
        cairo_line_to(plot->cairo, fmin(LEFT + (i + 0.5) * plot->column_width, RIGHT),
                      level_y(decibels(plot->spectrogram->columns[i].total[stem])));
    }
    set_colour(plot->cairo, colours[stem]);
    cairo_set_line_width(plot->cairo, 1.2);
    cairo_set_line_join(plot->cairo, CAIRO_LINE_JOIN_BEVEL);
    cairo_stroke(plot->cairo);
}

static void draw_levels(const Plot* plot)
{
    fill_box(plot->cairo, dark, LEFT, LEVELS_TOP, RIGHT - LEFT, LEVELS_BOTTOM - LEVELS_TOP);
    for (int level = 0; level >= -LEVELS_RANGE_DB; level -= 20) {
        char text[16];
        snprintf(text, sizeof text, "%d", level);
        fill_box(plot->cairo, grid, LEFT, level_y(level), RIGHT - LEFT, 1);
        label_left(plot->cairo, text, level_y(level));
    }
    name_axis(plot->cairo, "Level (dBFS)", LEVELS_TOP, LEVELS_BOTTOM);
    cairo_new_path(plot->cairo);
    draw_level(plot, STEM_BACKING);
    draw_level(plot, STEM_VOCAL);
}

/// A round number of seconds that gives at most 15 ticks.
static double time_step(double seconds)
{
    static const double steps[] = {0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1,   2,
                                   5,     10,    15,    30,   60,   120,  300, 600, 900, 1800};
    for (size_t i = 0; i < sizeof steps / sizeof *steps; ++i) {
        if (seconds / steps[i] < 15) {
            return steps[i];
        }
    }
    return 3600 * ceil(seconds / 3600 / 14);
}

static void draw_time_axis(const Plot* plot)
{
    const double step = time_step(plot->seconds);
    const bool by_clock = plot->seconds >= 60;
    for (int i = 0; i * step <= plot->seconds; ++i) {
        const double x = fmin(LEFT + (RIGHT - LEFT) * i * step / plot->seconds, RIGHT - 1);
        Clock label = clock_text(i * step);
        if (!by_clock) {
            snprintf(label.text, sizeof label.text, "%g", i * step);
        }
        fill_box(plot->cairo, foreground, x, SPECTRUM_BOTTOM, 1, TICK);
        fill_box(plot->cairo, foreground, x, LEVELS_BOTTOM, 1, TICK);
        draw_text(plot->cairo, label.text, x, LEVELS_BOTTOM + 18, 0.5);
    }
    draw_text(plot->cairo, by_clock ? "Time (min:s)" : "Time (s)", (LEFT + RIGHT) / 2.0,
              HEIGHT - 20, 0.5);
}

/// Text that is not UTF-8 spoils a cairo context for good, so the title has one of its own.
static void draw_heading(cairo_t* cairo, const char* title)
{
    cairo_t* const own = cairo_create(cairo_get_target(cairo));
    cairo_rectangle(own, 0, 0, RIGHT - LEGEND_WIDTH - 20, SPECTRUM_TOP);
    cairo_clip(own);
    cairo_select_font_face(own, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_BOLD);
    cairo_set_font_size(own, 18);
    draw_text(own, title, LEFT, TITLE_Y, 0);
    cairo_destroy(own);

    static const char* const names[] = {[STEM_VOCAL] = "Vocal", [STEM_BACKING] = "Backing"};
    for (int stem = 0; stem < STEM_COUNT; ++stem) {
        const double x = RIGHT - LEGEND_WIDTH + (stem + 0.3) * LEGEND_WIDTH / STEM_COUNT;
        fill_box(cairo, colours[stem], x, TITLE_Y - 7, 14, 14);
        draw_text(cairo, names[stem], x + 20, TITLE_Y, 0);
    }
}

static cairo_status_t on_png(void* context, const unsigned char* bytes, unsigned size)
{
    OutFile* const file = context;
    outfile_write(file, file->size, bytes, size);
    return CAIRO_STATUS_SUCCESS;
}

bool plot_write(OutFile* file, Spectrogram* spectrogram, const char* title)
{
    cairo_surface_t* const image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, WIDTH, HEIGHT);
    Plot plot = {.cairo = cairo_create(image),
                 .spectrogram = spectrogram,
                 .columns = spectrogram_finish(spectrogram),
                 .seconds = (double)spectrogram->frames / spectrogram->rate};
    const double column_frames = (double)spectrogram->spectra_per_column * spectrogram->hop;
    plot.column_width = (RIGHT - LEFT) * (column_frames / spectrogram->rate) / plot.seconds;

    fill_box(plot.cairo, background, 0, 0, WIDTH, HEIGHT);
    cairo_select_font_face(plot.cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                           CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(plot.cairo, 14);
    draw_heading(plot.cairo, title);
    draw_cells(&plot);
    draw_frequency_axis(&plot);
    draw_levels(&plot);
    draw_time_axis(&plot);

    cairo_status_t status = cairo_status(plot.cairo);
    if (status == CAIRO_STATUS_SUCCESS) {
        status = cairo_surface_write_to_png_stream(image, on_png, file);
    }
    cairo_destroy(plot.cairo);
    cairo_surface_destroy(image);
    if (status != CAIRO_STATUS_SUCCESS) {
        return FAIL(target_name(file->target), "cannot draw: %s", cairo_status_to_string(status));
    }
    return true;
}
