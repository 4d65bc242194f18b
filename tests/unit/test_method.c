// SPDX-License-Identifier: GPL-3.0-or-later

// The paper's separation as a stream. Low rates and short segments keep it quick.

#include "pcp/method.h"
#include "support/check.h"
#include "support/measure.h"
#include "support/song.h"

#include <math.h>

enum { RATE = 8000, CROSSFADE = RATE / 30, MAX_CHANNELS = 3, MAX_FRAMES = 4 * RATE };

typedef struct {
    float vocal[MAX_CHANNELS][MAX_FRAMES];
    float mix[MAX_CHANNELS][MAX_FRAMES];
    uint32_t frames;
} Output;

static Output outputs[3];

static MethodConfig config_of(UnsingPcpMethod method, uint32_t channels)
{
    return (MethodConfig){
        .method = method, .rate = RATE, .channels = channels, .sparsity = 1.0, .segment = 1.0};
}

static void drain(MethodStream* stream, uint32_t block, Output* output)
{
    for (uint32_t count = 1; count > 0; output->frames += count) {
        float* mix[MAX_CHANNELS];
        float* vocal[MAX_CHANNELS];
        for (uint32_t channel = 0; channel < MAX_CHANNELS; ++channel) {
            mix[channel] = output->mix[channel] + output->frames;
            vocal[channel] = output->vocal[channel] + output->frames;
        }
        count = method_pull(stream, mix, vocal, block);
    }
}

// Separates frames `start` to `end` of the mix, and checks that they come back in step.
static void separate(MethodConfig config, const Song* song, uint32_t start, uint32_t end,
                     uint32_t block, Output* output)
{
    MethodStream* stream = NULL;
    assert_int_equal(method_new(&config, &stream), UNSING_OK);
    output->frames = 0;
    for (uint32_t at = start, taken = 0; at < end; at += taken) {
        const float* input[MAX_CHANNELS];
        for (uint32_t channel = 0; channel < config.channels; ++channel) {
            input[channel] = song->mix[channel] + at;
        }
        assert_int_equal(method_push(stream, input, end - at < block ? end - at : block, &taken),
                         UNSING_OK);
        drain(stream, block, output);
    }
    assert_int_equal(method_finish(stream), UNSING_OK);
    drain(stream, block, output);
    method_free(stream);
    assert_int_equal(output->frames, end - start);
    for (uint32_t channel = 0; channel < config.channels; ++channel) {
        for (uint32_t i = 0; i < output->frames; ++i) {
            assert_near(output->mix[channel][i], song->mix[channel][start + i], 0.0);
        }
    }
}

static void the_stft_has_the_papers_size_at_any_rate(void** state)
{
    (void)state;
    const uint32_t cases[][4] = {{22050, 1411, 353, 706},
                                 {48000, 3072, 768, 706},
                                 {384000, 24576, 6144, 706},
                                 {8000, 512, 128, 257}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; ++i) {
        Arena arena = {0};
        MethodStft stft;
        method_stft_init(&stft, cases[i][0], &arena);
        assert_false(arena.failed);
        assert_int_equal(stft.fft.size, cases[i][1]);
        assert_int_equal(stft.hop, cases[i][2]);
        assert_int_equal(stft.bins, cases[i][3]);
        fft_destroy(&stft.fft);
        arena_destroy(&arena);
    }
}

// With lambda near zero all is sparse, so the vocal must be the input, across edges and joins.
static void the_signal_path_loses_nothing_at_any_length(void** state)
{
    (void)state;
    const uint32_t lengths[] = {0, 1, 300, RATE, RATE + 1, 2 * RATE - CROSSFADE, 3 * RATE};
    Song song = song_new(RATE, MAX_CHANNELS, 3.0, 1);
    for (uint32_t i = 0; i < sizeof lengths / sizeof *lengths; ++i) {
        const UnsingPcpMethod method = (UnsingPcpMethod)(i % 4);
        MethodConfig config = config_of(method, method == UNSING_PCP_QUATERNION ? 2 : 3);
        config.sparsity = 1e-4;
        config.rate = i == 3 ? 22050 : RATE;
        separate(config, &song, 0, lengths[i], 1000, &outputs[0]);
        for (uint32_t channel = 0; channel < config.channels; ++channel) {
            assert_at_most(
                measure_difference(outputs[0].vocal[channel], song.mix[channel], lengths[i]), 1e-5);
        }
    }
    song_free(&song);
}

static void what_lies_above_the_band_stays_in_the_backing(void** state)
{
    (void)state;
    Song song = song_new(48000, 1, 0.25, 1);
    for (size_t i = 0; i < song.frames; ++i) {
        const double fade = sin(M_PI * (double)i / (double)song.frames);
        song.mix[0][i] = (float)(fade * fade * sin(2.0 * M_PI * 11200.0 * (double)i / song.rate));
    }
    MethodConfig config = config_of(UNSING_PCP_BICOMPLEX, 1);
    config.rate = song.rate;
    config.sparsity = 1e-4;
    separate(config, &song, 0, (uint32_t)song.frames, 4096, &outputs[0]);
    assert_at_most(measure_level(outputs[0].vocal[0], song.frames), -60.0);
    song_free(&song);
}

static void each_method_separates_a_song(void** state)
{
    (void)state;
    Song song = song_new(RATE, 2, 2.0, 1);
    for (UnsingPcpMethod method = UNSING_PCP_BICOMPLEX; method <= UNSING_PCP_TENSOR; ++method) {
        MethodConfig config = config_of(method, 2);
        config.segment = 0.0;
        config.sparsity = 0.4;
        separate(config, &song, 0, 2 * RATE, 4096, &outputs[0]);
        assert_at_least(measure_sdr(song.vocal[1], outputs[0].vocal[1], song.frames),
                        fmax(measure_sdr(song.vocal[1], song.mix[1], song.frames), 0.0) + 1.5);
    }
    song_free(&song);
}

static void segments_are_crossfaded_whatever_the_block_size(void** state)
{
    (void)state;
    enum { LENGTH = RATE + RATE / 2, SHIFT = LENGTH - RATE, JOIN = RATE - CROSSFADE };
    Song song = song_new(RATE, 1, 2.0, 1);
    MethodConfig config = config_of(UNSING_PCP_BICOMPLEX, 1);
    config.sparsity = 0.4;
    separate(config, &song, 0, RATE, LENGTH, &outputs[0]);
    separate(config, &song, SHIFT, LENGTH, LENGTH, &outputs[1]);
    const float* first = outputs[0].vocal[0];
    const float* last = outputs[1].vocal[0];
    assert_at_least(measure_difference(first + JOIN, last + JOIN - SHIFT, CROSSFADE), 1e-3);
    for (uint32_t block = 1; block < 2 * LENGTH; block *= 131) {
        separate(config, &song, 0, LENGTH, block, &outputs[2]);
        for (int i = 0; i < LENGTH; ++i) {
            const double progress = fmin(fmax((double)(i - JOIN) / CROSSFADE, 0.0), 1.0);
            const double share = pow(sin(M_PI_2 * progress), 2.0);
            assert_near(outputs[2].vocal[0][i],
                        (i < RATE ? (1.0 - share) * (double)first[i] : 0.0) +
                            (i >= JOIN ? share * (double)last[i - SHIFT] : 0.0),
                        1e-6);
        }
    }
    song_free(&song);
}

static void assert_refused(MethodConfig config, UnsingStatus status)
{
    MethodStream* stream = NULL;
    assert_int_equal(method_new(&config, &stream), status);
    assert_null(stream);
}

static void bad_settings_are_refused(void** state)
{
    (void)state;
    assert_refused(config_of(UNSING_PCP_QUATERNION, 1), UNSING_BAD_CHANNELS);
    assert_refused(config_of(UNSING_PCP_QUATERNION, 4), UNSING_BAD_CHANNELS);
    assert_refused(config_of(UNSING_PCP_TENSOR, 0), UNSING_BAD_CHANNELS);
    assert_refused(config_of(UNSING_PCP_TENSOR, 65), UNSING_BAD_CHANNELS);
    assert_refused(config_of((UnsingPcpMethod)4, 2), UNSING_BAD_ARGUMENT);
    assert_refused((MethodConfig){.rate = 7999, .channels = 1, .sparsity = 1}, UNSING_BAD_RATE);
    assert_refused((MethodConfig){.rate = RATE, .channels = 1}, UNSING_BAD_ARGUMENT);
}

static bool never(void* context, uint32_t iterations, double residual)
{
    (void)context, (void)iterations, (void)residual;
    return false;
}

static UnsingStatus status_of(float sample, bool stop)
{
    MethodConfig config = config_of(UNSING_PCP_BICOMPLEX, 1);
    config.proceed = stop ? never : NULL;
    const float samples[300] = {[100] = sample};
    MethodStream* stream = NULL;
    uint32_t taken = 0;
    UnsingStatus status = method_new(&config, &stream);
    status = status ? status : method_push(stream, (const float*[]){samples}, 300, &taken);
    status = status ? status : method_finish(stream);
    method_free(stream);
    return status;
}

static void odd_input_and_a_request_to_stop_get_their_status(void** state)
{
    (void)state;
    assert_int_equal(status_of(0.0f, false), UNSING_OK);
    assert_int_equal(status_of(1e30f, false), UNSING_OK);
    assert_int_equal(status_of(1e-42f, false), UNSING_OK);
    assert_int_equal(status_of(NAN, false), UNSING_NOT_FINITE);
    assert_int_equal(status_of(1.0f, true), UNSING_NOT_CONVERGED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_stft_has_the_papers_size_at_any_rate),
        cmocka_unit_test(the_signal_path_loses_nothing_at_any_length),
        cmocka_unit_test(what_lies_above_the_band_stays_in_the_backing),
        cmocka_unit_test(each_method_separates_a_song),
        cmocka_unit_test(segments_are_crossfaded_whatever_the_block_size),
        cmocka_unit_test(bad_settings_are_refused),
        cmocka_unit_test(odd_input_and_a_request_to_stop_get_their_status),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
