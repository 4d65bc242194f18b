// SPDX-License-Identifier: GPL-3.0-or-later

/// Signals that are not music, and hosts' floating-point modes.

#include "lv2/take.h"

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <string.h>

static const double RATE = 16000.0;
static const double SECONDS = 4.5;
static const double TAIL_SECONDS = 0.02;

typedef float (*Fault)(float sample, size_t index);

static float not_a_number(float sample, size_t index)
{
    return index % 3 ? NAN : sample;
}

static float infinite(float sample, size_t index)
{
    return index % 7 ? sample : copysignf(INFINITY, sample);
}

static float huge(float sample, size_t index)
{
    return copysignf(index % 2 ? 1e30f : FLT_MAX, sample);
}

static float deafening(float sample, size_t index)
{
    (void)index;
    return 1e6f * sample;
}

static float denormal(float sample, size_t index)
{
    return sample * (index % 4096 < 2048 ? 1e-38f : 1e-20f);
}

static float constant(float sample, size_t index)
{
    (void)sample;
    (void)index;
    return 1.0f;
}

static float clipped(float sample, size_t index)
{
    (void)index;
    return copysignf(1.0f, sample);
}

static float silent(float sample, size_t index)
{
    (void)index;
    return 0.0f * sample;
}

// The fault lasts from 0.5 to 1.3 s.
static void expect_recovery(Fault fault, const char* name, const Take* clean, UnsingMode mode)
{
    Song song = song_new(RATE, 2, SECONDS, 8);
    for (size_t i = (size_t)(0.5 * RATE); i < (size_t)(1.3 * RATE); ++i) {
        song.mix[0][i] = fault(song.mix[0][i], i);
        song.mix[1][i] = fault(song.mix[1][i], i);
    }
    Take take = take_reference(&song, mode);
    for (uint32_t channel = 0; channel < 2; ++channel) {
        assert_true(isfinite(measure_level(take.backing[channel], song.frames)));
        assert_true(isfinite(measure_level(take.vocal[channel], song.frames)));
    }
    assert_at_most(take_sum_error(&take, take_frames(&take, 1.5) + take.latency), 1e-6);
    const double sdr = take_sdr(&take, 2.3, 3.4);
    if (!(sdr >= SEPARATED_DB && sdr >= take_sdr(clean, 2.3, 3.4) - 1.5)) {
        fail_msg("%.1f dB a second after %s in mode %d, against %.1f", sdr, name, mode,
                 take_sdr(clean, 2.3, 3.4));
    }
    take_free(&take);
    song_free(&song);
}

#define EXPECT_RECOVERY(fault) expect_recovery(fault, #fault, &clean, mode)

static void the_output_stays_finite_and_separation_is_back_in_a_second(void** state)
{
    (void)state;
    Song song = song_new(RATE, 2, SECONDS, 8);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Take clean = take_render(&song, mode, false);
        EXPECT_RECOVERY(not_a_number);
        EXPECT_RECOVERY(infinite);
        EXPECT_RECOVERY(huge);
        EXPECT_RECOVERY(deafening);
        EXPECT_RECOVERY(denormal);
        EXPECT_RECOVERY(constant);
        EXPECT_RECOVERY(clipped);
        EXPECT_RECOVERY(silent);
        take_free(&clean);
    }
    song_free(&song);
}

// When, between 1 and 2 s, a stretch of TAIL_SECONDS ends in which the voice is best separated.
static double clearest_moment(const Song* song, UnsingMode mode)
{
    Take take = take_reference(song, mode);
    double best = 1.0;
    for (uint32_t i = 0; i * TAIL_SECONDS < 1.0; ++i) {
        const double end = 1.0 + i * TAIL_SECONDS;
        if (take_sdr(&take, end - TAIL_SECONDS, end) > take_sdr(&take, best - TAIL_SECONDS, best)) {
            best = end;
        }
    }
    take_free(&take);
    return best;
}

static void silence_cuts_no_tail_and_stays_silent(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Song song = song_new(RATE, 1, 3.6, 8);
        const double end = clearest_moment(&song, mode);
        const size_t cut = (size_t)(end * RATE);
        memset(song.mix[0] + cut, 0, (song.frames - cut) * sizeof(float));
        const size_t tick = cut + (size_t)(0.5 * RATE); // Would bring out a tail that was held back
        song.mix[0][tick] = 1e-9f;

        Take take = take_reference(&song, mode);
        assert_at_most(take_sum_error(&take, 0), 1e-6);
        assert_at_least(take_sdr(&take, end - TAIL_SECONDS, end), SEPARATED_DB);
        const size_t quiet = take_frames(&take, end + 0.2) + take.latency;
        assert_true(isinf(measure_level(take.backing[0] + quiet, take_frames(&take, 0.1))));
        assert_at_most(measure_level(take.vocal[0] + quiet, song.frames - quiet), -180);
        take_free(&take);
        song_free(&song);
    }
}

static bool denormals_work(void)
{
    volatile float tiny = FLT_MIN;
    tiny = tiny / 4;
    return tiny * 4 == FLT_MIN;
}

static void the_hosts_floating_point_mode_neither_matters_nor_changes(void** state)
{
    (void)state;
    Song song = song_new(RATE, 1, 1.0, 8);
    for (size_t i = 0; i < 1000; ++i) {
        song.mix[0][i] = 1e-39f;
    }
    Take reference = take_reference(&song, UNSING_LIVE);
    assert_true(denormals_work());
    assert_true(isinf(measure_level(reference.backing[0], 100 + reference.latency)));

    fesetround(FE_TOWARDZERO);
    Take take = take_reference(&song, UNSING_LIVE);
    volatile float one = 1.0f;
    const volatile float third = one / 3;
    fesetround(FE_TONEAREST);
    assert_true(third < one / 3);
    assert_true(take_equals(&take, &reference));
    take_free(&take);
    take_free(&reference);
    song_free(&song);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_output_stays_finite_and_separation_is_back_in_a_second),
        cmocka_unit_test(silence_cuts_no_tail_and_stays_silent),
        cmocka_unit_test(the_hosts_floating_point_mode_neither_matters_nor_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
