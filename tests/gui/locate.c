// SPDX-License-Identifier: GPL-3.0-or-later

/// Prints where the GUI's widgets are in a window of a given size, for scripts that point at them.
/// Each line has a box in pixels (x, y, width, height) and a name.

#include "gui/layout.h"

#include <stdio.h>
#include <stdlib.h>

static void print(const Layout* layout, Box box, const char* name, const char* detail)
{
    const double zoom = layout->zoom;
    printf("%.0f %.0f %.0f %.0f %s%s%s\n", box.x * zoom, box.y * zoom, box.width * zoom,
           box.height * zoom, name, *detail ? "/" : "", detail);
}

int main(int argc, char** argv)
{
    if (argc != 3) {
        fputs("usage: locate WIDTH HEIGHT\n", stderr);
        return EXIT_FAILURE;
    }
    const int width = (int)strtol(argv[1], NULL, 10);
    const int height = (int)strtol(argv[2], NULL, 10);
    const Layout folded = layout_for(width, height, false);
    const Layout unfolded = layout_for(width, height, true);
    print(&folded, folded.plot, "plot", "");
    print(&folded, folded.widgets[WIDGET_METERS], "meters", "");
    for (Widget widget = 0; widget < WIDGET_COUNT; ++widget) {
        const Layout* layout = widget_is_advanced(widget) ? &unfolded : &folded;
        const char* name = widget_name(widget);
        if (widget_kind(widget) == KIND_EDGE) {
            const double hz = (double)CONTROL_TABLE[widget_control(widget)].info.initial;
            print(layout, layout_handle(layout, widget, hz), name, "handle");
        } else if (name) {
            print(layout, layout->widgets[widget], name, "");
        }
        for (int i = 0; i < widget_option_count(widget); ++i) {
            print(layout, layout_option(layout, widget, i), name, widget_option_label(widget, i));
        }
    }
    return EXIT_SUCCESS;
}
