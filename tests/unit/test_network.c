// SPDX-License-Identifier: GPL-3.0-or-later

/// The network against PyTorch, and its kernels against plain sums.

#include "support/check.h"
#include "support/random.h"
#include "voice/network/network.h"

#include <stdio.h>
#include <stdlib.h>

/// tests/training/reference.py writes this, and says how the noise is used.
enum { NOISE = 20480, WEIGHT_PERIOD = 20477, FRAMES = 48 };
typedef struct {
    int8_t noise[NOISE];
    Odds odds[3];
} Reference;

static void read_reference(Reference* reference)
{
    FILE* file = fopen("tests/unit/network_reference.bin", "rb");
    assert_non_null(file);
    assert_int_equal(fread(reference, sizeof(Reference), 1, file), 1);
    fclose(file);
}

/// The caller frees the weights.
static Weight* noisy_model(Model* model, UnsingMode mode, const int8_t* noise)
{
    const size_t count = weights_for(mode).count;
    Weight* weights = calloc(count, sizeof(Weight));
    for (size_t i = 0; i < count; ++i) {
        weights[i] = (Weight)(4 * noise[(i + mode) % WEIGHT_PERIOD]);
    }
    assert_true(model_init(model, mode, (Weights){weights, count}));
    return weights;
}

static Odds last_odds(UnsingMode mode, const int8_t* noise)
{
    const VoiceLayout layout = voice_layout(mode, 44100.0, 1);
    Models models;
    Weight* first = noisy_model(&models.first, mode == UNSING_LIVE ? mode : UNSING_BALANCED, noise);
    Weight* second = noisy_model(&models.second, UNSING_STUDIO, noise);
    Arena arena = {0};
    Network network;
    network_init(&network, &layout, &models, &arena);
    assert_false(arena.failed);
    Odds odds;
    for (size_t frame = 0; frame < FRAMES; ++frame) {
        ROW features[FEATURE_FLOATS];
        for (size_t i = 0; i < FEATURE_FLOATS; ++i) {
            features[i] = (float)noise[frame * 331 + i] / 64.0f;
        }
        network_step(&network, features, &odds);
    }
    arena_destroy(&arena);
    free(second);
    free(first);
    return odds;
}

static void every_mode_gives_what_pytorch_gives(void** state)
{
    (void)state;
    Reference reference;
    read_reference(&reference);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        const Odds odds = last_odds(mode, reference.noise);
        for (size_t band = 0; band < BANDS; ++band) {
            assert_near(odds.guess[band], reference.odds[mode].guess[band], 1e-3);
            assert_near(odds.beam[band], reference.odds[mode].beam[band], 1e-3);
            assert_near(odds.rest[band], reference.odds[mode].rest[band], 1e-3);
        }
    }
}

static void the_weights_fit_their_models_and_two_megabytes(void** state)
{
    (void)state;
    size_t bytes = 0;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Model model;
        const Weights weights = weights_for(mode);
        assert_true(model_init(&model, mode, weights));
        assert_false(model_init(&model, mode, (Weights){weights.values, weights.count - 1}));
        bytes += weights.count * sizeof(Weight);
    }
    assert_at_most((double)bytes, 2e6);
}

static void check_layer(const DenseKernel* kernel, uint32_t rows, uint32_t inputs, uint32_t outputs)
{
    Random random = {outputs};
    const size_t count = (size_t)(inputs + rows) * outputs;
    Weight* weights = calloc(count, sizeof(Weight));
    float* in = floats_new((size_t)rows * inputs);
    float* out = floats_new((size_t)rows * outputs);
    for (size_t i = 0; i < count; ++i) {
        weights[i] = (Weight)clamped(2e4f * (float)random_normal(&random), INT16_MIN, INT16_MAX);
    }
    for (size_t i = 0; i < (size_t)rows * inputs; ++i) {
        in[i] = (float)random_normal(&random);
    }
    const Dense layer = {rows, inputs, outputs, weights, weights + (size_t)inputs * outputs};
    kernel->apply(&layer, in, out);
    for (size_t i = 0; i < (size_t)rows * outputs; ++i) {
        double sum = layer.bias[i];
        for (size_t k = 0; k < inputs; ++k) {
            sum += (double)in[i / outputs * inputs + k] * weights[k * outputs + i % outputs];
        }
        assert_near(out[i], sum * (double)WEIGHT_STEP, 1e-3);
    }
    free(out);
    free(in);
    free(weights);
}

static void every_kernel_gives_the_plain_sums(void** state)
{
    (void)state;
    assert_non_null(dense_available(0));
    for (uint32_t i = 0; dense_available(i); ++i) {
        for (uint32_t outputs = 16; outputs <= 96; outputs += 16) {
            check_layer(dense_available(i), 1, DENSE_MAX_INPUTS, outputs);
            check_layer(dense_available(i), 4, DENSE_MAX_INPUTS, outputs);
            check_layer(dense_available(i), 12, 16, outputs);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mode_gives_what_pytorch_gives),
        cmocka_unit_test(the_weights_fit_their_models_and_two_megabytes),
        cmocka_unit_test(every_kernel_gives_the_plain_sums),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
