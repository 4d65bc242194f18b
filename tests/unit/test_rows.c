// SPDX-License-Identifier: GPL-3.0-or-later

/// The quick curves and running means that the cues are built from.

#include "base/simd.h"
#include "support/check.h"
#include "voice/spectrum.h"

static void the_quick_curves_are_close_to_libm(void** state)
{
    (void)state;
    for (int32_t i = -6000; i <= 6000; ++i) {
        const float x = (float)i / 100.0f;
        assert_near(quick_exp(x) / expf(x), 1, 1e-5);
        assert_near(quick_log(expf(x)), x, 1e-5);
    }
    assert_between(logistic(-1e30f), 0, 1e-20);
    assert_near(logistic(1e30f), 1, 0);
}

static void a_running_mean_starts_true_and_forgets_in_seconds(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_BALANCED; ++mode) {
        const Framing framing = framing_for(mode, 48000, 1);
        Forgetting forgetting = forgetting_over(1.0f, &framing);
        float mean = 0.0f;
        for (uint32_t t = 0; t < framing_hops(&framing, 10.0f); ++t) {
            row_follow(&mean, forgetting_next(&forgetting), (const float[]){5.0f}, 1);
            assert_near(mean, 5, 1e-4);
        }
        for (uint32_t t = 0; t < framing_hops(&framing, 1.0f); ++t) {
            row_follow(&mean, forgetting_next(&forgetting), (const float[]){0.0f}, 1);
        }
        assert_near(mean, 5 / M_E, 0.02);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_quick_curves_are_close_to_libm),
        cmocka_unit_test(a_running_mean_starts_true_and_forgets_in_seconds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
