// SPDX-License-Identifier: GPL-3.0-or-later

/// The masks that the hand-off gives when frames are left out.

#include "stream/handoff.h"
#include "stream/timeline.h"
#include "support/check.h"
#include "support/random.h"
#include "support/separate.h"

enum { RATE = 16000, MORE_THAN_FIT = 12 };

static void send_noise(Handoff* handoff, const Framing* framing, Random* random)
{
    ROW frame[4 * MAX_BINS];
    for (size_t i = 0; i < framing->frame_floats; ++i) {
        frame[i] = (float)random_normal(random);
    }
    handoff_send(handoff, (Route)framing->mode, TIMELINE_ORIGIN, frame);
}

static bool turns_phases(const Masked* masked, const Framing* framing)
{
    if (!masked) {
        return false;
    }
    const float* imaginary = masked->mask + framing->stride;
    return row_dot(imaginary, imaginary, framing->stride) > 0.0f;
}

static void masks_of_frames_from_before_a_gap_are_flat(void** state)
{
    (void)state;
    const UnsingConfig config = {.rate = RATE, .channels = 2, .offline = true};
    Controls controls = controls_initial();
    controls_set(&controls, UNSING_REPEATS, 0.0f); // The frames have no times
    Random random = {1};
    Splitter* splitter = splitter_new(RATE, 2);
    Handoff* handoff = NULL;
    assert_int_equal(handoff_new(&config, (const uint32_t[ROUTE_COUNT]){0}, splitter, &handoff),
                     UNSING_OK);
    handoff_set_controls(handoff, &controls);
    for (Route route = ROUTE_LIVE; route <= ROUTE_STUDIO; ++route) {
        const Framing framing = route_framing(route, RATE, 2);
        handoff_restart(handoff, route);
        for (uint32_t run = 0; run < 2; ++run) {
            for (uint32_t i = 0; i < framing.lookahead + 3; ++i) {
                send_noise(handoff, &framing, &random);
                assert_int_equal(turns_phases(handoff_receive(handoff, route), &framing),
                                 i >= framing.lookahead);
            }
            for (uint32_t i = 0; i < MORE_THAN_FIT; ++i) {
                send_noise(handoff, &framing, &random);
            }
            for (uint32_t i = 0; i < MORE_THAN_FIT; ++i) {
                handoff_receive(handoff, route);
            }
        }
    }
    handoff_free(handoff);
    splitter_free(splitter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(masks_of_frames_from_before_a_gap_are_flat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
