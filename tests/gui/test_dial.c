// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/parts.h"
#include "support/check.h"

static void for_each_knob(void (*check)(Dial dial, const UnsingControlInfo* info))
{
    for (Part part = 0; part < PART_COUNT; ++part) {
        const Dial dial = part_info(part)->dial;
        if (part_info(part)->kind == KIND_KNOB) {
            check(dial, unsing_control_info(dial.control));
        }
    }
}

static void check_travel(Dial dial, const UnsingControlInfo* info)
{
    assert_near(dial_value(dial, -1.0), info->minimum, 0.0);
    assert_near(dial_value(dial, 2.0), info->maximum, 0.0);
    assert_near(dial_value(dial, dial_position(dial, info->initial)), info->initial, 0.0);
    float last = info->minimum;
    for (int i = 0; i <= 1000; ++i) {
        const float value = dial_value(dial, i / 1000.0);
        assert_at_least(value, last);
        assert_near(dial_value(dial, dial_position(dial, value)), value, 0.0);
        last = value;
    }
}

static void travel_rises_through_the_whole_range(void** state)
{
    (void)state;
    for_each_knob(check_travel);
}

static void check_steps(Dial dial, const UnsingControlInfo* info)
{
    for (float value = info->minimum; value < info->maximum;) {
        const float next = dial_step(dial, value, 1, true);
        assert_string_not_equal(dial_text(dial, next).chars, dial_text(dial, value).chars);
        assert_near(dial_step(dial, next, -1, true), value, 0.0);
        assert_at_least(dial_step(dial, value, 1, false), next);
        assert_at_most(dial_step(dial, next, -1, false), value);
        value = next;
    }
    assert_near(dial_step(dial, info->maximum, 1, false), info->maximum, 0.0);
    assert_near(dial_step(dial, info->minimum, -1, false), info->minimum, 0.0);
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
        Part part;
        float value;
        const char* text;
    } cases[] = {
        {PART_VOCAL_GAIN, -60.0f, "Off"},       {PART_VOCAL_GAIN, -0.04f, "0.0 dB"},
        {PART_VOCAL_GAIN, -12.34f, "−12.3 dB"}, {PART_VOCAL_GAIN, 3.0f, "+3.0 dB"},
        {PART_VOCAL_GAIN, -59.9f, "−59.9 dB"},  {PART_STRENGTH, 49.6f, "50 %"},
        {PART_LOW_CUT, 80.0f, "80 Hz"},         {PART_LOW_CUT, 999.7f, "1.00 kHz"},
        {PART_HIGH_CUT, 9999.0f, "10.0 kHz"},   {PART_SPARSITY, 0.25f, "× 0.25"},
        {PART_ITERATIONS, 0.0f, "Auto"},        {PART_ITERATIONS, 12.0f, "12"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; ++i) {
        assert_string_equal(dial_text(part_info(cases[i].part)->dial, cases[i].value).chars,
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
