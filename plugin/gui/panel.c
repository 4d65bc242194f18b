// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/panel.h"

#include <math.h>

/// What the host reports this soon after opening happened before it.
static const double CATCH_UP_SECONDS = 0.5;

void panel_init(Panel* panel, PanelHost host, uint32_t channels)
{
    panel->host = host;
    panel->channels = channels;
    panel->hover = (Target){PART_NONE, NO_OPTION};
    panel->focus = panel->hinted = PART_NONE;
    panel->controls = controls_initial();
    panel->notice = NOTICE_WAITING;
    panel->main_meter = panel->vocal_meter =
        (Meter){.level = METER_FLOOR_DB, .held = METER_FLOOR_DB};
    spectrogram_init(&panel->spectrogram);
    panel_resize(panel, LAYOUT_WIDTH, LAYOUT_HEIGHT);
}

void panel_resize(Panel* panel, int width, int height)
{
    panel->layout = layout_for(width, height);
    panel->damage = DAMAGE_ALL;
}

static void damage(Panel* panel, Part part)
{
    panel->damage |= DAMAGE_OF(part_info(part)->kind == KIND_EDGE ? PART_DISPLAY : part);
}

static bool shows(Part part, UnsingControl control)
{
    const PartInfo* info = part_info(part);
    const bool gain = control == UNSING_BACKING_GAIN || control == UNSING_VOCAL_GAIN;
    if (part == PART_METERS) {
        return gain || control == UNSING_ENABLED; // In its colour
    }
    if (info->kind == KIND_MIX) {
        return gain;
    }
    return info->kind != KIND_READOUT && info->dial.control == control;
}

bool panel_set_control(Panel* panel, UnsingControl control, float value)
{
    if (!controls_set(&panel->controls, control, value)) {
        return false;
    }
    for (Part part = 0; part < PART_COUNT; ++part) {
        if (shows(part, control)) {
            damage(panel, part);
        }
    }
    return true;
}

void panel_set_hover(Panel* panel, Target target)
{
    if (target.part == panel->hover.part && target.option == panel->hover.option) {
        return;
    }
    const Part changed[] = {panel->hover.part, target.part};
    for (int i = 0; i < 2; ++i) {
        if (part_info(changed[i])->kind != KIND_READOUT) {
            damage(panel, changed[i]);
        }
    }
    damage(panel, PART_HINT);
    panel->hover = target;
    panel->hinted = target.part;
}

void panel_set_entry(Panel* panel, Entry entry, Text typed)
{
    panel->entry = entry;
    panel->typed = typed;
    if (panel->focus != PART_NONE) {
        damage(panel, panel->focus);
        damage(panel, PART_HINT);
    }
}

void panel_set_focus(Panel* panel, Part part)
{
    panel_set_entry(panel, ENTRY_CLOSED, (Text){""});
    panel->focus = part;
    panel->hinted = part == PART_NONE ? panel->hover.part : part;
    if (part != PART_NONE) {
        damage(panel, part);
    }
    damage(panel, PART_HINT);
}

static void set_reading(Panel* panel, Part part, float* reading, float value)
{
    if (isfinite(value) && value >= 0.0f && value != *reading) {
        *reading = value;
        damage(panel, part);
    }
}

void panel_set_rate(Panel* panel, float hz)
{
    set_reading(panel, PART_LATENCY, &panel->rate, hz);
}

void panel_set_latency(Panel* panel, float frames)
{
    set_reading(panel, PART_LATENCY, &panel->latency, frames);
}

void panel_set_load(Panel* panel, float percent)
{
    set_reading(panel, PART_STATUS, &panel->load, roundf(percent));
}

void panel_set_late(Panel* panel, float blocks)
{
    const float before = panel->late;
    set_reading(panel, PART_STATUS, &panel->late, blocks);
    if (panel->late > before && panel->age > CATCH_UP_SECONDS) {
        panel->warning_left = PANEL_WARNING_SECONDS;
    }
}

void panel_add_column(Panel* panel, const ProtocolColumn* column)
{
    panel_set_rate(panel, column->rate);
    panel_set_latency(panel, column->latency);
    if (spectrogram_add(&panel->spectrogram, column)) {
        damage(panel, PART_DISPLAY);
    }
    const bool main_rose = meter_rise(&panel->main_meter, column->backing_peak);
    const bool vocal_rose = meter_rise(&panel->vocal_meter, column->vocal_peak);
    if (main_rose || vocal_rose) {
        damage(panel, PART_METERS);
    }
}

static Notice due_notice(const Panel* panel)
{
    if (panel_value(panel, PART_POWER) == 0.0f) {
        return NOTICE_BYPASSED;
    }
    if (panel->warning_left > 0.0) {
        return NOTICE_LATE;
    }
    return panel->spectrogram.lit > 0 ? NOTICE_NONE : NOTICE_WAITING;
}

void panel_advance(Panel* panel, double seconds)
{
    panel->age += seconds;
    panel->warning_left = fmax(0.0, panel->warning_left - seconds);
    const bool main_fell = meter_fall(&panel->main_meter, seconds);
    const bool vocal_fell = meter_fall(&panel->vocal_meter, seconds);
    if (main_fell || vocal_fell) {
        damage(panel, PART_METERS);
    }
    if (due_notice(panel) != panel->notice) {
        panel->notice = due_notice(panel);
        damage(panel, PART_DISPLAY);
    }
}

float panel_value(const Panel* panel, Part part)
{
    return panel->controls.values[part_info(part)->dial.control];
}

int panel_option(const Panel* panel, Part part)
{
    if (part_info(part)->kind != KIND_MIX) {
        return (int)panel_value(panel, part);
    }
    for (int option = 0; option < PART_OPTIONS; ++option) {
        if (panel_value(panel, PART_BACKING_GAIN) == part_mix_gain(option, UNSING_BACKING_GAIN) &&
            panel_value(panel, PART_VOCAL_GAIN) == part_mix_gain(option, UNSING_VOCAL_GAIN)) {
            return option;
        }
    }
    return NO_OPTION;
}

bool panel_offers(const Panel* panel, Part part)
{
    return part != PART_FOCUS || panel->channels > 1;
}
