// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/model.h"

#include <math.h>
#include <stddef.h>

/// What the host reports this soon after opening happened before it.
static const double CATCH_UP_SECONDS = 0.5;

// The lamp has two thresholds, so that it does not flicker.
static const float RECOGNISED_FROM = 0.15f;
static const float RECOGNISED_UNTIL = 0.07f;

/// Without a column for this long, the host has stopped running the plugin.
static const double STOPPED_SECONDS = 3.0;

void model_start(Model* model, uint32_t channels)
{
    model->channels = channels;
    model->hover = (Hit){WIDGET_NONE, NO_OPTION};
    model->focus = model->hinted = WIDGET_NONE;
    model->controls = controls_initial();
    model->notice = NOTICE_WAITING;
    model->main_meter = model->vocal_meter =
        (Meter){.level = METER_FLOOR_DB, .held = METER_FLOOR_DB};
    spectrogram_init(&model->spectrogram);
    model_resize(model, LAYOUT_WIDTH, LAYOUT_HEIGHT);
}

void model_resize(Model* model, int width, int height)
{
    model->width = width;
    model->height = height;
    model->layout = layout_for(width, height, model->unfolded);
    model->damage = DAMAGE_ALL;
}

void model_set_unfolded(Model* model, bool unfolded)
{
    if (unfolded != model->unfolded) {
        model->unfolded = unfolded;
        model_resize(model, model->width, model->height);
    }
}

static void damage(Model* model, Widget widget)
{
    model->damage |= DAMAGE_OF(widget_kind(widget) == KIND_EDGE ? WIDGET_DISPLAY : widget);
}

/// The cuts are left out, since the display shows them.
static bool counts_on_badge(Widget widget)
{
    return widget_is_advanced(widget) && widget != WIDGET_LOW_CUT && widget != WIDGET_HIGH_CUT;
}

static void damage_control(Model* model, UnsingControl control)
{
    for (Widget widget = 0; widget < WIDGET_COUNT; ++widget) {
        if (widget != WIDGET_PRESET && widget_sets(widget, control)) {
            damage(model, widget);
            if (counts_on_badge(widget)) {
                damage(model, WIDGET_ADVANCED);
                damage(model, WIDGET_HINT);
            }
        }
    }
    if (CONTROL_TABLE[control].sets_latency) {
        damage(model, WIDGET_LATENCY);
    }
    if (widget_sets(WIDGET_LISTEN, control) || control == UNSING_ENABLED) {
        damage(model, WIDGET_METERS); // They decide its colour
    }
}

static Damage offered_widgets(const Model* model)
{
    Damage offered = 0;
    for (Widget widget = 0; widget < WIDGET_COUNT; ++widget) {
        offered |= model_offers(model, widget) ? DAMAGE_OF(widget) : 0;
    }
    return offered;
}

bool model_set_control(Model* model, UnsingControl control, float value)
{
    const int preset = model_option(model, WIDGET_PRESET);
    const Damage offered = offered_widgets(model);
    if (!controls_set(&model->controls, control, value)) {
        return false;
    }
    damage_control(model, control);
    const Damage greyed_or_not = offered ^ offered_widgets(model);
    model->damage |= greyed_or_not ? greyed_or_not | DAMAGE_OF(WIDGET_HINT) : 0;
    if (!model_offers(model, model->focus)) {
        model_set_focus(model, WIDGET_NONE);
    }
    if (model_option(model, WIDGET_PRESET) != preset) {
        damage(model, WIDGET_PRESET);
        damage(model, WIDGET_HINT);
    }
    return true;
}

void model_set_hover(Model* model, Hit hit)
{
    if (hit.widget == model->hover.widget && hit.option == model->hover.option) {
        return;
    }
    const Widget changed[] = {model->hover.widget, hit.widget};
    for (int i = 0; i < 2; ++i) {
        if (widget_kind(changed[i]) != KIND_READOUT) {
            damage(model, changed[i]);
        }
    }
    damage(model, WIDGET_HINT);
    model->hover = hit;
    model->hinted = hit.widget;
}

void model_set_entry(Model* model, Entry entry, Text typed)
{
    model->entry = entry;
    model->typed = typed;
    if (model->focus != WIDGET_NONE) {
        damage(model, model->focus);
        damage(model, WIDGET_HINT);
    }
}

void model_set_focus(Model* model, Widget widget)
{
    model_set_entry(model, ENTRY_CLOSED, (Text){""});
    model->focus = widget;
    model->hinted = widget == WIDGET_NONE ? model->hover.widget : widget;
    if (widget != WIDGET_NONE) {
        damage(model, widget);
    }
    damage(model, WIDGET_HINT);
}

static void set_reading(Model* model, Widget widget, float* reading, float value)
{
    if (isfinite(value) && value >= 0.0f && value != *reading) {
        *reading = value;
        damage(model, widget);
    }
}

void model_set_rate(Model* model, float hz)
{
    set_reading(model, WIDGET_LATENCY, &model->rate, hz);
}

void model_set_latency(Model* model, float frames)
{
    set_reading(model, WIDGET_LATENCY, &model->latency, frames);
}

void model_set_load(Model* model, float percent)
{
    set_reading(model, WIDGET_STATUS, &model->load, roundf(percent));
}

void model_set_late(Model* model, float blocks)
{
    const float before = model->late;
    set_reading(model, WIDGET_STATUS, &model->late, blocks);
    if (model->late > before && model->age > CATCH_UP_SECONDS) {
        model->warning_left = MODEL_WARNING_SECONDS;
    }
}

static void set_recognised(Model* model, bool recognised)
{
    if (recognised != model->recognised) {
        model->recognised = recognised;
        damage(model, WIDGET_REPEATS);
    }
}

void model_add_column(Model* model, const Column* column)
{
    model_set_rate(model, column->rate);
    model_set_latency(model, column->latency);
    if (spectrogram_add(&model->spectrogram, column)) {
        damage(model, WIDGET_DISPLAY);
    }
    model->last_column = model->age;
    set_recognised(model,
                   column->recognition > (model->recognised ? RECOGNISED_UNTIL : RECOGNISED_FROM));
    const bool main_rose = meter_rise(&model->main_meter, column->backing_peak);
    const bool vocal_rose = meter_rise(&model->vocal_meter, column->vocal_peak);
    if (main_rose || vocal_rose) {
        damage(model, WIDGET_METERS);
    }
}

static Notice due_notice(const Model* model)
{
    if (model_value(model, WIDGET_POWER) == 0.0f) {
        return NOTICE_BYPASSED;
    }
    if (model->warning_left > 0.0) {
        return NOTICE_LATE;
    }
    return model->spectrogram.started ? NOTICE_NONE : NOTICE_WAITING;
}

void model_advance(Model* model, double seconds)
{
    model->age += seconds;
    model->warning_left = fmax(0.0, model->warning_left - seconds);
    set_recognised(model, model->recognised && model->age - model->last_column < STOPPED_SECONDS);
    const bool main_fell = meter_fall(&model->main_meter, seconds);
    const bool vocal_fell = meter_fall(&model->vocal_meter, seconds);
    if (main_fell || vocal_fell) {
        damage(model, WIDGET_METERS);
    }
    if (due_notice(model) != model->notice) {
        model->notice = due_notice(model);
        damage(model, WIDGET_DISPLAY);
    }
}

float model_value(const Model* model, Widget widget)
{
    return model->controls.values[widget_control(widget)];
}

static bool option_holds(const Model* model, Widget widget, int option)
{
    for (UnsingControl control = 0; unsing_control_info(control); ++control) {
        if (widget_sets(widget, control) &&
            model->controls.values[control] != widget_option_value(widget, option, control)) {
            return false;
        }
    }
    return true;
}

int model_option(const Model* model, Widget widget)
{
    for (int option = 0; option < widget_option_count(widget); ++option) {
        if (option_holds(model, widget, option)) {
            return option;
        }
    }
    return NO_OPTION;
}

static const char* why_unused(const Model* model, Widget widget)
{
    return widget_has_control(widget)
               ? controls_why_unused(&model->controls, widget_control(widget), model->channels)
               : NULL;
}

bool model_shows(const Model* model, Widget widget)
{
    if (widget_is_advanced(widget)) {
        return model->unfolded;
    }
    return widget != WIDGET_LIVE_DELAY || !why_unused(model, widget);
}

bool model_offers(const Model* model, Widget widget)
{
    return model_shows(model, widget) && !why_unused(model, widget);
}

static bool is_advanced_change(const Model* model, Widget widget)
{
    return counts_on_badge(widget) &&
           model_value(model, widget) != CONTROL_TABLE[widget_control(widget)].info.initial;
}

int model_advanced_changes(const Model* model)
{
    int count = 0;
    for (Widget widget = 0; widget < WIDGET_COUNT; ++widget) {
        count += is_advanced_change(model, widget);
    }
    return count;
}

static Text advanced_changes_text(const Model* model)
{
    Text text = {"Changed from the default"};
    const char* separator = ":";
    for (Widget widget = 0; widget < WIDGET_COUNT; ++widget) {
        if (is_advanced_change(model, widget)) {
            const Text value = value_text(widget_control(widget), model_value(model, widget));
            text =
                text_format("%s%s %s %s", text.chars, separator, widget_name(widget), value.chars);
            separator = ",";
        }
    }
    return text;
}

Text model_hint(const Model* model)
{
    const Widget widget = model->hinted;
    if (model->entry == ENTRY_OPEN) {
        return (Text){"Type a value and press Enter, or Escape to leave it as it was."};
    }
    if (model->entry == ENTRY_REFUSED) {
        return (Text){"That is no value for this control. Type a number, or press Escape."};
    }
    if (widget == WIDGET_ADVANCED && model_advanced_changes(model) > 0) {
        return advanced_changes_text(model);
    }
    if (widget == WIDGET_PRESET) {
        const int option =
            model->hover.widget == widget ? model->hover.option : model_option(model, widget);
        if (option != NO_OPTION) {
            return text_format("%s", PRESET_TABLE[JOBS[option].preset].comment);
        }
    }
    const char* why = why_unused(model, widget);
    return why ? text_format("%s has no effect %s.", widget_name(widget), why)
               : text_format("%s", widget_help(widget));
}
