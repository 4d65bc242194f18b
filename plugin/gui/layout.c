// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/layout.h"

#include <math.h>
#include <string.h>

enum {
    MARGIN = 12,
    GAP = 8,
    HEADER_HEIGHT = 56,
    FOOTER_HEIGHT = 32,
    BUTTON_HEIGHT = 32,
    PRESETS_LEFT = 284,
    CELL_HEIGHT = 108,
    CARD_TITLE_HEIGHT = 28,
    CARD_PADDING = 6,
    CARD_HEIGHT = CARD_TITLE_HEIGHT + CELL_HEIGHT + CARD_PADDING,
    ADVANCED_WIDTH = 204,
    METERS_WIDTH = 112,
    STATUS_WIDTH = 210,
    AXIS_WIDTH = 42,
    LEGEND_HEIGHT = 28,
    OPTION_WIDTH = 88,
    HANDLE_WIDTH = 128,
    HANDLE_HEIGHT = 20,
};

// A widget with one control has that control's name and help, unless they are given here.
// clang-format off
static const struct {
    WidgetKind kind;
    UnsingControl control;
    const char* name;
    const char* help;
} WIDGETS[WIDGET_COUNT + 1] = {
    [WIDGET_PRESET] = {KIND_MACRO, .name = "Preset",
        .help = "A place to start from. It stays lit until you change a control that it sets."},
    [WIDGET_MODE] = {KIND_CHOICE, .control = UNSING_MODE},
    [WIDGET_LATENCY] = {KIND_READOUT, .name = "Latency",
        .help = "How far the output lags the input. Most hosts make up for it during playback."},
    [WIDGET_TARGET] = {KIND_CHOICE, .control = UNSING_TARGET},
    [WIDGET_HARMONIES] = {KIND_CHOICE, .control = UNSING_HARMONIES},
    [WIDGET_STRENGTH] = {KIND_KNOB, .control = UNSING_STRENGTH},
    [WIDGET_FOCUS] = {KIND_KNOB, .control = UNSING_FOCUS},
    [WIDGET_REPEATS] = {KIND_SWITCH, .control = UNSING_REPEATS},
    [WIDGET_LOW_CUT] = {KIND_KNOB, .control = UNSING_LOW_CUT},
    [WIDGET_HIGH_CUT] = {KIND_KNOB, .control = UNSING_HIGH_CUT},
    [WIDGET_BACKING_GAIN] = {KIND_KNOB, .control = UNSING_BACKING_GAIN},
    [WIDGET_VOCAL_GAIN] = {KIND_KNOB, .control = UNSING_VOCAL_GAIN},
    [WIDGET_LISTEN] = {KIND_MACRO, .name = "Listen to",
        .help = "Sets both levels at once: backing for karaoke, vocal for an acapella, both for "
                "the original."},
    [WIDGET_ADVANCED] = {KIND_FOLD, .name = "Advanced",
        .help = "Shows or hides the controls that few songs and hosts need."},
    [WIDGET_SPARSITY] = {KIND_KNOB, .control = UNSING_SPARSITY},
    [WIDGET_ITERATIONS] = {KIND_KNOB, .control = UNSING_ITERATIONS},
    [WIDGET_HOST_PERIOD] = {KIND_KNOB, .control = UNSING_HOST_PERIOD},
    [WIDGET_RENDER] = {KIND_CHOICE, .control = UNSING_RENDER},
    [WIDGET_POWER] = {KIND_SWITCH, .control = UNSING_ENABLED},
    [WIDGET_LOW_EDGE] = {KIND_EDGE, UNSING_LOW_CUT,
        .help = "Drag up or down. Everything below this line stays in the backing."},
    [WIDGET_HIGH_EDGE] = {KIND_EDGE, UNSING_HIGH_CUT,
        .help = "Drag up or down. Everything above this line stays in the backing."},
    [WIDGET_DISPLAY] = {KIND_READOUT,
        .help = "What was last played, newest on the right. Orange was taken as voice, and blue as "
                "backing."},
    [WIDGET_METERS] = {KIND_READOUT,
        .help = "Peak levels in dB: the main output, which your track plays, and the voice alone."},
    [WIDGET_STATUS] = {KIND_READOUT,
        .help = "The solver's share of one processor core, and how many blocks it finished too "
                "late."},
    [WIDGET_NONE] = {KIND_READOUT,
        .help = "Drag or scroll to adjust, or use Tab, the arrows and digits. Hold Shift for fine "
                "steps. Double-click to reset."},
};
// clang-format on

enum { LISTEN_BACKING, LISTEN_VOCAL, LISTEN_BOTH, LISTEN_COUNT };

// The cards under the display share their row equally among their widgets, which may be up to 12.
// The last card opens beside the display.
static const struct {
    const char* title;
    Widget first, last;
} CARDS[CARD_COUNT] = {
    {"QUALITY", WIDGET_MODE, WIDGET_LATENCY},
    {"SEPARATION", WIDGET_TARGET, WIDGET_REPEATS},
    {"VOCAL RANGE", WIDGET_LOW_CUT, WIDGET_HIGH_CUT},
    {"MAIN OUTPUT", WIDGET_BACKING_GAIN, WIDGET_LISTEN},
    {"ADVANCED", WIDGET_SPARSITY, WIDGET_RENDER},
};

enum { ADVANCED_CARD = CARD_COUNT - 1, ROW_CARDS = ADVANCED_CARD };

WidgetKind widget_kind(Widget widget)
{
    return WIDGETS[widget].kind;
}

UnsingControl widget_control(Widget widget)
{
    return WIDGETS[widget].control;
}

static bool has_one_control(Widget widget)
{
    const WidgetKind kind = widget_kind(widget);
    return kind != KIND_READOUT && kind != KIND_MACRO && kind != KIND_FOLD;
}

const char* widget_name(Widget widget)
{
    return has_one_control(widget) ? CONTROL_TABLE[widget_control(widget)].name
                                   : WIDGETS[widget].name;
}

const char* widget_help(Widget widget)
{
    if (has_one_control(widget) && !WIDGETS[widget].help) {
        return CONTROL_TABLE[widget_control(widget)].help;
    }
    return WIDGETS[widget == WIDGET_HINT ? WIDGET_NONE : widget].help;
}

bool widget_sets(Widget widget, UnsingControl control)
{
    if (widget == WIDGET_PRESET) {
        return !CONTROL_TABLE[control].fits_host;
    }
    if (widget == WIDGET_LISTEN) {
        return control == UNSING_BACKING_GAIN || control == UNSING_VOCAL_GAIN;
    }
    return has_one_control(widget) && widget_control(widget) == control;
}

bool widget_is_advanced(Widget widget)
{
    return widget >= CARDS[ADVANCED_CARD].first && widget <= CARDS[ADVANCED_CARD].last;
}

int widget_option_count(Widget widget)
{
    if (widget_kind(widget) == KIND_MACRO) {
        return widget == WIDGET_PRESET ? (int)PRESET_COUNT : (int)LISTEN_COUNT;
    }
    const float last = CONTROL_TABLE[widget_control(widget)].info.maximum;
    return widget_kind(widget) == KIND_CHOICE ? (int)last + 1 : 0;
}

const char* widget_option_label(Widget widget, int option)
{
    static const char* const listen[LISTEN_COUNT] = {"Backing", "Vocal", "Both"};
    if (widget_kind(widget) == KIND_MACRO) {
        return widget == WIDGET_PRESET ? PRESET_TABLE[option].label : listen[option];
    }
    return CONTROL_TABLE[widget_control(widget)].choices[option];
}

float widget_option_value(Widget widget, int option, UnsingControl control)
{
    if (widget == WIDGET_PRESET) {
        return preset_value(&PRESET_TABLE[option], control);
    }
    if (widget == WIDGET_LISTEN) {
        const int other = control == UNSING_VOCAL_GAIN ? LISTEN_BACKING : LISTEN_VOCAL;
        return option == other ? CONTROL_TABLE[control].info.minimum : 0.0f;
    }
    return (float)option;
}

bool box_contains(Box box, Point point)
{
    return point.x >= box.x && point.x < box.x + box.width && point.y >= box.y &&
           point.y < box.y + box.height;
}

Point box_centre(Box box)
{
    return (Point){box.x + box.width / 2, box.y + box.height / 2};
}

Box box_inset(Box box, double x, double y)
{
    return (Box){box.x + x, box.y + y, box.width - 2 * x, box.height - 2 * y};
}

static void place_header(Layout* layout)
{
    const double y = (HEADER_HEIGHT - BUTTON_HEIGHT) / 2.0;
    const double power = layout->window.width - MARGIN - METERS_WIDTH;
    layout->header = (Box){0, 0, layout->window.width, HEADER_HEIGHT};
    layout->widgets[WIDGET_PRESET] =
        (Box){PRESETS_LEFT, y, power - GAP - PRESETS_LEFT, BUTTON_HEIGHT};
    layout->widgets[WIDGET_POWER] = (Box){power, y, METERS_WIDTH, BUTTON_HEIGHT};
}

// In two columns and two rows.
static void place_advanced(Layout* layout, Box card)
{
    const double width = (card.width - 2 * CARD_PADDING) / 2;
    const double space = floor((card.height - CARD_TITLE_HEIGHT - 2 * CELL_HEIGHT) / 3);
    layout->cards[ADVANCED_CARD] = (Card){CARDS[ADVANCED_CARD].title, card};
    for (uint32_t row = 0; row < 2; ++row) {
        const double y = card.y + CARD_TITLE_HEIGHT + space + row * (CELL_HEIGHT + space);
        for (uint32_t column = 0; column < 2; ++column) {
            layout->widgets[CARDS[ADVANCED_CARD].first + 2 * row + column] =
                (Box){card.x + CARD_PADDING + column * width, y, width, CELL_HEIGHT};
        }
    }
}

// Only the display gives way to the advanced card, so no control moves from under the pointer.
static void place_display(Layout* layout, Box row, bool unfolded)
{
    const double meters = row.x + row.width - METERS_WIDTH;
    const double fold = row.y + row.height - BUTTON_HEIGHT;
    layout->widgets[WIDGET_METERS] = (Box){meters, row.y, METERS_WIDTH, fold - GAP - row.y};
    layout->widgets[WIDGET_ADVANCED] = (Box){meters, fold, METERS_WIDTH, BUTTON_HEIGHT};

    Box display = {row.x, row.y, meters - GAP - row.x, row.height};
    if (unfolded) {
        place_advanced(layout,
                       (Box){meters - GAP - ADVANCED_WIDTH, row.y, ADVANCED_WIDTH, row.height});
        display.width -= ADVANCED_WIDTH + GAP;
    }
    layout->widgets[WIDGET_DISPLAY] = display;
    layout->widgets[WIDGET_LOW_EDGE] = display;
    layout->widgets[WIDGET_HIGH_EDGE] = display;
    layout->plot = (Box){display.x + AXIS_WIDTH, display.y + GAP, display.width - AXIS_WIDTH - GAP,
                         display.height - GAP - LEGEND_HEIGHT};
}

static void place_cards(Layout* layout, Box row)
{
    const double spacing = ROW_CARDS * (2 * CARD_PADDING + GAP) - GAP;
    const double cell = (row.width - spacing) / (CARDS[ROW_CARDS - 1].last + 1 - CARDS[0].first);
    double x = row.x;
    for (int i = 0; i < ROW_CARDS; ++i) {
        const double left = x;
        x += CARD_PADDING;
        for (Widget widget = CARDS[i].first; widget <= CARDS[i].last; ++widget) {
            layout->widgets[widget] = (Box){x, row.y + CARD_TITLE_HEIGHT, cell, CELL_HEIGHT};
            x += cell;
        }
        x += CARD_PADDING;
        layout->cards[i] = (Card){CARDS[i].title, {left, row.y, x - left, row.height}};
        x += GAP;
    }
}

static void place_footer(Layout* layout, Box row)
{
    layout->widgets[WIDGET_HINT] = (Box){row.x, row.y, row.width - STATUS_WIDTH, row.height};
    layout->widgets[WIDGET_STATUS] =
        (Box){row.x + row.width - STATUS_WIDTH, row.y, STATUS_WIDTH, row.height};
}

Layout layout_for(int width, int height, bool unfolded)
{
    const Point size = {fmax(width, 1.0), fmax(height, 1.0)};
    const double zoom = fmin(size.x / LAYOUT_WIDTH, size.y / LAYOUT_HEIGHT);
    Layout layout = {.zoom = zoom, .window = {0, 0, size.x / zoom, size.y / zoom}};

    const double inner = layout.window.width - 2 * MARGIN;
    const double footer = layout.window.height - FOOTER_HEIGHT;
    const double cards = footer - CARD_HEIGHT;
    const double display = HEADER_HEIGHT + MARGIN;
    place_header(&layout);
    place_display(&layout, (Box){MARGIN, display, inner, cards - GAP - display}, unfolded);
    place_cards(&layout, (Box){MARGIN, cards, inner, CARD_HEIGHT});
    place_footer(&layout, (Box){MARGIN, footer, inner, FOOTER_HEIGHT});
    return layout;
}

// The presets share their row by the lengths of their labels.
static Box preset_button(Box row, int option)
{
    const double padding = 4.0; // Letters
    double starts[PRESET_COUNT + 1] = {0.0};
    for (int i = 0; i < PRESET_COUNT; ++i) {
        starts[i + 1] = starts[i] + (double)strlen(PRESET_TABLE[i].label) + padding;
    }
    const double letter = row.width / starts[PRESET_COUNT];
    return (Box){row.x + starts[option] * letter, row.y,
                 (starts[option + 1] - starts[option]) * letter, row.height};
}

Box layout_option(const Layout* layout, Widget widget, int option)
{
    const Box box = layout->widgets[widget];
    if (widget == WIDGET_PRESET) {
        return preset_button(box, option);
    }
    const double width = fmin(OPTION_WIDTH, box.width - CARD_PADDING);
    const double height = (box.height - LAYOUT_LABEL_HEIGHT - 5) / widget_option_count(widget);
    return (Box){box_centre(box).x - width / 2, box.y + LAYOUT_LABEL_HEIGHT + 2 + option * height,
                 width, height};
}

double layout_octave(const Layout* layout)
{
    return layout->plot.height / log2((double)UNSING_PICTURE_HIGH_HZ / UNSING_PICTURE_LOW_HZ);
}

double layout_hz_to_y(const Layout* layout, double hz)
{
    const double depth = layout_octave(layout) * log2(UNSING_PICTURE_HIGH_HZ / hz);
    return layout->plot.y + fmin(fmax(depth, 0.0), layout->plot.height);
}

// Each handle lies outside the band, so that both can be reached when the edges meet.
Box layout_handle(const Layout* layout, Widget edge, double hz)
{
    const Box plot = layout->plot;
    const double y = layout_hz_to_y(layout, hz) - (edge == WIDGET_HIGH_EDGE ? HANDLE_HEIGHT : 0);
    return (Box){plot.x + GAP, fmin(fmax(y, plot.y), plot.y + plot.height - HANDLE_HEIGHT),
                 HANDLE_WIDTH, HANDLE_HEIGHT};
}
