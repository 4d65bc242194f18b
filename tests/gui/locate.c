// SPDX-License-Identifier: GPL-3.0-or-later

/// Prints where the GUI's parts are in a window of a given size, for scripts that point at them.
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
    const Layout layout =
        layout_for((int)strtol(argv[1], NULL, 10), (int)strtol(argv[2], NULL, 10));
    print(&layout, layout.plot, "plot", "");
    print(&layout, layout.parts[PART_METERS], "meters", "");
    for (Part part = 0; part < PART_COUNT; ++part) {
        const PartInfo* info = part_info(part);
        if (info->kind == KIND_EDGE) {
            const double hz = (double)unsing_control_info(info->dial.control)->initial;
            print(&layout, layout_handle(&layout, part, hz), info->label, "handle");
        } else if (info->label) {
            print(&layout, layout.parts[part], info->label, "");
        }
        for (int i = 0; i < part_option_count(part); ++i) {
            print(&layout, layout_option(&layout, part, i), info->label, info->options[i]);
        }
    }
    return EXIT_SUCCESS;
}
