// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/layout.h"
#include "gui/value.h"
#include "support/check.h"

static void for_each_knob(void (*check)(UnsingControl control, const UnsingControlInfo* info))
{
    for (Widget widget = 0; widget < WIDGET_COUNT; ++widget) {
        const UnsingControl control = widget_control(widget);
        if (widget_kind(widget) == KIND_KNOB) {
            check(control, unsing_control_info(control));
        }
    }
}

static void check_travel(UnsingControl control, const UnsingControlInfo* info)
{
    assert_near(control_at_position(control, -1.0), info->minimum, 0.0);
    assert_near(control_at_position(control, 2.0), info->maximum, 0.0);
    assert_near(control_at_position(control, control_position(control, info->initial)),
                info->initial, 0.0);
    float last = info->minimum;
    for (int i = 0; i <= 1000; ++i) {
        const float value = control_at_position(control, i / 1000.0);
        assert_at_least(value, last);
        assert_near(control_at_position(control, control_position(control, value)), value, 0.0);
        last = value;
    }
}

static void travel_rises_through_the_whole_range(void** state)
{
    (void)state;
    for_each_knob(check_travel);
}

static void check_steps(UnsingControl control, const UnsingControlInfo* info)
{
    for (float value = info->minimum; value < info->maximum;) {
        const float next = control_step(control, value, 1, true);
        assert_string_not_equal(value_text(control, next).chars, value_text(control, value).chars);
        assert_near(control_step(control, next, -1, true), value, 0.0);
        assert_at_least(control_step(control, value, 1, false), next);
        assert_at_most(control_step(control, next, -1, false), value);
        value = next;
    }
    assert_near(control_step(control, info->maximum, 1, false), info->maximum, 0.0);
    assert_near(control_step(control, info->minimum, -1, false), info->minimum, 0.0);
}

static void every_wheel_step_shows_and_a_fine_one_can_be_undone(void** state)
{
    (void)state;
    for_each_knob(check_steps);
}

static void values_read_plainly(void** state)
{
    (void)state;
    static const struct {
        Widget widget;
        float value;
        const char* text;
    } cases[] = {
        {WIDGET_VOCAL_GAIN, -60.0f, "Off"},       {WIDGET_VOCAL_GAIN, -0.04f, "0.0 dB"},
        {WIDGET_VOCAL_GAIN, -12.34f, "−12.3 dB"}, {WIDGET_VOCAL_GAIN, 3.0f, "+3.0 dB"},
        {WIDGET_VOCAL_GAIN, -59.9f, "−59.9 dB"},  {WIDGET_STRENGTH, 49.6f, "50 %"},
        {WIDGET_LOW_CUT, 80.0f, "80 Hz"},         {WIDGET_LOW_CUT, 999.7f, "1.00 kHz"},
        {WIDGET_HIGH_CUT, 9999.0f, "10.0 kHz"},   {WIDGET_SPARSITY, 0.25f, "× 0.25"},
        {WIDGET_ITERATIONS, 0.0f, "Auto"},        {WIDGET_ITERATIONS, 12.0f, "12"},
        {WIDGET_HOST_PERIOD, 0.0f, "Auto"},       {WIDGET_HOST_PERIOD, 480.0f, "480 frames"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; ++i) {
        assert_string_equal(value_text(widget_control(cases[i].widget), cases[i].value).chars,
                            cases[i].text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(travel_rises_through_the_whole_range),
        cmocka_unit_test(every_wheel_step_shows_and_a_fine_one_can_be_undone),
        cmocka_unit_test(values_read_plainly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
