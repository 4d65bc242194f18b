// SPDX-License-Identifier: GPL-3.0-or-later

/// The masks that the queue gives when frames are left out.

#include "stream/queue.h"
#include "stream/timeline.h"
#include "support/check.h"
#include "support/random.h"
#include "support/separate.h"
#include "voice/rows.h"

/// Solves a frame of noise, and returns whether its mask would turn any phase.
static bool turns_phases(Queue* queue, uint64_t number)
{
    const VoiceLayout* layout = queue->layout;
    Random random = {number};
    Job* job = queue_free_slot(queue);
    job->controls = separate_controls();
    for (size_t i = 0; i < layout->frame_floats; ++i) {
        job->frame[i] = (float)random_normal(&random);
    }
    queue_push(queue, number);
    assert_int_equal(queue_solve(queue), QUEUE_ADVANCED);
    assert_true(job->solved);
    queue_pop(queue);
    const float* imaginary = job->mask + layout->stride;
    return row_dot(imaginary, imaginary, layout->stride) > 0.0f;
}

static void masks_of_frames_from_before_a_gap_are_flat(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        const VoiceLayout layout = voice_layout(mode, 16000, 2);
        Queue queue;
        assert_true(queue_init(&queue, &layout, 1));
        uint64_t number = TIMELINE_ORIGIN;
        queue_restart(&queue, number);
        for (uint32_t run = 0; run < 2; ++run, number += 5) {
            for (uint32_t i = 0; i < layout.lookahead + 3; ++i, ++number) {
                assert_int_equal(turns_phases(&queue, number), i >= layout.lookahead);
            }
        }
        queue_destroy(&queue);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(masks_of_frames_from_before_a_gap_are_flat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
