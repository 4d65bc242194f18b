// SPDX-License-Identifier: GPL-3.0-or-later

/// Framings at every rate, the STFT, and the picture of a frame.

#include "base/simd.h"
#include "support/check.h"
#include "support/measure.h"
#include "support/separate.h"
#include "voice/mask.h"

#include <math.h>
#include <stdlib.h>

static const double RATES[] = {8000, 11025, 16000, 22050, 44100, 48000, 96000, 176400, 384000};

static void every_rate_keeps_within_the_limits(void** state)
{
    (void)state;
    const double most_delay[] = {0.0134, 0.093, 0.86};
    const uint32_t least_lookahead[] = {0, 2, 35}; // The network's head counts on the first two
    const uint32_t most_lookahead[] = {0, 2, 42};
    for (uint32_t rate = UNSING_MIN_RATE; rate <= UNSING_MAX_RATE; rate += 25) {
        for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
            const Framing framing = framing_for(mode, rate, 2);
            assert_at_most((double)framing_delay(&framing) / rate, most_delay[mode]);
            assert_between((double)framing.window / rate, 0.040, 0.051);
            assert_between(framing.stride, FINE_BINS, MAX_BINS);
            assert_between(framing.oversampling, 1, MAX_OVERSAMPLING);
            assert_between(framing.lookahead, least_lookahead[mode], most_lookahead[mode]);
        }
    }
}

static void common_rates_get_about_the_window_that_the_network_learnt_on(void** state)
{
    (void)state;
    for (size_t i = 0; i < sizeof(RATES) / sizeof(RATES[0]); ++i) {
        assert_between(framing_for(UNSING_BALANCED, RATES[i], 2).window / RATES[i], 0.046, 0.0481);
    }
}

static float* tone(double rate, double hz, size_t frames)
{
    float* samples = floats_new(frames);
    for (size_t i = 0; i < frames; ++i) {
        samples[i] = (float)sin(2.0 * M_PI * hz * (double)i / rate);
    }
    return samples;
}

static float* even_mask(const Framing* framing, float share)
{
    float* mask = floats_new(framing->frame_floats);
    for (size_t at = 0; at < framing->frame_floats; at += (size_t)2 * framing->stride) {
        row_shift(mask + at, share, framing->bins);
    }
    return mask;
}

static void expect_reconstruction(UnsingMode mode, double rate)
{
    const Framing framing = framing_for(mode, rate, 1);
    const size_t frames = (size_t)3 * framing.window;
    float* input = tone(rate, 997.0, frames);
    float* output = floats_new(frames + framing.hop);
    float* frame = floats_new(framing.frame_floats);
    float* masked = floats_new(framing.frame_floats);
    float* mask = even_mask(&framing, 1.0f);
    Stft* stft = stft_new(&framing);
    for (size_t end = framing.hop; end <= frames; end += framing.hop) {
        separate_frame(stft, &framing, (const float*[]){input}, frames, end, frame);
        mask_apply(mask, &framing, frame, masked);
        stft_synthesise(stft, masked, (float*[]){output + end});
    }
    const size_t start = framing.window;
    assert_at_least(measure_sdr(input + start, output + start + framing.synthesis, start), 80);
    stft_free(stft);
    free(mask);
    free(frame);
    free(masked);
    free(output);
    free(input);
}

static void a_mask_of_ones_gives_back_the_input_on_time(void** state)
{
    (void)state;
    for (size_t i = 0; i < sizeof(RATES) / sizeof(RATES[0]); ++i) {
        expect_reconstruction(UNSING_LIVE, RATES[i]);
        expect_reconstruction(UNSING_BALANCED, RATES[i]);
    }
}

static void expect_picture(double rate, double hz)
{
    const Framing framing = framing_for(UNSING_BALANCED, rate, 2);
    float* input = tone(rate, hz, framing.window);
    float* frame = floats_new(framing.frame_floats);
    float* mask = even_mask(&framing, 0.75f);
    Stft* stft = stft_new(&framing);
    stft_analyse(stft, (const float*[]){input, input}, frame);
    UnsingPicture picture;
    mask_draw(&framing, frame, mask, &picture);

    const double span = log((double)UNSING_PICTURE_HIGH_HZ / UNSING_PICTURE_LOW_HZ);
    const size_t band = (size_t)(UNSING_PICTURE_BANDS * log(hz / UNSING_PICTURE_LOW_HZ) / span);
    assert_between(picture.vocal[band] / (0.75f * 0.75f), 0.5, 1.01);
    assert_near(picture.backing[band] / picture.vocal[band], 1.0 / 9, 1e-4);
    assert_at_most(picture.vocal[band + 40], 1e-3);
    stft_free(stft);
    free(mask);
    free(frame);
    free(input);
}

static void a_tone_is_drawn_in_its_band_at_its_level(void** state)
{
    (void)state;
    for (size_t i = 0; i < sizeof(RATES) / sizeof(RATES[0]); ++i) {
        expect_picture(RATES[i], 220.0);
        expect_picture(RATES[i], 3000.0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_rate_keeps_within_the_limits),
        cmocka_unit_test(common_rates_get_about_the_window_that_the_network_learnt_on),
        cmocka_unit_test(a_mask_of_ones_gives_back_the_input_on_time),
        cmocka_unit_test(a_tone_is_drawn_in_its_band_at_its_level),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
