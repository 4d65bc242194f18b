// SPDX-License-Identifier: GPL-3.0-or-later

/// All that the GUI shows, and which parts of it need drawing again. It knows nothing of X11, cairo
/// or LV2. Like the rest of the GUI, it belongs to the host's GUI thread.

#ifndef UNSING_GUI_PANEL_H
#define UNSING_GUI_PANEL_H

#include "controls.h"
#include "gui/layout.h"
#include "gui/meter.h"
#include "gui/spectrogram.h"

enum {
    PANEL_WARNING_SECONDS = 5, ///< How long the warning stays after a late block
    NO_OPTION = -1,
};

/// A set of parts, with bit PART_COUNT for what lies between them.
typedef uint32_t Damage;
#define DAMAGE_OF(part) ((Damage)1 << (unsigned)(part))
#define DAMAGE_ALL (2 * DAMAGE_OF(PART_COUNT) - 1)

/// Where the user's changes go.
typedef struct {
    void* handle;
    void (*write)(void* handle, UnsingControl control, float value);
    void (*touch)(void* handle, UnsingControl control, bool held);
} PanelHost;

/// What the pointer is on.
typedef struct {
    Part part;
    int option; ///< Or NO_OPTION
} Target;

/// What is written across the display.
typedef enum { NOTICE_NONE, NOTICE_WAITING, NOTICE_BYPASSED, NOTICE_LATE } Notice;

/// Whether a value is being typed for the part that has the focus.
typedef enum { ENTRY_CLOSED, ENTRY_OPEN, ENTRY_REFUSED } Entry;

typedef struct {
    PanelHost host;
    uint32_t channels;
    Layout layout;
    Damage damage;
    Target hover; ///< Stays on a part while that is dragged
    Part focus;   ///< What the keyboard acts on, or PART_NONE
    Part hinted;  ///< Of `hover` and `focus`, the one that came to its part last
    Entry entry;
    Text typed;
    Controls controls;

    float rate;    ///< Hz, or 0 while unknown
    float latency; ///< Frames
    float load;    ///< Whole %
    float late;    ///< Blocks

    double age;          ///< Seconds since the GUI opened
    double warning_left; ///< Seconds
    Notice notice;

    Meter main_meter;
    Meter vocal_meter;
    Spectrogram spectrogram;
} Panel;

/// Gives a panel of all zeros the natural size and the default controls.
void panel_init(Panel* panel, PanelHost host, uint32_t channels);

/// The window now has this many pixels.
void panel_resize(Panel* panel, int width, int height);

/// Shows a control's value, clamped as the engine clamps it. Returns whether it changed.
bool panel_set_control(Panel* panel, UnsingControl control, float value);

/// Abandons any entry.
void panel_set_focus(Panel* panel, Part part);

void panel_set_entry(Panel* panel, Entry entry, Text typed);
void panel_set_hover(Panel* panel, Target target);
void panel_set_rate(Panel* panel, float hz);
void panel_set_latency(Panel* panel, float frames);
void panel_set_load(Panel* panel, float percent);
void panel_set_late(Panel* panel, float blocks);
void panel_add_column(Panel* panel, const ProtocolColumn* column);

/// Lets time pass on the clock.
void panel_advance(Panel* panel, double seconds);

/// The value of the control that a part turns.
float panel_value(const Panel* panel, Part part);

/// Which of a part's options holds, or NO_OPTION.
int panel_option(const Panel* panel, Part part);

/// False for a part that has no effect on this variant of the plugin.
bool panel_offers(const Panel* panel, Part part);

#endif
