// SPDX-License-Identifier: GPL-3.0-or-later

#include "base/fft.h"

#include <fftw3.h>
#include <math.h>

// Shared by all instances, because FFTW's planner is.
static Lock planner_lock = LOCK_INITIALISER;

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

// FFTW aborts the process when it cannot allocate, so check before it does.
static bool planner_has_memory(uint32_t size)
{
    return memory_available(((size_t)2 << 20U) + (size_t)32 * size);
}

// Plans chosen by timing would round differently from one run to the next.
static void make_plans(Fft* fft)
{
    fftwf_complex* spectrum = (fftwf_complex*)fft->spectrum;
    fft->forward = fftwf_plan_dft_r2c_1d((int)fft->size, fft->samples, spectrum, FFTW_ESTIMATE);
    fft->inverse = fftwf_plan_dft_c2r_1d((int)fft->size, spectrum, fft->samples, FFTW_ESTIMATE);
}

#ifdef PRIVATE_FFTW

// The plugin's instances are all the users of its copy, so the last may free the planner.
static uint32_t planner_users;

static void use_planner(Fft* fft)
{
    make_plans(fft);
    planner_users += fft->forward != NULL;
}

static void release_planner(void)
{
    --planner_users;
    if (planner_users == 0) {
        fftwf_cleanup();
    }
}

#else

// The program may plan too, on any thread. FFTW's own lock must be there before it does, and so
// must the planner, which fftwf_planner_nthreads() creates without that lock.
__attribute__((constructor)) static void share_planner(void)
{
    fftwf_make_planner_thread_safe();
    fftwf_planner_nthreads();
}

// If the program has asked for threaded plans, ours would make the audio thread wait.
static void use_planner(Fft* fft)
{
    const int threads = fftwf_planner_nthreads();
    if (threads == 1) { // Setting it would restart a planner that has had no threads
        make_plans(fft);
        return;
    }
    fftwf_plan_with_nthreads(1);
    make_plans(fft);
    fftwf_plan_with_nthreads(threads);
}

// Never fftwf_cleanup(), which would spoil the program's own plans.
static void release_planner(void)
{
}

#endif

void fft_init(Fft* fft, uint32_t size, Arena* arena)
{
    *fft = (Fft){
        .size = size,
        .samples = arena_cleared(arena, size),
        .spectrum = arena_cleared(arena, size + 2),
    };
    lock_take(&planner_lock);
    if (!arena->failed && planner_has_memory(size)) {
        use_planner(fft);
    }
    lock_release(&planner_lock);
    arena->failed = !fft->forward || !fft->inverse;
}

void fft_destroy(Fft* fft)
{
    if (fft->forward) {
        lock_take(&planner_lock);
        fftwf_destroy_plan(fft->forward);
        fftwf_destroy_plan(fft->inverse);
        release_planner();
        lock_release(&planner_lock);
    }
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
