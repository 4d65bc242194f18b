// SPDX-License-Identifier: GPL-3.0-or-later

// The LADSPA plugin, in a host that reads its defaults as the header says to.

#include "lv2/guard.h"
#include "support/check.h"
#include "support/measure.h"
#include "support/reference.h"

#include <ladspa.h>

#include <math.h>

enum { RATE = 44100, BLOCK = 1000 };

static float default_of(const LADSPA_PortRangeHint* hint)
{
    double share = 0.0;
    switch (hint->HintDescriptor & LADSPA_HINT_DEFAULT_MASK) {
    case LADSPA_HINT_DEFAULT_0:
        return 0.0f;
    case LADSPA_HINT_DEFAULT_1:
        return 1.0f;
    case LADSPA_HINT_DEFAULT_MINIMUM:
        return hint->LowerBound;
    case LADSPA_HINT_DEFAULT_MAXIMUM:
        return hint->UpperBound;
    case LADSPA_HINT_DEFAULT_LOW:
        share = 0.25;
        break;
    case LADSPA_HINT_DEFAULT_MIDDLE:
        share = 0.5;
        break;
    case LADSPA_HINT_DEFAULT_HIGH:
        share = 0.75;
        break;
    default:
        return NAN;
    }
    const double low = (double)hint->LowerBound;
    const double high = (double)hint->UpperBound;
    return (float)(LADSPA_IS_HINT_LOGARITHMIC(hint->HintDescriptor) ? low * pow(high / low, share)
                                                                    : low + share * (high - low));
}

static unsigned long port_of(uint32_t channels, UnsingControl control)
{
    return 2 * channels + control + (control < UNSING_FREEWHEEL);
}

// Saved projects and command lines hold these. Ports may be added, and none may move.
static void ids_labels_and_ports_stay(void** state)
{
    (void)state;
    static const char* const ports[] = {
        "Input 1",    "Input 2",   "Output 1",   "Output 2", "latency",  "Backing",
        "Vocal",      "Mode",      "Strength",   "Low Cut",  "High Cut", "Sparsity",
        "Iterations", "Render",    "Enabled",    "Focus",    "Target",   "Host Period",
        "Repeats",    "Harmonies", "Live Delay", "Scene",
    };
    assert_int_equal(ladspa_descriptor(0)->UniqueID, 5590529);
    assert_int_equal(ladspa_descriptor(1)->UniqueID, 5590530);
    assert_string_equal(ladspa_descriptor(0)->Label, "unsing_mono");
    assert_string_equal(ladspa_descriptor(1)->Label, "unsing_stereo");
    assert_null(ladspa_descriptor(2));
    assert_string_equal(ladspa_descriptor(0)->PortNames[2], "latency");
    for (size_t i = 0; i < sizeof ports / sizeof *ports; ++i) {
        assert_string_equal(ladspa_descriptor(1)->PortNames[i], ports[i]);
    }
}

static void every_control_has_its_default_and_all_of_its_range(void** state)
{
    (void)state;
    const LADSPA_Descriptor* descriptor = ladspa_descriptor(1);
    assert_int_equal(descriptor->PortCount, 4 + CONTROL_COUNT);
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        const UnsingControlInfo* info = &CONTROL_TABLE[control].info;
        const LADSPA_PortRangeHint* hint = &descriptor->PortRangeHints[port_of(2, control)];
        if (control != UNSING_FREEWHEEL) {
            assert_near(default_of(hint), info->initial, 0);
            assert_near(hint->LowerBound, info->minimum, 0);
            assert_at_least(hint->UpperBound, info->maximum);
        }
    }
}

// The second time is after a new activate(), and in place.
static void assert_plays_twice(uint32_t channels, Controls controls)
{
    Song song = song_new(RATE, channels, 1.0, 1);
    uint32_t expected_latency = 0;
    Song expected = reference_render(&song, &controls, 0, &expected_latency);
    const LADSPA_Descriptor* descriptor = ladspa_descriptor(channels - 1);
    LADSPA_Handle plugin = descriptor->instantiate(descriptor, RATE);
    float latency = 0.0f;
    descriptor->connect_port(plugin, 2UL * channels, &latency);
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        if (control != UNSING_FREEWHEEL) {
            descriptor->connect_port(plugin, port_of(channels, control), &controls.values[control]);
        }
    }
    float** const outputs[] = {song.backing, song.mix};
    for (size_t turn = 0; turn < 2; ++turn) {
        guard_begin();
        descriptor->activate(plugin);
        for (size_t at = 0; at < song.frames; at += BLOCK) {
            for (uint32_t channel = 0; channel < channels; ++channel) {
                descriptor->connect_port(plugin, channel, song.mix[channel] + at);
                descriptor->connect_port(plugin, channels + channel, outputs[turn][channel] + at);
            }
            descriptor->run(plugin, song.frames - at < BLOCK ? song.frames - at : BLOCK);
        }
        assert_string_equal(guard_end(), "nothing");
        assert_near(latency, expected_latency, 0);
        for (uint32_t i = 0; i < channels; ++i) {
            assert_near(measure_difference(outputs[turn][i], expected.backing[i], song.frames), 0,
                        0);
        }
    }
    descriptor->cleanup(plugin);
    song_free(&song);
    song_free(&expected);
}

static void it_plays_as_the_engine_does_without_allocating(void** state)
{
    (void)state;
    Controls controls = controls_initial();
    assert_plays_twice(1, controls);
    controls_set(&controls, UNSING_MODE, UNSING_LIVE);
    controls_set(&controls, UNSING_FOCUS, 10.0f);
    assert_plays_twice(2, controls);
    assert_true(guard_allocations() > 0);
}

static void a_bad_rate_is_refused(void** state)
{
    (void)state;
    const LADSPA_Descriptor* descriptor = ladspa_descriptor(0);
    assert_null(descriptor->instantiate(descriptor, 100));
    descriptor->cleanup(NULL); // As ffmpeg then does
}

static void it_does_not_promise_never_to_wait(void** state)
{
    (void)state;
    assert_false(LADSPA_IS_HARD_RT_CAPABLE(ladspa_descriptor(0)->Properties));
    assert_false(LADSPA_IS_HARD_RT_CAPABLE(ladspa_descriptor(1)->Properties));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ids_labels_and_ports_stay),
        cmocka_unit_test(every_control_has_its_default_and_all_of_its_range),
        cmocka_unit_test(it_plays_as_the_engine_does_without_allocating),
        cmocka_unit_test(a_bad_rate_is_refused),
        cmocka_unit_test(it_does_not_promise_never_to_wait),
    };
    guard_install();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
