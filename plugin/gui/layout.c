// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/layout.h"

#include <math.h>

enum {
    MARGIN = 12,
    GAP = 8,
    HEADER_HEIGHT = 56,
    FOOTER_HEIGHT = 32,
    CARD_HEIGHT = 142,
    CARD_TITLE_HEIGHT = 28,
    CARD_PADDING = 6,
    METERS_WIDTH = 112,
    STATUS_WIDTH = 210,
    AXIS_WIDTH = 42,
    LEGEND_HEIGHT = 28,
    OPTION_WIDTH = 76,
    HANDLE_WIDTH = 128,
    HANDLE_HEIGHT = 20,
};

static const struct {
    const char* title;
    Part first, last;
} CARDS[LAYOUT_CARDS] = {
    {"SEPARATION", PART_TARGET, PART_FOCUS},
    {"VOCAL RANGE", PART_LOW_CUT, PART_HIGH_CUT},
    {"MAIN OUTPUT", PART_BACKING_GAIN, PART_LISTEN},
    {"ADVANCED", PART_SPARSITY, PART_RENDER},
};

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
    const double right = layout->window.width - MARGIN;
    layout->header = (Box){0, 0, layout->window.width, HEADER_HEIGHT};
    layout->parts[PART_POWER] = (Box){right - METERS_WIDTH, 12, METERS_WIDTH, 32};
    layout->parts[PART_LATENCY] = (Box){right - METERS_WIDTH - GAP - 100, 8, 100, 40};
    layout->parts[PART_MODE] = (Box){layout->parts[PART_LATENCY].x - GAP - 258, 12, 258, 32};
}

static void place_display(Layout* layout, Box row)
{
    const Box display = {row.x, row.y, row.width - METERS_WIDTH - GAP, row.height};
    layout->parts[PART_DISPLAY] = display;
    layout->parts[PART_LOW_EDGE] = display;
    layout->parts[PART_HIGH_EDGE] = display;
    layout->parts[PART_METERS] =
        (Box){display.x + display.width + GAP, row.y, METERS_WIDTH, row.height};
    layout->plot = (Box){display.x + AXIS_WIDTH, display.y + GAP, display.width - AXIS_WIDTH - GAP,
                         display.height - GAP - LEGEND_HEIGHT};
}

static void place_cards(Layout* layout, Box row)
{
    const double spacing = LAYOUT_CARDS * (2 * CARD_PADDING + GAP) - GAP;
    const double cell = (row.width - spacing) / (CARDS[LAYOUT_CARDS - 1].last + 1);
    double x = row.x;
    for (int i = 0; i < LAYOUT_CARDS; ++i) {
        const double left = x;
        x += CARD_PADDING;
        for (Part part = CARDS[i].first; part <= CARDS[i].last; ++part) {
            layout->parts[part] = (Box){x, row.y + CARD_TITLE_HEIGHT, cell,
                                        row.height - CARD_TITLE_HEIGHT - CARD_PADDING};
            x += cell;
        }
        x += CARD_PADDING;
        layout->cards[i] = (Card){CARDS[i].title, {left, row.y, x - left, row.height}};
        x += GAP;
    }
}

static void place_footer(Layout* layout, Box row)
{
    layout->parts[PART_HINT] = (Box){row.x, row.y, row.width - STATUS_WIDTH, row.height};
    layout->parts[PART_STATUS] =
        (Box){row.x + row.width - STATUS_WIDTH, row.y, STATUS_WIDTH, row.height};
}

Layout layout_for(int width, int height)
{
    const Point size = {fmax(width, 1.0), fmax(height, 1.0)};
    const double zoom = fmin(size.x / LAYOUT_WIDTH, size.y / LAYOUT_HEIGHT);
    Layout layout = {.zoom = zoom, .window = {0, 0, size.x / zoom, size.y / zoom}};

    const double inner = layout.window.width - 2 * MARGIN;
    const double footer = layout.window.height - FOOTER_HEIGHT;
    const double cards = footer - CARD_HEIGHT;
    const double display = HEADER_HEIGHT + MARGIN;
    place_header(&layout);
    place_display(&layout, (Box){MARGIN, display, inner, cards - GAP - display});
    place_cards(&layout, (Box){MARGIN, cards, inner, CARD_HEIGHT});
    place_footer(&layout, (Box){MARGIN, footer, inner, FOOTER_HEIGHT});
    return layout;
}

Box layout_option(const Layout* layout, Part part, int option)
{
    const Box box = layout->parts[part];
    if (part == PART_MODE) {
        const double width = box.width / part_option_count(part);
        return (Box){box.x + option * width, box.y, width, box.height};
    }
    const double height = (box.height - LAYOUT_LABEL_HEIGHT - 5) / part_option_count(part);
    return (Box){box_centre(box).x - OPTION_WIDTH / 2.0,
                 box.y + LAYOUT_LABEL_HEIGHT + 2 + option * height, OPTION_WIDTH, height};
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
Box layout_handle(const Layout* layout, Part edge, double hz)
{
    const Box plot = layout->plot;
    const double y = layout_hz_to_y(layout, hz) - (edge == PART_HIGH_EDGE ? HANDLE_HEIGHT : 0);
    return (Box){plot.x + GAP, fmin(fmax(y, plot.y), plot.y + plot.height - HANDLE_HEIGHT),
                 HANDLE_WIDTH, HANDLE_HEIGHT};
}
