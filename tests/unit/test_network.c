// SPDX-License-Identifier: GPL-3.0-or-later

/// The network against PyTorch, and its kernels against plain sums.

#include "support/check.h"
#include "support/random.h"
#include "support/separate.h"
#include "voice/network/network.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/// tests/training/reference.py writes this, and says how the noise is used.
enum { NOISE = 20480, WEIGHT_PERIOD = 20477, FRAMES = 96 };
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
    const size_t count = weights_for(mode, UNSING_SCENE_MUSIC).count;
    Weight* weights = calloc(count, sizeof(Weight));
    for (size_t i = 0; i < count; ++i) {
        weights[i] = (Weight)(4 * noise[(i + mode) % WEIGHT_PERIOD]);
    }
    assert_true(model_init(model, mode, (Weights){weights, count}));
    return weights;
}

static Odds last_odds(UnsingMode mode, const int8_t* noise)
{
    const Framing framing = framing_for(mode, 44100.0, 1);
    Models models;
    Weight* first = noisy_model(&models.first, mode == UNSING_LIVE ? mode : UNSING_BALANCED, noise);
    Weight* second = noisy_model(&models.second, UNSING_STUDIO, noise);
    Arena arena = {0};
    Network network;
    network_init(&network, &framing, &arena);
    assert_false(arena.failed);
    Odds odds;
    for (size_t frame = 0; frame < FRAMES; ++frame) {
        NetworkInput* input = network_next_input(&network);
        const int8_t* next = noise + frame * 149;
        for (size_t band = 0; band < BANDS; ++band) {
            for (size_t i = 0; i < BAND_FEATURES; ++i) {
                input->bands[band][i] = (float)*next++ / 64.0f;
            }
        }
        network_step(&network, &models, UNSING_LIVE_DELAY_NORMAL, &odds);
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
        const Odds found = last_odds(mode, reference.noise);
        const Odds* expected = &reference.odds[mode];
        for (size_t band = 0; band < BANDS; ++band) {
            assert_near(found.guess[band], expected->guess[band], 1e-3);
            assert_near(found.beam[band], expected->beam[band], 1e-3);
            assert_near(found.off_axis[band], expected->off_axis[band], 1e-3);
        }
    }
}

static void the_weights_fit_their_models_and_stay_small(void** state)
{
    (void)state;
    size_t bytes = 0;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Model model;
        const Weights weights = weights_for(mode, UNSING_SCENE_MUSIC);
        assert_true(model_init(&model, mode, weights));
        assert_false(model_init(&model, mode, (Weights){weights.values, weights.count - 1}));
        assert_true(models_init(&(Models){0}, mode, UNSING_SCENE_SPEECH));
        bytes += weights.count * sizeof(Weight);
    }
    assert_at_most((double)bytes, 2.3e6);
}

static double weight_at(const Dense* layer, size_t input, size_t output)
{
    const size_t pair = input / 2 * layer->outputs + output;
    return layer->matrix[2 * pair + input % 2];
}

/// Fills the layer with noise, or if `spread` is 0 with what would overflow its sums soonest.
static void check_layer(const DenseKernel* kernel, Dense layer, float spread)
{
    Random random = {layer.outputs};
    const size_t count = (size_t)(layer.inputs + layer.rows) * layer.outputs;
    const size_t size = (size_t)layer.rows * layer.channels;
    Weight* weights = calloc(count, sizeof(Weight));
    float* padded = floats_new(size + layer.inputs);
    float* in = padded + (layer.inputs - layer.channels) / 2;
    float* out = floats_new((size_t)layer.rows * layer.outputs);
    for (size_t i = 0; i < count; ++i) {
        const float weight = spread > 0.0f ? spread * (float)random_normal(&random) : INT16_MIN;
        weights[i] = (Weight)clamped(weight, INT16_MIN, INT16_MAX);
    }
    for (size_t i = 0; i < size; ++i) {
        in[i] = spread > 0.0f ? 2.0f * (float)random_uniform(&random) - 1.0f : -1.0f;
    }
    dense_attach(&layer, weights);
    kernel->apply(&layer, in, out);
    for (size_t i = 0; i < (size_t)layer.rows * layer.outputs; ++i) {
        double sum = layer.bias[i];
        for (size_t k = 0; k < layer.inputs; ++k) {
            sum += (double)padded[i / layer.outputs * layer.channels + k] *
                   weight_at(&layer, k, i % layer.outputs);
        }
        assert_near(out[i], sum * (double)WEIGHT_STEP, 1e-3);
    }
    in[size - 1] = NAN;
    kernel->apply(&layer, in, out);
    assert_true(isnan(out[(size_t)layer.rows * layer.outputs - 1]));
    free(out);
    free(padded);
    free(weights);
}

static void every_kernel_gives_the_plain_sums(void** state)
{
    (void)state;
    assert_non_null(dense_available(0));
    const float spreads[] = {500.0f, 0.0f}; // The first is about that of trained weights
    for (uint32_t i = 0; dense_available(i / 2); ++i) {
        const DenseKernel* kernel = dense_available(i / 2);
        for (uint32_t n = 16; n <= 96; n += 16) {
            const Dense layers[] = {
                {.rows = 1, .channels = 288, .inputs = 288, .outputs = 4 * n},
                {.rows = 4, .channels = 288, .inputs = 288, .outputs = n},
                {.rows = 12, .channels = 16, .inputs = 16, .outputs = n},
                {.rows = 8, .channels = 48, .inputs = 3 * 48, .outputs = n},
            };
            for (size_t k = 0; k < sizeof(layers) / sizeof(layers[0]); ++k) {
                check_layer(kernel, layers[k], spreads[i % 2]);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mode_gives_what_pytorch_gives),
        cmocka_unit_test(the_weights_fit_their_models_and_stay_small),
        cmocka_unit_test(every_kernel_gives_the_plain_sums),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
