// SPDX-License-Identifier: GPL-3.0-or-later

/// All that the GUI shows, and which widgets need drawing again. Like the rest of the GUI, it
/// belongs to the host's GUI thread.

#ifndef UNSING_GUI_MODEL_H
#define UNSING_GUI_MODEL_H

#include "gui/display.h"
#include "gui/value.h"

enum {
    MODEL_WARNING_SECONDS = 5, ///< How long the warning stays after a late block
    NO_OPTION = -1,
};

/// A set of widgets, with bit WIDGET_COUNT for what lies between them.
typedef uint32_t Damage;
#define DAMAGE_OF(widget) ((Damage)1 << (unsigned)(widget))
#define DAMAGE_ALL (2 * DAMAGE_OF(WIDGET_COUNT) - 1)

/// What the pointer is on.
typedef struct {
    Widget widget;
    int option; ///< Or NO_OPTION
} Hit;

/// Whether a value is being typed for the widget that has the focus.
typedef enum { ENTRY_CLOSED, ENTRY_OPEN, ENTRY_REFUSED } Entry;

typedef struct {
    uint32_t channels;
    int width, height; ///< Pixels
    bool unfolded;     ///< The advanced widgets show
    Layout layout;
    Damage damage;
    Hit hover;     ///< Stays on a widget while that is dragged
    Widget focus;  ///< What the keyboard acts on, or WIDGET_NONE
    Widget hinted; ///< Of `hover` and `focus`, the one that came to its widget last
    Entry entry;
    Text typed;
    Controls controls;

    float rate;      ///< Hz, or 0 while unknown
    float latency;   ///< Frames
    float load;      ///< Whole %
    float late;      ///< Blocks
    bool recognised; ///< The song repeats itself just now

    double age;          ///< Seconds since the GUI opened
    double last_column;  ///< The age at which that came
    double warning_left; ///< Seconds
    Notice notice;

    Meter main_meter;
    Meter vocal_meter;
    Spectrogram spectrogram;
} Model;

/// Gives a model of all zeros the natural size and the default controls.
void model_start(Model* model, uint32_t channels);

// What a plugin format passes on from its host. None of it is echoed back, and a reading that is
// negative or not finite is ignored.

/// Shows a control's value, clamped as the engine clamps it. Returns whether it changed.
bool model_set_control(Model* model, UnsingControl control, float value);
void model_set_rate(Model* model, float hz);
void model_set_latency(Model* model, float frames);
void model_set_load(Model* model, float percent);
void model_set_late(Model* model, float blocks);
void model_add_column(Model* model, const Column* column);

// The rest is for the GUI itself.

/// The window now has this many pixels.
void model_resize(Model* model, int width, int height);

void model_set_unfolded(Model* model, bool unfolded);
void model_set_hover(Model* model, Hit hit);

/// Abandons any entry.
void model_set_focus(Model* model, Widget widget);

void model_set_entry(Model* model, Entry entry, Text typed);

/// Lets time pass on the clock.
void model_advance(Model* model, double seconds);

/// The value of the control that a widget turns.
float model_value(const Model* model, Widget widget);

/// Which of a widget's options holds, or NO_OPTION.
int model_option(const Model* model, Widget widget);

/// False for a widget that is folded away, and for Live Delay outside Live.
bool model_shows(const Model* model, Widget widget);

/// Whether it shows and has an effect. One that shows and has none is greyed.
bool model_offers(const Model* model, Widget widget);

/// How many advanced controls are not at their defaults, but for the cuts, which the display shows.
int model_advanced_changes(const Model* model);

/// The line of help for the present moment.
Text model_hint(const Model* model);

#endif
