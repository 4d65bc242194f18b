// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/input.h"

#include <math.h>
#include <string.h>

static const double DOUBLE_CLICK_SECONDS = 0.4;
static const double DOUBLE_CLICK_REACH = 4.0; ///< Points
static const double EDGE_REACH = 7.0;         ///< Points on each side of the line
static const double FINE_SPEED = 0.1;

enum { LONGEST_ENTRY = 12 };

static void touch(const Input* input, UnsingControl control, bool held)
{
    input->host.touch(input->host.handle, control, held);
}

static void set_held(Input* input, UnsingControl control, float value)
{
    if (model_set_control(input->model, control, value)) {
        input->host.write(input->host.handle, control, input->model->controls.values[control]);
    }
}

// A whole gesture in one step.
static void set(Input* input, UnsingControl control, float value)
{
    touch(input, control, true);
    set_held(input, control, value);
    touch(input, control, false);
}

// An option that the widget does not have is ignored.
static void choose(Input* input, Widget widget, int option)
{
    if (option < 0 || option >= widget_option_count(widget)) {
        return;
    }
    for (UnsingControl control = 0; unsing_control_info(control); ++control) {
        if (widget_sets(widget, control)) {
            set(input, control, widget_option_value(widget, option, control));
        }
    }
}

static void reset(Input* input, Widget widget)
{
    for (UnsingControl control = 0; unsing_control_info(control); ++control) {
        if (widget_sets(widget, control)) {
            set(input, control, CONTROL_TABLE[control].info.initial);
        }
    }
}

static void step(Input* input, Widget widget, int direction, bool fine)
{
    const UnsingControl control = widget_control(widget);
    set(input, control, control_step(control, model_value(input->model, widget), direction, fine));
}

static void switch_to(Input* input, Widget widget, bool on)
{
    if (widget_kind(widget) == KIND_FOLD) {
        model_set_unfolded(input->model, on);
    } else {
        set(input, widget_control(widget), on ? 1.0f : 0.0f);
    }
}

static void toggle(Input* input, Widget widget)
{
    const Model* model = input->model;
    const bool on =
        widget_kind(widget) == KIND_FOLD ? model->unfolded : model_value(model, widget) > 0.0f;
    switch_to(input, widget, !on);
}

// The edges have their knobs for the keyboard.
static bool takes_focus(const Model* model, Widget widget)
{
    const WidgetKind kind = widget_kind(widget);
    return kind != KIND_READOUT && kind != KIND_EDGE && model_offers(model, widget);
}

static Widget edge_at(const Model* model, Point point)
{
    const Layout* layout = &model->layout;
    Widget nearest = WIDGET_NONE;
    double least = EDGE_REACH;
    for (Widget edge = WIDGET_LOW_EDGE; edge <= WIDGET_HIGH_EDGE; ++edge) {
        const double hz = (double)model_value(model, edge);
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

static int option_at(const Layout* layout, Widget widget, Point point)
{
    for (int option = 0; option < widget_option_count(widget); ++option) {
        if (box_contains(layout_option(layout, widget, option), point)) {
            return option;
        }
    }
    return NO_OPTION;
}

static Hit hit_at(const Model* model, Point point)
{
    for (Widget widget = 0; widget < WIDGET_COUNT; ++widget) {
        if (model_shows(model, widget) && box_contains(model->layout.widgets[widget], point) &&
            (widget_kind(widget) != KIND_EDGE || edge_at(model, point) == widget)) {
            return (Hit){widget, option_at(&model->layout, widget, point)};
        }
    }
    return (Hit){WIDGET_NONE, NO_OPTION};
}

static bool near_click(const Input* input, Point point)
{
    return hypot(point.x - input->click.x, point.y - input->click.y) <= DOUBLE_CLICK_REACH;
}

// Starts a drag, or resets the control on the second click of two.
static void grab(Input* input, Widget widget, Point point, double time)
{
    if (input->clicked && near_click(input, point) &&
        fabs(time - input->click_time) <= DOUBLE_CLICK_SECONDS) {
        input->clicked = false;
        reset(input, widget);
        return;
    }
    input->dragging = input->clicked = true;
    input->last = input->click = point;
    input->click_time = time;
    input->position = control_position(widget_control(widget), model_value(input->model, widget));
    touch(input, widget_control(widget), true);
}

static void drag(Input* input, Point point, bool fine)
{
    const Model* model = input->model;
    const UnsingControl control = widget_control(model->hover.widget);
    const double speed = fine ? FINE_SPEED : 1.0;
    const double up = speed * (input->last.y - point.y);
    const double right = speed * (point.x - input->last.x);
    if (widget_kind(model->hover.widget) == KIND_EDGE) {
        // Left unclamped, so that the line stays under a pointer that overshoots and returns.
        const UnsingControlInfo* range = unsing_control_info(control);
        const double octaves = log2((double)(range->maximum / range->minimum));
        input->position += up / (octaves * layout_octave(&model->layout));
    } else {
        const double turned = input->position + (up + right) / INPUT_KNOB_TRAVEL;
        input->position = fmin(fmax(turned, 0.0), 1.0);
    }
    input->last = point;
    input->clicked = input->clicked && near_click(input, point);
    if (up != 0.0 || right != 0.0) {
        set_held(input, control, control_at_position(control, input->position));
    }
}

// A click anywhere but on a control leaves the keys to the host.
static Widget focus_for(const Model* model, Widget clicked)
{
    if (widget_kind(clicked) == KIND_EDGE) {
        clicked = clicked == WIDGET_LOW_EDGE ? WIDGET_LOW_CUT : WIDGET_HIGH_CUT;
    }
    return takes_focus(model, clicked) ? clicked : WIDGET_NONE;
}

static void press(Input* input, Hit hit, Point point, double time)
{
    const WidgetKind kind = widget_kind(hit.widget);
    if (kind == KIND_KNOB || kind == KIND_EDGE) {
        grab(input, hit.widget, point, time);
    } else if (kind == KIND_SWITCH || kind == KIND_FOLD) {
        toggle(input, hit.widget);
    } else {
        choose(input, hit.widget, hit.option);
    }
}

// Macros ignore the wheel, since a stray turn would lose several settings.
static void turn_wheel(Input* input, Widget widget, int direction, bool fine)
{
    const WidgetKind kind = widget_kind(widget);
    if (kind == KIND_KNOB || kind == KIND_EDGE) {
        step(input, widget, direction, fine);
    } else if (kind == KIND_CHOICE) { // Up is towards its first button
        choose(input, widget, model_option(input->model, widget) - direction);
    }
}

static void handle_pointer(Input* input, const Event* event)
{
    Model* model = input->model;
    const EventType type = event->type;
    const Point point = {event->x / model->layout.zoom, event->y / model->layout.zoom};
    const bool missed_release = type == EVENT_MOVE && event->button_up; // Another window took it
    if (input->dragging && (type == EVENT_RELEASE || type == EVENT_CANCEL || missed_release)) {
        input->dragging = false;
        touch(input, widget_control(model->hover.widget), false);
    }
    if (input->dragging) {
        if (type == EVENT_MOVE) {
            drag(input, point, event->shift);
        }
        return;
    }

    const bool gone = type == EVENT_LEAVE || type == EVENT_CANCEL;
    const bool wheel = type == EVENT_WHEEL_UP || type == EVENT_WHEEL_DOWN;
    // An edge moves from under the wheel, and keeps it until the pointer itself moves.
    if (!wheel || widget_kind(model->hover.widget) != KIND_EDGE) {
        model_set_hover(model, gone ? (Hit){WIDGET_NONE, NO_OPTION} : hit_at(model, point));
    }
    if (type == EVENT_PRESS) {
        model_set_focus(model, focus_for(model, model->hover.widget));
    }
    if (!model_offers(model, model->hover.widget)) {
        return;
    }
    if (type == EVENT_PRESS) {
        press(input, model->hover, point, event->time);
    } else if (wheel) {
        turn_wheel(input, model->hover.widget, type == EVENT_WHEEL_UP ? 1 : -1, event->shift);
    }
}

static void move_focus(Model* model, bool backwards)
{
    Widget widget = model->focus;
    do { // WIDGET_NONE lies between the last and the first
        widget = (widget + (backwards ? WIDGET_NONE : 1)) % (WIDGET_NONE + 1);
    } while (!takes_focus(model, widget));
    model_set_focus(model, widget);
}

// Text that is no value stays, to be corrected. Returns whether the entry is closed.
static bool commit_entry(Input* input)
{
    Model* model = input->model;
    const UnsingControl control = widget_control(model->focus);
    const Text text = model->typed;
    float value = 0.0f;
    if (value_parse(control, text.chars, &value)) {
        set(input, control, value);
    } else if (text.chars[0] != '\0') {
        model_set_entry(model, ENTRY_REFUSED, text);
        return false;
    }
    model_set_entry(model, ENTRY_CLOSED, (Text){""});
    return true;
}

static void handle_entry(Input* input, const Event* event)
{
    Model* model = input->model;
    Text text = model->typed;
    const size_t length = strlen(text.chars);
    if (event->key == KEY_CHARACTER && length < LONGEST_ENTRY) {
        model_set_entry(model, ENTRY_OPEN, text_format("%s%c", text.chars, event->character));
    } else if (event->key == KEY_BACKSPACE && length > 0) {
        text.chars[length - 1] = '\0';
        model_set_entry(model, ENTRY_OPEN, text);
    } else if (event->key == KEY_ESCAPE) {
        model_set_entry(model, ENTRY_CLOSED, (Text){""});
    } else if (event->key == KEY_ENTER || event->key == KEY_TAB) {
        const bool closed = commit_entry(input);
        if (closed && event->key == KEY_TAB) {
            move_focus(model, event->shift);
        }
    }
}

// 1 for more, -1 for less, and 0 for a key that is no arrow.
static int arrow_direction(Key key)
{
    return (key == KEY_UP || key == KEY_RIGHT) - (key == KEY_DOWN || key == KEY_LEFT);
}

// Only what can begin a number opens an entry, so letters and the space bar stay the host's.
static bool handle_knob(Input* input, const Event* event)
{
    Model* model = input->model;
    const UnsingControl control = widget_control(model->focus);
    const UnsingControlInfo* range = unsing_control_info(control);
    const Key key = event->key;
    if (arrow_direction(key) != 0) {
        step(input, model->focus, arrow_direction(key), event->shift);
    } else if (key == KEY_HOME || key == KEY_END) {
        set(input, control, key == KEY_HOME ? range->minimum : range->maximum);
    } else if (key == KEY_ENTER) {
        model_set_entry(model, ENTRY_OPEN, (Text){""});
    } else if (key == KEY_CHARACTER && strchr("0123456789+-.,", event->character)) {
        model_set_entry(model, ENTRY_OPEN, text_format("%c", event->character));
    } else {
        return false;
    }
    return true;
}

static bool handle_options(Input* input, Key key)
{
    const Widget widget = input->model->focus;
    const int option = model_option(input->model, widget);
    if (key == KEY_DOWN || key == KEY_RIGHT) {
        choose(input, widget, option + 1);
    } else if (key == KEY_UP || key == KEY_LEFT) {
        choose(input, widget, option == NO_OPTION ? 0 : option - 1);
    } else if (key == KEY_HOME || key == KEY_END) {
        choose(input, widget, key == KEY_HOME ? 0 : widget_option_count(widget) - 1);
    } else {
        return false;
    }
    return true;
}

static bool handle_switch(Input* input, const Event* event)
{
    const Model* model = input->model;
    const Key key = event->key;
    if (key == KEY_ENTER || (key == KEY_CHARACTER && event->character == ' ')) {
        toggle(input, model->focus);
    } else if (arrow_direction(key) != 0) {
        switch_to(input, model->focus, arrow_direction(key) > 0);
    } else {
        return false;
    }
    return true;
}

static bool handle_key(Input* input, const Event* event)
{
    Model* model = input->model;
    const WidgetKind kind = widget_kind(model->focus);
    if (input->dragging) {
        return true; // The control is held, and cannot be touched a second time
    }
    if (model->entry != ENTRY_CLOSED) {
        handle_entry(input, event);
    } else if (event->key == KEY_TAB) {
        move_focus(model, event->shift);
    } else if (model->focus == WIDGET_NONE) {
        return false;
    } else if (event->key == KEY_ESCAPE) {
        model_set_focus(model, WIDGET_NONE);
    } else if (event->key == KEY_DELETE) {
        reset(input, model->focus);
    } else if (kind == KIND_KNOB) {
        return handle_knob(input, event);
    } else if (kind == KIND_SWITCH || kind == KIND_FOLD) {
        return handle_switch(input, event);
    } else {
        return handle_options(input, event->key);
    }
    return true;
}

bool input_handle(Input* input, const Event* event)
{
    if (event->type == EVENT_KEY) {
        return handle_key(input, event);
    }
    if (event->type == EVENT_BLUR) {
        model_set_focus(input->model, WIDGET_NONE);
    } else {
        handle_pointer(input, event);
    }
    return true;
}
