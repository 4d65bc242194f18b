// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/fft.h"

#include "algebra/floats.h"
#include "algebra/memory.h"

#include <fftw3.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>

// Shared by all instances, because FFTW's planner is. Our copy of FFTW is private, so these are
// all its users, and the last one may release what the planner remembers.
static pthread_mutex_t planner_lock = PTHREAD_MUTEX_INITIALIZER;
static uint32_t planner_users;

uint32_t fft_good_size(double samples)
{
    static const uint32_t odd_factors[] = {1, 3, 5, 9, 15};
    uint32_t best = 16;
    for (size_t i = 0; i < sizeof(odd_factors) / sizeof(odd_factors[0]); ++i) {
        for (uint32_t size = 16 * odd_factors[i]; size < 2.0 * samples; size *= 2) {
            best = fabs(log(size / samples)) < fabs(log(best / samples)) ? size : best;
        }
    }
    return best;
}

// FFTW aborts the process when it cannot allocate, so look for room before it does.
static bool planner_has_room(uint32_t size)
{
    return memory_available(((size_t)2 << 20U) + (size_t)32 * size);
}

bool fft_init(Fft* fft, uint32_t size)
{
    *fft = (Fft){.size = size, .samples = floats_new(size), .spectrum = floats_new(size + 2)};
    pthread_mutex_lock(&planner_lock);
    if (fft->samples && fft->spectrum && planner_has_room(size)) {
        // Plans chosen by timing would round differently from one run to the next.
        fftwf_complex* spectrum = (fftwf_complex*)fft->spectrum;
        fft->forward = fftwf_plan_dft_r2c_1d((int)size, fft->samples, spectrum, FFTW_ESTIMATE);
        fft->inverse = fftwf_plan_dft_c2r_1d((int)size, spectrum, fft->samples, FFTW_ESTIMATE);
        planner_users += fft->forward != NULL;
    }
    pthread_mutex_unlock(&planner_lock);
    return fft->forward && fft->inverse;
}

void fft_destroy(Fft* fft)
{
    if (fft->forward) {
        pthread_mutex_lock(&planner_lock);
        fftwf_destroy_plan(fft->forward);
        fftwf_destroy_plan(fft->inverse);
        if (--planner_users == 0) {
            fftwf_cleanup();
        }
        pthread_mutex_unlock(&planner_lock);
    }
    free(fft->samples);
    free(fft->spectrum);
    *fft = (Fft){0};
}

void fft_forward(const Fft* fft)
{
    fftwf_execute(fft->forward);
}

void fft_inverse(const Fft* fft)
{
    fftwf_execute(fft->inverse);
}
