// SPDX-License-Identifier: GPL-3.0-or-later

/// The widgets: what each is, which controls it sets, and where it goes. Lengths are in points,
/// which are pixels at the natural size. A larger or smaller window zooms the whole GUI, and room
/// left over in one direction goes to the display.

#ifndef UNSING_GUI_LAYOUT_H
#define UNSING_GUI_LAYOUT_H

#include "controls.h"

/// Tab goes through them in this order. Where they overlap, the pointer finds the earlier one.
typedef enum {
    WIDGET_PRESET,
    WIDGET_STRENGTH,
    WIDGET_SCENE,
    WIDGET_REPEATS,
    WIDGET_BACKING_GAIN,
    WIDGET_VOCAL_GAIN,
    WIDGET_LISTEN,
    WIDGET_MODE,
    WIDGET_LATENCY,
    WIDGET_LIVE_DELAY,
    WIDGET_ADVANCED,
    WIDGET_TARGET,
    WIDGET_HARMONIES,
    WIDGET_FOCUS,
    WIDGET_LOW_CUT,
    WIDGET_HIGH_CUT,
    WIDGET_SPARSITY,
    WIDGET_ITERATIONS,
    WIDGET_HOST_PERIOD,
    WIDGET_RENDER,
    WIDGET_POWER,
    WIDGET_LOW_EDGE,
    WIDGET_HIGH_EDGE,
    WIDGET_DISPLAY,
    WIDGET_METERS,
    WIDGET_STATUS,
    WIDGET_HINT,
    WIDGET_COUNT,
    WIDGET_NONE = WIDGET_COUNT,
} Widget;

typedef enum {
    KIND_READOUT, ///< Only shows something
    KIND_KNOB,
    KIND_EDGE,   ///< An edge of the vocal band, on the display
    KIND_CHOICE, ///< One button for each value of a control
    KIND_MACRO,  ///< Buttons that each set several controls
    KIND_SWITCH,
    KIND_FOLD, ///< Shows and hides the advanced widgets
} WidgetKind;

/// These three also take WIDGET_NONE. The name may be NULL.
WidgetKind widget_kind(Widget widget);
const char* widget_name(Widget widget);
const char* widget_help(Widget widget);

/// A knob, an edge, a choice or a switch has one control.
bool widget_has_control(Widget widget);
UnsingControl widget_control(Widget widget);

/// Whether using the widget sets the control.
bool widget_sets(Widget widget, UnsingControl control);

/// Whether it is folded away until asked for.
bool widget_is_advanced(Widget widget);

/// The buttons of a choice or a macro. Other widgets have none.
int widget_option_count(Widget widget);
const char* widget_option_label(Widget widget, int option);

/// What a button does to a control that its widget sets.
float widget_option_value(Widget widget, int option, UnsingControl control);

/// A button of WIDGET_PRESET. They stand in groups, by the job that they do.
typedef struct {
    int preset;          ///< In PRESET_TABLE
    const char* caption; ///< A few words to go under its label
    const char* heading; ///< Of the group that it starts, or NULL
} Job;

extern const Job JOBS[PRESET_COUNT];

enum {
    LAYOUT_WIDTH = 1060,        ///< The natural size
    LAYOUT_HEIGHT = 600,        ///< Likewise
    LAYOUT_LABEL_HEIGHT = 22,   ///< At the top of each widget on a card
    LAYOUT_HEADING_HEIGHT = 26, ///< Above each group of presets
    CARD_COUNT = 7,
};

typedef struct {
    double x, y;
} Point;

typedef struct {
    double x, y, width, height;
} Box;

/// A titled group of widgets.
typedef struct {
    const char* title;
    Box box;
} Card;

/// What is folded away is all zeros.
typedef struct {
    double zoom; ///< Pixels per point
    Box window;
    Box sidebar; ///< With the title, the presets and two buttons
    Box plot;    ///< The spectrogram, within WIDGET_DISPLAY
    Card cards[CARD_COUNT];
    Box widgets[WIDGET_COUNT]; ///< The band edges move, and so have the whole display's box
} Layout;

/// For a window of this many pixels.
Layout layout_for(int width, int height, bool unfolded);

/// The button for one of a widget's options.
Box layout_option(const Layout* layout, Widget widget, int option);

/// The height at which the plot shows a frequency, kept within the plot.
double layout_hz_to_y(const Layout* layout, double hz);

/// How many points of the plot's height an octave takes.
double layout_octave(const Layout* layout);

/// The handle of a band edge at `hz`.
Box layout_handle(const Layout* layout, Widget edge, double hz);

bool box_contains(Box box, Point point);
Point box_centre(Box box);

/// Shrunk on each side, or grown by a negative amount.
Box box_inset(Box box, double x, double y);

#endif
