// SPDX-License-Identifier: GPL-3.0-or-later

/// The spectrogram and the meters: how they move with the plugin's columns, and how they are drawn.

#ifndef UNSING_GUI_DISPLAY_H
#define UNSING_GUI_DISPLAY_H

#include "analyser.h"
#include "gui/paint.h"

enum {
    SPECTROGRAM_SECONDS = 8,
    SPECTROGRAM_WIDTH = SPECTROGRAM_SECONDS * COLUMNS_PER_SECOND,
    SPECTROGRAM_HEIGHT = UNSING_PICTURE_BANDS,
};

/// The last seconds of sound as pixels: hue says which stem has a cell, and brightness how loud it
/// is against the recent music.
typedef struct {
    Colour pixels[SPECTROGRAM_HEIGHT][SPECTROGRAM_WIDTH]; ///< Highest band and oldest column first
    double owed;   ///< The part of a column that is still to be scrolled
    float loudest; ///< dB; the level shown at full brightness
    float silence; ///< Seconds since the last sound
    bool started;  ///< There has been sound
} Spectrogram;

/// For a spectrogram of all zeros.
void spectrogram_init(Spectrogram* spectrogram);

/// Scrolls by the column's duration, unless it is silent. Returns whether the picture changed.
bool spectrogram_add(Spectrogram* spectrogram, const Column* column);

enum { METER_FLOOR_DB = -60, METER_TOP_DB = 6, METER_HOLD_SECONDS = 2 };

/// A peak meter: it rises at once, falls steadily, and holds its highest reading.
typedef struct {
    double level; ///< dB, no lower than the floor
    double held;  ///< Likewise
    double age;   ///< Seconds since `held` was set
} Meter;

/// Takes a peak magnitude. Returns whether the reading changed.
bool meter_rise(Meter* meter, float peak);

/// Lets time pass. Returns whether the reading changed.
bool meter_fall(Meter* meter, double seconds);

/// What is written across the spectrogram.
typedef enum { NOTICE_NONE, NOTICE_WAITING, NOTICE_BYPASSED, NOTICE_LATE } Notice;

/// Draws WIDGET_DISPLAY with its axes and the band's edges, of which `hover` may light one.
void display_draw(cairo_t* cairo, const Layout* layout, const Controls* controls,
                  Spectrogram* spectrogram, Widget hover, Notice notice);

/// Draws WIDGET_METERS.
void display_draw_meters(cairo_t* cairo, const Layout* layout, const Controls* controls,
                         const Meter* main_meter, const Meter* vocal_meter);

#endif
