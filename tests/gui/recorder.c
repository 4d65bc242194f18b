// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/recorder.h"

#include "support/check.h"

#include <lv2/atom/atom.h>

static PortId id_of(const Recorder* recorder, uint32_t index)
{
    const uint32_t id = index - audio_port_count(recorder->variant);
    assert_true(id < PORT_COUNT);
    return id;
}

static void touch(LV2UI_Feature_Handle handle, uint32_t index, bool grabbed)
{
    Recorder* recorder = handle;
    bool* held = &recorder->held[id_of(recorder, index)];
    assert_true(*held != grabbed);
    *held = grabbed;
}

void recorder_init(Recorder* recorder, const Variant* variant)
{
    *recorder = (Recorder){.variant = variant, .touch = {recorder, touch}};
    offer_init(&recorder->offer);
    for (PortId id = 0; id < PORT_COUNT; ++id) {
        recorder->values[id] = port_info(id)->initial;
    }
}

void recorder_destroy(Recorder* recorder)
{
    offer_destroy(&recorder->offer);
}

void recorder_write(LV2UI_Controller controller, uint32_t index, uint32_t size, uint32_t format,
                    const void* buffer)
{
    Recorder* recorder = controller;
    const PortId id = id_of(recorder, index);
    if (id == PORT_CONTROL) {
        const LV2_Atom* atom = buffer;
        assert_int_equal(format, offer_map(&recorder->offer, LV2_ATOM__eventTransfer));
        assert_int_equal(atom->type, offer_map(&recorder->offer, UNSING_WATCH_URI));
        assert_int_equal(size, sizeof *atom + atom->size);
        assert_int_not_equal(atom->size, 0);
        ++recorder->watches;
        return;
    }
    assert_true(port_is_control_input(id) && format == 0 && size == sizeof(float));
    assert_true(recorder->held[id]);
    recorder->values[id] = *(const float*)buffer;
    assert_between(recorder->values[id], port_info(id)->minimum, port_info(id)->maximum);
    ++recorder->writes;
}
