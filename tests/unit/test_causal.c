// SPDX-License-Identifier: GPL-3.0-or-later

/// The convolver against a plain convolution, and the filters that are designed for it.

#include "support/check.h"
#include "support/measure.h"
#include "support/random.h"
#include "voice/causal.h"

enum { LENGTH = 3000, MOST_TAPS = 1152, FADE = 100, CHANGE_AT = 1501 };

typedef struct {
    float taps[2][2][MOST_TAPS]; ///< [filter][mid or side][tap]
    float input[2][LENGTH];
    float output[2][LENGTH];
} Trial;

static void fill(float* values, size_t count, Random* random)
{
    for (size_t i = 0; i < count; ++i) {
        values[i] = (float)random_normal(random);
    }
}

/// Plays the first filter from the start and the second from CHANGE_AT, in calls of up to `most`.
static void convolve(Trial* trial, size_t taps, const ConvolverKernel* kernel, uint32_t most)
{
    Arena arena = {0};
    Convolver convolver;
    convolver_init(&convolver, taps, 2, FADE, &arena);
    convolver.kernel = kernel;
    const Partition* partition = &convolver.partition;
    float* filter = arena_cleared(&arena, 2 * partition->floats);
    Random random = {most};
    for (size_t at = 0; at < LENGTH;) {
        if (at == 0 || at == CHANGE_AT) {
            for (size_t c = 0; c < 2; ++c) {
                partition_cut(partition, &convolver.fft, trial->taps[at > 0][c],
                              filter + c * partition->floats);
            }
            convolver_change(&convolver, filter);
        }
        const size_t left = (at < CHANGE_AT ? CHANGE_AT : LENGTH) - at;
        const size_t wish = 1 + random_below(&random, most);
        const size_t count = wish < left ? wish : left;
        convolver_play(&convolver, (const float*[]){trial->input[0] + at, trial->input[1] + at},
                       (float*[]){trial->output[0] + at, trial->output[1] + at}, count);
        at += count;
    }
    fft_destroy(&convolver.fft);
    arena_destroy(&arena);
}

/// The right channel under one filter: its mid less its side.
static double right_at(const Trial* trial, size_t filter, size_t at)
{
    double sum = 0.0;
    for (size_t tap = 0; tap < MOST_TAPS && tap <= at; ++tap) {
        const float left = trial->input[0][at - tap];
        const float right = trial->input[1][at - tap];
        sum += (double)(trial->taps[filter][0][tap] * (left + right) -
                        trial->taps[filter][1][tap] * (left - right));
    }
    return 0.5 * sum;
}

static double risen(double samples)
{
    return 0.5 - 0.5 * cos(M_PI * fmin(fmax((samples + 0.5) / FADE, 0.0), 1.0));
}

static void every_kernel_convolves_and_ignores_the_size_of_calls(void** state)
{
    (void)state;
    static const size_t lengths[] = {192, 1024, 1080}; // The last is no whole number of blocks
    static Trial trial;
    static float expected[LENGTH];
    static float whole[2][LENGTH];
    Random random = {1};
    for (size_t i = 0; i < sizeof(lengths) / sizeof(lengths[0]); ++i) {
        for (size_t j = 0; j < 4; ++j) {
            fill(trial.taps[j / 2][j % 2], lengths[i], &random);
            fill(trial.input[j % 2], LENGTH, &random);
        }
        for (size_t at = 0; at < LENGTH; ++at) {
            const double second = risen((double)at - CHANGE_AT);
            expected[at] = (float)((risen((double)at) - second) * right_at(&trial, 0, at) +
                                   second * right_at(&trial, 1, at));
        }
        for (uint32_t k = 0; convolver_available(k); ++k) {
            convolve(&trial, lengths[i], convolver_available(k), LENGTH);
            assert_at_least(measure_sdr(expected, trial.output[1], LENGTH), 120);
            memcpy(whole, trial.output, sizeof(whole));
            convolve(&trial, lengths[i], convolver_available(k), 9);
            assert_memory_equal(whole, trial.output, sizeof(whole));
        }
    }
}

// The design, in mono

typedef struct {
    Framing framing;
    Arena arena;
    Causal causal;
    Convolver convolver;
    ROW frame[2 * MAX_BINS];
    ROW mask[2 * MAX_BINS];
    float* filter;
} Rig;

static void rig_init(Rig* rig, double rate)
{
    *rig = (Rig){.framing = framing_for(UNSING_LIVE, rate, 1)};
    causal_init(&rig->causal, &rig->framing, &rig->arena);
    convolver_init(&rig->convolver, causal_taps(&rig->framing), 1, 0, &rig->arena);
    rig->filter = arena_cleared(&rig->arena, causal_floats(&rig->framing));
}

static void rig_destroy(Rig* rig)
{
    causal_destroy(&rig->causal);
    fft_destroy(&rig->convolver.fft);
    arena_destroy(&rig->arena);
}

/// Designs a filter and plays an impulse through it. Returns the spectrum of what comes out, as
/// pairs, with `delay` taken out.
static const float* response(Rig* rig, uint32_t delay)
{
    causal_design(&rig->causal, rig->frame, rig->mask, delay, rig->filter);
    convolver_reset(&rig->convolver);
    convolver_change(&rig->convolver, rig->filter);
    const Fft* fft = &rig->causal.fft;
    floats_clear(fft->spectrum, fft->size);
    fft->spectrum[0] = 1.0f;
    const float* impulse = fft->spectrum;
    convolver_play(&rig->convolver, &impulse, (float*[]){fft->samples + fft->size - delay}, delay);
    impulse += delay;
    convolver_play(&rig->convolver, &impulse, &fft->samples, fft->size - delay);
    fft_forward(fft);
    return fft->spectrum;
}

/// From the gain `wanted` with no phase.
static float error_at(const float* pairs, size_t bin, float wanted)
{
    return modulus(pairs[2 * bin] - wanted, pairs[2 * bin + 1]);
}

static void a_filter_parts_two_tones_in_phase_at_any_rate_and_level(void** state)
{
    (void)state;
    enum { KEPT = 20, DROPPED = 100 };
    static const double rates[] = {8000, 44100, 384000};
    static const float levels[] = {1e-9f, 1.0f, STFT_MAX_SAMPLE};
    static Rig rig;
    for (size_t i = 0; i < 6; ++i) {
        rig_init(&rig, rates[i % 3]);
        for (size_t bin = 0; bin < 3; ++bin) {
            rig.frame[KEPT - 1 + bin] = rig.frame[DROPPED - 1 + bin] = levels[i / 2];
        }
        row_shift(rig.mask + KEPT - 4, 1.0f, 9);
        const float* pairs = response(&rig, i % 2 ? (uint32_t)(0.002 * rates[i % 3]) : 0);
        assert_at_most(error_at(pairs, KEPT, 1.0f), i % 2 ? 0.15 : 0.35);
        assert_at_most(error_at(pairs, DROPPED, 0.0f), i % 2 ? 0.15 : 0.2);
        rig_destroy(&rig);
    }
}

static void an_open_mask_is_a_plain_delay_and_silence_passes_nothing(void** state)
{
    (void)state;
    static Rig rig;
    rig_init(&rig, 48000);
    row_shift(rig.mask, 1.0f, rig.framing.bins);
    assert_near(row_dot(response(&rig, 96), rig.causal.fft.spectrum, rig.framing.window), 0, 0);
    fill(rig.frame, rig.framing.bins, &(Random){1});
    const float* pairs = response(&rig, 96);
    for (size_t bin = 0; bin < rig.framing.bins / 2; ++bin) {
        assert_at_most(error_at(pairs, bin, 1.0f), 0.02);
    }
    rig_destroy(&rig);
}

// Loud neighbours with opposite gains are the worst case: the filter must turn steeply between
// them, and is free to swing wide where the frame is empty.
static void no_frame_makes_a_filter_that_amplifies_much(void** state)
{
    (void)state;
    static Rig rig;
    rig_init(&rig, 48000);
    Random random = {1};
    float greatest = 0.0f;
    for (uint32_t trial = 0; trial < 200; ++trial) {
        const uint32_t first = random_below(&random, 700);
        const uint32_t width = 2U << (trial % 7);
        floats_clear(rig.frame, rig.framing.frame_floats);
        for (uint32_t bin = first; bin < first + width; ++bin) {
            rig.frame[bin] = expf(2.0f * (float)random_normal(&random));
            rig.mask[bin] = (float)(trial % 3 ? 2 * bin < 2 * first + width : bin % 2);
        }
        const float* pairs = response(&rig, trial % 2 ? 96 : 0);
        for (size_t bin = 0; bin <= rig.framing.window / 2; ++bin) {
            greatest = fmaxf(greatest, error_at(pairs, bin, 0.0f));
        }
    }
    assert_between(greatest, 0.9f * CAUSAL_GREATEST_GAIN, 1.05f * CAUSAL_GREATEST_GAIN);
    rig_destroy(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_convolves_and_ignores_the_size_of_calls),
        cmocka_unit_test(a_filter_parts_two_tones_in_phase_at_any_rate_and_level),
        cmocka_unit_test(an_open_mask_is_a_plain_delay_and_silence_passes_nothing),
        cmocka_unit_test(no_frame_makes_a_filter_that_amplifies_much),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
