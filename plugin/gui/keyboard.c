// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/keyboard.h"

#include "gui/edit.h"

#include <string.h>

enum { LONGEST_ENTRY = 12 };

static void move_focus(Panel* panel, bool backwards)
{
    Part part = panel->focus;
    if (part == PART_NONE) {
        part = backwards ? 0 : PART_FOCUSABLE_COUNT - 1;
    }
    do {
        part = (part + (backwards ? PART_FOCUSABLE_COUNT - 1 : 1)) % PART_FOCUSABLE_COUNT;
    } while (!panel_offers(panel, part));
    panel_set_focus(panel, part);
}

// Text that is no value stays, to be corrected. Returns whether the entry is closed.
static bool commit_entry(Panel* panel)
{
    const Dial dial = part_info(panel->focus)->dial;
    const Text text = panel->typed;
    float value = 0.0f;
    if (dial_parse(dial, text.chars, &value)) {
        edit_set(panel, dial.control, value);
    } else if (text.chars[0] != '\0') {
        panel_set_entry(panel, ENTRY_REFUSED, text);
        return false;
    }
    panel_set_entry(panel, ENTRY_CLOSED, (Text){""});
    return true;
}

static void handle_entry(Panel* panel, const KeyEvent* event)
{
    Text text = panel->typed;
    const size_t length = strlen(text.chars);
    if (event->key == KEY_CHARACTER && length < LONGEST_ENTRY) {
        panel_set_entry(panel, ENTRY_OPEN, text_format("%s%c", text.chars, event->character));
    } else if (event->key == KEY_BACKSPACE && length > 0) {
        text.chars[length - 1] = '\0';
        panel_set_entry(panel, ENTRY_OPEN, text);
    } else if (event->key == KEY_ESCAPE) {
        panel_set_entry(panel, ENTRY_CLOSED, (Text){""});
    } else if (event->key == KEY_ENTER || event->key == KEY_TAB) {
        const bool closed = commit_entry(panel);
        if (closed && event->key == KEY_TAB) {
            move_focus(panel, event->shift);
        }
    }
}

// Only what can begin a number opens an entry, so letters and the space bar stay the host's.
static bool handle_knob(Panel* panel, const KeyEvent* event)
{
    const UnsingControl control = part_info(panel->focus)->dial.control;
    const UnsingControlInfo* range = unsing_control_info(control);
    const Key key = event->key;
    if (key == KEY_UP || key == KEY_RIGHT || key == KEY_DOWN || key == KEY_LEFT) {
        edit_step(panel, panel->focus, key == KEY_UP || key == KEY_RIGHT ? 1 : -1, event->shift);
    } else if (key == KEY_HOME || key == KEY_END) {
        edit_set(panel, control, key == KEY_HOME ? range->minimum : range->maximum);
    } else if (key == KEY_ENTER) {
        panel_set_entry(panel, ENTRY_OPEN, (Text){""});
    } else if (key == KEY_CHARACTER && strchr("0123456789+-.,", event->character)) {
        panel_set_entry(panel, ENTRY_OPEN, text_format("%c", event->character));
    } else {
        return false;
    }
    return true;
}

static bool handle_options(Panel* panel, Key key)
{
    const Part part = panel->focus;
    const int option = panel_option(panel, part);
    if (key == KEY_DOWN || key == KEY_RIGHT) {
        edit_choose(panel, part, option + 1);
    } else if (key == KEY_UP || key == KEY_LEFT) {
        edit_choose(panel, part, option == NO_OPTION ? 0 : option - 1);
    } else if (key == KEY_HOME || key == KEY_END) {
        edit_choose(panel, part, key == KEY_HOME ? 0 : part_option_count(part) - 1);
    } else {
        return false;
    }
    return true;
}

static bool handle_switch(Panel* panel, const KeyEvent* event)
{
    const Key key = event->key;
    if (key == KEY_ENTER || (key == KEY_CHARACTER && event->character == ' ')) {
        edit_toggle(panel, panel->focus);
    } else if (key == KEY_UP || key == KEY_RIGHT || key == KEY_DOWN || key == KEY_LEFT) {
        edit_set(panel, part_info(panel->focus)->dial.control,
                 key == KEY_UP || key == KEY_RIGHT ? 1.0f : 0.0f);
    } else {
        return false;
    }
    return true;
}

bool keyboard_handle(Panel* panel, const KeyEvent* event)
{
    const PartKind kind = part_info(panel->focus)->kind;
    if (panel->entry != ENTRY_CLOSED) {
        handle_entry(panel, event);
    } else if (event->key == KEY_TAB) {
        move_focus(panel, event->shift);
    } else if (panel->focus == PART_NONE) {
        return false;
    } else if (event->key == KEY_ESCAPE) {
        panel_set_focus(panel, PART_NONE);
    } else if (event->key == KEY_DELETE) {
        edit_reset(panel, panel->focus);
    } else if (kind == KIND_KNOB) {
        return handle_knob(panel, event);
    } else {
        return kind == KIND_SWITCH ? handle_switch(panel, event)
                                   : handle_options(panel, event->key);
    }
    return true;
}
