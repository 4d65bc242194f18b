// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/edit.h"

void edit_held(Panel* panel, UnsingControl control, float value)
{
    if (panel_set_control(panel, control, value)) {
        panel->host.write(panel->host.handle, control, panel->controls.values[control]);
    }
}

void edit_set(Panel* panel, UnsingControl control, float value)
{
    panel->host.touch(panel->host.handle, control, true);
    edit_held(panel, control, value);
    panel->host.touch(panel->host.handle, control, false);
}

void edit_choose(Panel* panel, Part part, int option)
{
    if (option < 0 || option >= part_option_count(part)) {
        return;
    }
    if (part_info(part)->kind == KIND_MIX) {
        edit_set(panel, UNSING_BACKING_GAIN, part_mix_gain(option, UNSING_BACKING_GAIN));
        edit_set(panel, UNSING_VOCAL_GAIN, part_mix_gain(option, UNSING_VOCAL_GAIN));
    } else {
        edit_set(panel, part_info(part)->dial.control, (float)option);
    }
}

void edit_step(Panel* panel, Part part, int direction, bool fine)
{
    const Dial dial = part_info(part)->dial;
    edit_set(panel, dial.control, dial_step(dial, panel_value(panel, part), direction, fine));
}

void edit_reset(Panel* panel, Part part)
{
    const PartInfo* info = part_info(part);
    if (info->kind == KIND_MIX) {
        edit_choose(panel, part, 0);
    } else {
        edit_set(panel, info->dial.control, unsing_control_info(info->dial.control)->initial);
    }
}

void edit_toggle(Panel* panel, Part part)
{
    edit_set(panel, part_info(part)->dial.control, 1.0f - panel_value(panel, part));
}
