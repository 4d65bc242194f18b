// SPDX-License-Identifier: GPL-3.0-or-later

/// libunsing in a program that has its own uses for FFTW, and so shares its planners.

#include "support/check.h"
#include "unsing.h"
#include "unsing_algebra.h"

#include <fftw3.h>
#include <pthread.h>
#include <stdatomic.h>

enum { SIZE = 1024, ROUNDS = 20 };

static void run_engine(void)
{
    static float samples[3][8 * SIZE];
    samples[0][SIZE] = 1.0f; // Silence is not transformed
    const UnsingConfig config = {.rate = 48000, .channels = 1, .offline = true};
    UnsingEngine* engine = NULL;
    assert_int_equal(unsing_new(&config, &engine), UNSING_OK);
    unsing_process(engine, &(const float*){samples[0]}, &(float*){samples[1]},
                   &(float*){samples[2]}, 8 * SIZE);
    unsing_free(engine);
}

static fftwf_plan plan_ours(int size, unsigned flags)
{
    static fftwf_complex values[SIZE];
    return fftwf_plan_dft_1d(size, values, values, FFTW_FORWARD, flags);
}

static void our_wisdom_outlives_the_last_engine(void** state)
{
    (void)state;
    fftwf_destroy_plan(plan_ours(4, FFTW_MEASURE));
    run_engine();
    fftwf_plan remembered = plan_ours(4, FFTW_MEASURE | FFTW_WISDOM_ONLY);
    assert_non_null(remembered);
    fftwf_destroy_plan(remembered);
}

static void* keep_planning(void* done)
{
    static fftw_complex values[SIZE];
    for (int size = 0; !atomic_load((atomic_bool*)done); size = (size + 1) % SIZE) {
        fftwf_destroy_plan(plan_ours(size + 1, FFTW_ESTIMATE));
        fftw_destroy_plan(fftw_plan_dft_1d(size + 1, values, values, FFTW_FORWARD, FFTW_ESTIMATE));
    }
    return NULL;
}

// Without a common lock, the planners' tables are corrupted and the process crashes.
static void we_may_plan_on_another_thread(void** state)
{
    (void)state;
    static UnsingComplex number[SIZE];
    atomic_bool done = false;
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, keep_planning, &done), 0);
    for (uint32_t n = 1; n <= SIZE; ++n) {
        assert_int_equal(unsing_number_multiply(unsing_circulant(n), number, number, number),
                         UNSING_OK);
        if (n % (SIZE / ROUNDS) == 0) {
            run_engine();
        }
    }
    done = true;
    pthread_join(thread, NULL);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is FFTW's.
static void count_loop(void* (*work)(char*), char* jobs, size_t size, int count, void* loops)
{
    ++*(int*)loops;
    for (size_t i = 0; i < (size_t)count; ++i) {
        work(jobs + i * size);
    }
}

// An audio thread must not wait for FFTW's threads.
static void our_threads_stay_ours(void** state)
{
    (void)state;
    static int parallel_loops;
    assert_true(fftwf_init_threads());
    fftwf_threads_set_callback(count_loop, &parallel_loops);
    fftwf_plan_with_nthreads(2);
    run_engine();
    assert_int_equal(parallel_loops, 0);
    assert_int_equal(fftwf_planner_nthreads(), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(our_wisdom_outlives_the_last_engine),
        cmocka_unit_test(we_may_plan_on_another_thread),
        cmocka_unit_test(our_threads_stay_ours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
