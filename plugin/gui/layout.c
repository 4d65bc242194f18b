// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/layout.h"

#include <math.h>
#include <stddef.h>

enum {
    MARGIN = 12,
    GAP = 8,
    SIDEBAR_WIDTH = 248,
    TITLE_HEIGHT = 66,
    TALLEST_JOB = 60,
    FOOTER_HEIGHT = 32,
    BUTTON_HEIGHT = 32,
    CELL_HEIGHT = 108,
    CARD_TITLE_HEIGHT = 28,
    CARD_PADDING = 6,
    CARD_HEIGHT = CARD_TITLE_HEIGHT + CELL_HEIGHT + CARD_PADDING,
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
    [WIDGET_LIVE_DELAY] = {KIND_CHOICE, .control = UNSING_LIVE_DELAY},
    [WIDGET_SCENE] = {KIND_CHOICE, .control = UNSING_SCENE},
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

const Job JOBS[] = {
    {0, "The band without the voice", "FOR A SONG"},
    {5, "Keeps the backing singers", NULL},
    {2, "A quiet voice to follow", NULL},
    {1, "The voice without the band", NULL},
    {3, "The voice further forward", NULL},
    {4, "Voices out of live music", "FOR LIVE SOUND"},
    {6, "A singer without the band", NULL},
    {7, "A broadcast without the talk", NULL},
};
// clang-format on

enum { LISTEN_BACKING, LISTEN_VOCAL, LISTEN_BOTH, LISTEN_COUNT };

// The first cards make the bottom row, and the advanced ones a row that opens above it. Each widget
// has a cell of its row. Latency and Live Delay share their two cells, one above the other.
static const struct {
    const char* title;
    Widget first, last;
} CARDS[CARD_COUNT] = {
    {"SEPARATION", WIDGET_STRENGTH, WIDGET_REPEATS},
    {"MAIN OUTPUT", WIDGET_BACKING_GAIN, WIDGET_LISTEN},
    {"QUALITY AND DELAY", WIDGET_MODE, WIDGET_LIVE_DELAY},
    {"WHAT TO TAKE", WIDGET_TARGET, WIDGET_FOCUS},
    {"VOCAL RANGE", WIDGET_LOW_CUT, WIDGET_HIGH_CUT},
    {"SOLVER", WIDGET_SPARSITY, WIDGET_ITERATIONS},
    {"HOST", WIDGET_HOST_PERIOD, WIDGET_RENDER},
};

enum { MAIN_CARDS = 3 };

WidgetKind widget_kind(Widget widget)
{
    return WIDGETS[widget].kind;
}

UnsingControl widget_control(Widget widget)
{
    return WIDGETS[widget].control;
}

bool widget_has_control(Widget widget)
{
    const WidgetKind kind = widget_kind(widget);
    return kind != KIND_READOUT && kind != KIND_MACRO && kind != KIND_FOLD;
}

const char* widget_name(Widget widget)
{
    return widget_has_control(widget) ? CONTROL_TABLE[widget_control(widget)].name
                                      : WIDGETS[widget].name;
}

const char* widget_help(Widget widget)
{
    if (widget_has_control(widget) && !WIDGETS[widget].help) {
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
    return widget_has_control(widget) && widget_control(widget) == control;
}

bool widget_is_advanced(Widget widget)
{
    return widget >= CARDS[MAIN_CARDS].first && widget <= CARDS[CARD_COUNT - 1].last;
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
        return widget == WIDGET_PRESET ? PRESET_TABLE[JOBS[option].preset].label : listen[option];
    }
    return CONTROL_TABLE[widget_control(widget)].choices[option];
}

float widget_option_value(Widget widget, int option, UnsingControl control)
{
    if (widget == WIDGET_PRESET) {
        return preset_value(&PRESET_TABLE[JOBS[option].preset], control);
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

static void place_sidebar(Layout* layout, Box sidebar)
{
    const Box inner = box_inset(sidebar, GAP, GAP);
    const double buttons = inner.y + inner.height - BUTTON_HEIGHT;
    const double width = (inner.width - GAP) / 2;
    const double top = sidebar.y + TITLE_HEIGHT;
    layout->sidebar = sidebar;
    layout->widgets[WIDGET_PRESET] =
        box_inset((Box){sidebar.x, top, sidebar.width, buttons - GAP - top}, GAP / 2.0, GAP / 2.0);
    layout->widgets[WIDGET_ADVANCED] = (Box){inner.x, buttons, width, BUTTON_HEIGHT};
    layout->widgets[WIDGET_POWER] = (Box){inner.x + width + GAP, buttons, width, BUTTON_HEIGHT};
}

static void place_display(Layout* layout, Box row)
{
    const double meters = row.x + row.width - METERS_WIDTH;
    const Box display = {row.x, row.y, meters - GAP - row.x, row.height};
    layout->widgets[WIDGET_METERS] = (Box){meters, row.y, METERS_WIDTH, row.height};
    layout->widgets[WIDGET_DISPLAY] = display;
    layout->widgets[WIDGET_LOW_EDGE] = display;
    layout->widgets[WIDGET_HIGH_EDGE] = display;
    layout->plot = (Box){display.x + AXIS_WIDTH, display.y + GAP, display.width - AXIS_WIDTH - GAP,
                         display.height - GAP - LEGEND_HEIGHT};
}

/// Puts the cards from `first` up to `end` at the bottom of `room`, and returns what is left.
static Box place_cards(Layout* layout, Box room, int first, int end)
{
    const double spacing = (end - first) * (2 * CARD_PADDING + GAP) - GAP;
    const double cell = (room.width - spacing) / (CARDS[end - 1].last + 1 - CARDS[first].first);
    const double y = room.y + room.height - CARD_HEIGHT;
    double x = room.x;
    for (int i = first; i < end; ++i) {
        const double left = x;
        x += CARD_PADDING;
        for (Widget widget = CARDS[i].first; widget <= CARDS[i].last; ++widget) {
            layout->widgets[widget] = (Box){x, y + CARD_TITLE_HEIGHT, cell, CELL_HEIGHT};
            x += cell;
        }
        x += CARD_PADDING;
        layout->cards[i] = (Card){CARDS[i].title, {left, y, x - left, CARD_HEIGHT}};
        x += GAP;
    }
    room.height -= CARD_HEIGHT + GAP;
    return room;
}

static void stack_latency(Layout* layout)
{
    Box* latency = &layout->widgets[WIDGET_LATENCY];
    latency->width *= 2;
    latency->height -= BUTTON_HEIGHT + 1;
    layout->widgets[WIDGET_LIVE_DELAY] =
        (Box){latency->x, latency->y + latency->height, latency->width, BUTTON_HEIGHT + 1};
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
    const double beside = SIDEBAR_WIDTH + GAP;
    place_footer(&layout, (Box){MARGIN, footer, inner, FOOTER_HEIGHT});
    place_sidebar(&layout, (Box){MARGIN, MARGIN, SIDEBAR_WIDTH, footer - MARGIN});

    // Only the display gives way to the advanced cards, so no control moves from under the pointer.
    Box room = {MARGIN + beside, MARGIN, inner - beside, footer - MARGIN};
    room = place_cards(&layout, room, 0, MAIN_CARDS);
    stack_latency(&layout);
    place_display(&layout, unfolded ? place_cards(&layout, room, MAIN_CARDS, CARD_COUNT) : room);
    return layout;
}

static int headings_up_to(int option)
{
    int count = 0;
    for (int i = 0; i <= option; ++i) {
        count += JOBS[i].heading != NULL;
    }
    return count;
}

static Box job_button(Box list, int option)
{
    const double room = list.height - headings_up_to(PRESET_COUNT - 1) * LAYOUT_HEADING_HEIGHT;
    const double height = fmin(room / PRESET_COUNT, TALLEST_JOB);
    return (Box){list.x, list.y + headings_up_to(option) * LAYOUT_HEADING_HEIGHT + option * height,
                 list.width, height};
}

Box layout_option(const Layout* layout, Widget widget, int option)
{
    const Box box = layout->widgets[widget];
    const int count = widget_option_count(widget);
    if (widget == WIDGET_PRESET) {
        return job_button(box_inset(box, 2, 2), option);
    }
    if (widget == WIDGET_LIVE_DELAY) {
        const Box row = box_inset(box, 3, 3);
        return (Box){row.x + option * row.width / count, row.y, row.width / count, row.height};
    }
    const double width = fmin(OPTION_WIDTH, box.width - CARD_PADDING);
    const double height = (box.height - LAYOUT_LABEL_HEIGHT - 5) / count;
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
