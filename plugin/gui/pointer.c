// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/pointer.h"

#include "gui/edit.h"

#include <math.h>

static const double DOUBLE_CLICK_SECONDS = 0.4;
static const double DOUBLE_CLICK_REACH = 4.0; ///< Points
static const double EDGE_REACH = 7.0;         ///< Points on each side of the line
static const double FINE_SPEED = 0.1;

static Part edge_at(const Panel* panel, Point point)
{
    const Layout* layout = &panel->layout;
    Part nearest = PART_NONE;
    double least = EDGE_REACH;
    for (Part edge = PART_LOW_EDGE; edge <= PART_HIGH_EDGE; ++edge) {
        const double hz = (double)panel_value(panel, edge);
        if (box_contains(layout_handle(layout, edge, hz), point)) {
            return edge;
        }
        const double distance = fabs(point.y - layout_hz_to_y(layout, hz));
        if (distance < least) {
            least = distance;
            nearest = edge;
        }
    }
    return nearest;
}

static int option_at(const Layout* layout, Part part, Point point)
{
    for (int option = 0; option < part_option_count(part); ++option) {
        if (box_contains(layout_option(layout, part, option), point)) {
            return option;
        }
    }
    return NO_OPTION;
}

static Target target_at(const Panel* panel, Point point)
{
    for (Part part = 0; part < PART_COUNT; ++part) {
        if (box_contains(panel->layout.parts[part], point) &&
            (part_info(part)->kind != KIND_EDGE || edge_at(panel, point) == part)) {
            return (Target){part, option_at(&panel->layout, part, point)};
        }
    }
    return (Target){PART_NONE, NO_OPTION};
}

static bool near_click(const Pointer* pointer, Point point)
{
    return hypot(point.x - pointer->click.x, point.y - pointer->click.y) <= DOUBLE_CLICK_REACH;
}

/// Starts a drag, or resets the control on the second click of two.
static void grab(Pointer* pointer, Panel* panel, Point point, double time)
{
    const Dial dial = part_info(panel->hover.part)->dial;
    if (pointer->clicked && near_click(pointer, point) &&
        fabs(time - pointer->click_time) <= DOUBLE_CLICK_SECONDS) {
        pointer->clicked = false;
        edit_reset(panel, panel->hover.part);
        return;
    }
    *pointer = (Pointer){.dragging = true,
                         .last = point,
                         .position = dial_position(dial, panel->controls.values[dial.control]),
                         .clicked = true,
                         .click = point,
                         .click_time = time};
    panel->host.touch(panel->host.handle, dial.control, true);
}

// A click anywhere but on a control leaves the keys to the host.
static Part focus_for(const Panel* panel, Part clicked)
{
    if (part_info(clicked)->kind == KIND_EDGE) {
        return clicked == PART_LOW_EDGE ? PART_LOW_CUT : PART_HIGH_CUT;
    }
    return clicked < PART_FOCUSABLE_COUNT && panel_offers(panel, clicked) ? clicked : PART_NONE;
}

static void press(Pointer* pointer, Panel* panel, Point point, double time)
{
    const Part part = panel->hover.part;
    const PartInfo* info = part_info(part);
    if (info->kind == KIND_KNOB || info->kind == KIND_EDGE) {
        grab(pointer, panel, point, time);
    } else if (info->kind == KIND_SWITCH) {
        edit_toggle(panel, part);
    } else {
        edit_choose(panel, part, panel->hover.option);
    }
}

static void turn_wheel(Panel* panel, int direction, bool fine)
{
    const Part part = panel->hover.part;
    const PartInfo* info = part_info(part);
    if (info->kind == KIND_KNOB || info->kind == KIND_EDGE) {
        edit_step(panel, part, direction, fine);
    } else if (info->kind == KIND_CHOICE) {
        // Up means right in a row of buttons, and towards the first in a stack.
        edit_choose(panel, part,
                    panel_option(panel, part) + (part == PART_MODE ? 1 : -1) * direction);
    }
}

static void drag(Pointer* pointer, Panel* panel, Point point, bool fine)
{
    const PartInfo* info = part_info(panel->hover.part);
    const double speed = fine ? FINE_SPEED : 1.0;
    const double up = speed * (pointer->last.y - point.y);
    const double right = speed * (point.x - pointer->last.x);
    if (info->kind == KIND_EDGE) {
        // Left unclamped, so that the line stays under a pointer that overshoots and returns.
        const UnsingControlInfo* range = unsing_control_info(info->dial.control);
        const double octaves = log2((double)(range->maximum / range->minimum));
        pointer->position += up / (octaves * layout_octave(&panel->layout));
    } else {
        const double turned = pointer->position + (up + right) / POINTER_KNOB_TRAVEL;
        pointer->position = fmin(fmax(turned, 0.0), 1.0);
    }
    pointer->last = point;
    pointer->clicked = pointer->clicked && near_click(pointer, point);
    if (up != 0.0 || right != 0.0) {
        edit_held(panel, info->dial.control, dial_value(info->dial, pointer->position));
    }
}

void pointer_handle(Pointer* pointer, Panel* panel, const PointerEvent* event)
{
    const PointerAction action = event->action;
    const Point point = {event->pixel.x / panel->layout.zoom, event->pixel.y / panel->layout.zoom};
    if (pointer->dragging && (action == POINTER_RELEASE || action == POINTER_CANCEL)) {
        pointer->dragging = false;
        panel->host.touch(panel->host.handle, part_info(panel->hover.part)->dial.control, false);
    }
    if (pointer->dragging) {
        if (action == POINTER_MOVE) {
            drag(pointer, panel, point, event->fine);
        }
        return;
    }

    const bool gone = action == POINTER_LEAVE || action == POINTER_CANCEL;
    const bool wheel = action == POINTER_WHEEL_UP || action == POINTER_WHEEL_DOWN;
    // An edge moves from under the wheel, and keeps it until the pointer itself moves.
    if (!wheel || part_info(panel->hover.part)->kind != KIND_EDGE) {
        panel_set_hover(panel, gone ? (Target){PART_NONE, NO_OPTION} : target_at(panel, point));
    }
    if (action == POINTER_PRESS) {
        panel_set_focus(panel, focus_for(panel, panel->hover.part));
    }
    if (!panel_offers(panel, panel->hover.part)) {
        return;
    }
    if (action == POINTER_PRESS) {
        press(pointer, panel, point, event->time);
    } else if (wheel) {
        turn_wheel(panel, action == POINTER_WHEEL_UP ? 1 : -1, event->fine);
    }
}
