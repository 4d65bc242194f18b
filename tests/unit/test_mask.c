// SPDX-License-Identifier: GPL-3.0-or-later

/// From the odds to a mask: the first vocal, the Wiener filter, and the mask itself.

#include "base/system.h"
#include "support/check.h"
#include "support/separate.h"
#include "voice/mask.h"
#include "voice/spectrum.h"
#include "voice/wiener.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

enum { BIN = 50, LONGEST_FRAME = 2 * 11 * MAX_BINS };

static float complex cell(const float* frame, const Framing* framing, size_t channel)
{
    const float* re = frame + 2 * channel * framing->stride + BIN;
    return re[0] + I * re[framing->stride];
}

static void set_cell(float* frame, const Framing* framing, size_t channel, float complex value)
{
    frame[2 * channel * framing->stride + BIN] = crealf(value);
    frame[(2 * channel + 1) * framing->stride + BIN] = cimagf(value);
}

static void the_odds_weigh_the_voices_place_and_the_rest_apart(void** state)
{
    (void)state;
    const Framing framing = framing_for(UNSING_BALANCED, 16000, 2);
    const VoiceControls controls = separate_controls();
    const float complex place[] = {0.6f, 0.8f * I};
    const float complex elsewhere[] = {0.8f * I, 0.6f}; // At right angles to it
    ROW steering[LONGEST_FRAME] = {0};
    ROW frame[LONGEST_FRAME] = {0};
    ROW vocal[LONGEST_FRAME];
    ROW beam[MAX_BINS] = {[BIN] = logf(3.0f)};
    ROW rest[MAX_BINS] = {[BIN] = -logf(9.0f)};
    for (size_t c = 0; c < 2; ++c) {
        set_cell(steering, &framing, c, place[c]);
        set_cell(frame, &framing, c, 2.0f * place[c] + 5.0f * elsewhere[c]);
    }
    vocal_from_odds((BinOdds){beam, rest, steering}, &framing, &controls, frame, vocal);
    for (size_t c = 0; c < 2; ++c) {
        assert_near(cabsf(cell(vocal, &framing, c) - 1.5f * place[c] - 0.5f * elsewhere[c]), 0,
                    1e-4);
    }
}

static void a_mask_gives_back_its_vocal_and_a_flat_one_only_fades(void** state)
{
    (void)state;
    const Framing framing = framing_for(UNSING_BALANCED, 16000, 5);
    const float complex input = 3.0f - 4.0f * I;
    const float complex wanted[] = {0.25f + 0.5f * I, 1.5f, -0.5f, 8.0f * I};
    const float complex given[] = {0.25f + 0.5f * I, 1.5f, -0.5f, 2.0f * I, 0.0f};
    const float flat[] = {0.25f, 1.0f, 0.0f, 0.0f, 0.0f};
    ROW frame[LONGEST_FRAME] = {0};
    ROW mask[LONGEST_FRAME] = {0};
    ROW vocal[LONGEST_FRAME];
    for (size_t c = 0; c < 4; ++c) {
        set_cell(frame, &framing, c, input);
        set_cell(mask, &framing, c, wanted[c] * input);
    }
    set_cell(mask, &framing, 4, 1.0f); // A vocal in a silent channel
    mask_from_vocal(mask, &framing, frame);
    mask_apply(mask, &framing, frame, vocal);
    mask_flatten(mask, &framing);
    for (size_t c = 0; c < 5; ++c) {
        assert_near(cabsf(cell(vocal, &framing, c) - given[c] * input), 0, 1e-5);
        assert_near(cabsf(cell(mask, &framing, c) - flat[c]), 0, 1e-5);
    }
}

static void no_gain_passes_2_however_faint_the_input(void** state)
{
    (void)state;
    const Framing framing = framing_for(UNSING_BALANCED, 16000, 1);
    ROW frame[LONGEST_FRAME] = {0};
    ROW mask[LONGEST_FRAME] = {0};
    const FloatMode mode = float_mode_enter();
    for (int32_t exponent = -140; exponent < 0; ++exponent) {
        set_cell(frame, &framing, 0, ldexpf(1.0f, exponent));
        set_cell(mask, &framing, 0, 1.0f);
        mask_from_vocal(mask, &framing, frame);
        assert_at_most(cabsf(cell(mask, &framing, 0)), 2.0001);
    }
    float_mode_leave(mode);
}

/// A voice and a band come from two directions: each alone, and then both at once, which the first
/// guess shares evenly. Returns the dB by which the filter then lowers the vocal's error.
static double wiener_gain(uint32_t channels, float level, float depth)
{
    const Framing framing = framing_for(UNSING_BALANCED, 16000, channels);
    Arena arena = {0};
    Wiener wiener;
    wiener_init(&wiener, &framing, &arena);
    ROW frame[LONGEST_FRAME] = {0};
    ROW vocal[LONGEST_FRAME] = {0};
    float complex voice[UNSING_MAX_CHANNELS];
    float before = 0.0f;
    float after = 0.0f;
    for (size_t t = 0; t <= 80; ++t) {
        const float sings = t >= 40 ? level : 0.0f;
        const float plays = t < 40 || t == 80 ? level : 0.0f;
        before = after = 0.0f;
        for (size_t c = 0; c < channels; ++c) {
            voice[c] = sings * cexpf(I * (0.4f * (float)c + (float)t));
            const float complex both = voice[c] + plays * cexpf(-I * (1.5f * (float)c));
            set_cell(frame, &framing, c, both);
            set_cell(vocal, &framing, c, sings / (sings + plays) * both);
            before += powf(cabsf(cell(vocal, &framing, c) - voice[c]), 2.0f);
        }
        wiener_refine(&wiener, &framing, frame, depth, vocal);
        for (size_t c = 0; c < channels; ++c) {
            after += powf(cabsf(cell(vocal, &framing, c) - voice[c]), 2.0f);
        }
        if (t < 80) {
            assert_near(sqrtf(after) / level, 0, 1e-3);
        }
    }
    arena_destroy(&arena);
    return 10.0 * log10((double)(before / after));
}

static void the_wiener_filter_cancels_a_band_from_elsewhere(void** state)
{
    (void)state;
    const uint32_t counts[] = {2, 3, 8, 11};
    for (size_t i = 0; i < sizeof(counts) / sizeof(counts[0]); ++i) {
        const double gain = wiener_gain(counts[i], 1.0f, 1.0f);
        assert_at_least(gain, 9);
        assert_near(wiener_gain(counts[i], 1e-7f, 1.0f), gain, 0.01);
        assert_near(wiener_gain(counts[i], 1.0f, 0.0f), 0, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_odds_weigh_the_voices_place_and_the_rest_apart),
        cmocka_unit_test(a_mask_gives_back_its_vocal_and_a_flat_one_only_fades),
        cmocka_unit_test(no_gain_passes_2_however_faint_the_input),
        cmocka_unit_test(the_wiener_filter_cancels_a_band_from_elsewhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
