// SPDX-License-Identifier: GPL-3.0-or-later

/// Times our kernels against OpenBLAS on its own layout, and against the CPU's arithmetic peak.

#include "algebra/algebra.h"
#include "base/system.h"
#include "pcp/sliding.h"
#include "peak.h"
#include "support/random.h"

#include <cblas.h>
#include <complex.h>
#include <lapacke.h>
#include <stdio.h>

enum { ROWS = 160, ORDER = BLOCK_COLUMNS, CELLS = ROWS * ORDER, WORK = 1024, RANK = 14 };

// A complex multiply-add is 8 operations, and a Gram matrix needs only one triangle.
static const double GRAM_FLOPS = 4.0 * ROWS * ORDER * (ORDER + 1);
static const double DEFLATE_FLOPS = 8.0 * ROWS * ORDER * ORDER;

typedef struct {
    ROW slice[2 * CELLS];
    Square gram;
    Square vectors;
    float complex z[CELLS];
    float complex product[CELLS];
    float complex blas_gram[ORDER * ORDER];
    float complex blas_vectors[ORDER * ORDER];
    const Kernels* kernels;
    SlidingPcp* pcp;
} Bench;

static void our_gram(void* data)
{
    Bench* bench = data;
    bench->kernels->gram(bench->slice, ROWS, ORDER, &bench->gram);
}

static void our_eigen(void* data)
{
    Bench* bench = data;
    float values[ORDER];
    bench->vectors = bench->gram;
    bench->kernels->eigen(&bench->vectors, values);
}

// Gains of 2 make it a reflection, so the slice keeps its size however often this runs.
static void our_deflate(void* data)
{
    Bench* bench = data;
    const float gains[RANK] = {2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2};
    bench->kernels->deflate(bench->slice, ROWS, ORDER, &bench->vectors, gains, RANK);
}

static void our_iteration(void* data)
{
    Bench* bench = data;
    sliding_solve(bench->pcp, 1, 1.0f);
}

static void blas_gram(void* data)
{
    Bench* bench = data;
    cblas_cherk(CblasColMajor, CblasLower, CblasConjTrans, ORDER, ROWS, 1.0f, bench->z, ROWS, 0.0f,
                bench->blas_gram, ORDER);
}

static void blas_eigen(void* data)
{
    Bench* bench = data;
    float values[ORDER];
    float complex work[WORK];
    float real_work[WORK];
    lapack_int whole_work[WORK];
    memcpy(bench->blas_vectors, bench->blas_gram, sizeof(bench->blas_gram));
    LAPACKE_cheevd_work(LAPACK_COL_MAJOR, 'V', 'L', ORDER, bench->blas_vectors, ORDER, values, work,
                        WORK, real_work, WORK, whole_work, WORK);
}

static void blas_deflate(void* data)
{
    Bench* bench = data;
    const float complex one = 1.0f;
    const float complex zero = 0.0f;
    cblas_cgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, ROWS, ORDER, ORDER, &one, bench->z, ROWS,
                bench->blas_vectors, ORDER, &zero, bench->product, ROWS);
}

static void fill(Bench* bench)
{
    Random random = {1};
    ROW lambda[ROWS];
    for (size_t i = 0; i < CELLS; ++i) {
        float* re = bench->slice + i / ROWS * 2 * ROWS + i % ROWS;
        re[0] = (float)random_normal(&random);
        re[ROWS] = (float)random_normal(&random);
        bench->z[i] = re[0] + re[ROWS] * I;
        lambda[i % ROWS] = 0.07f;
    }
    for (size_t j = 0; bench->pcp && j < ORDER; ++j) {
        sliding_push(bench->pcp, bench->slice + j * 2 * ROWS, lambda);
    }
}

static double show_steps(const char* name, const Job steps[3], Bench* bench, double peak)
{
    const double gram = microseconds(steps[0], bench);
    const double eigen = microseconds(steps[1], bench);
    const double deflate = microseconds(steps[2], bench);
    printf("%-18s %6.1f %6.1f %8.1f %6.1f %7.0f %%", name, gram, eigen, deflate,
           gram + eigen + deflate, 100.0 * (GRAM_FLOPS + DEFLATE_FLOPS) / (gram + deflate) / peak);
    return gram + eigen + deflate;
}

int main(void)
{
    static Bench bench;
    if (!blas_lock()) {
        return EXIT_FAILURE;
    }
    float_mode_enter();
    fill(&bench);
    const double peak = peak_of(kernels_available(0)->name);
    printf("Microseconds for a slice of %d x %d. One core's peak is %.0f GFLOP/s.\n", ROWS, ORDER,
           peak / 1e3);
    printf("%-18s %6s %6s %8s %6s %9s %9s %9s %9s\n", "kernels", "gram", "eigen", "deflate", "sum",
           "products", "speed-up", "iteration", "of peak");

    char name[64];
    snprintf(name, sizeof(name), "OpenBLAS %s", openblas_get_corename());
    const double reference =
        show_steps(name, (Job[]){blas_gram, blas_eigen, blas_deflate}, &bench, peak);
    blas_unlock();
    putchar('\n');
    for (uint32_t k = 0; kernels_available(k); ++k) {
        bench.kernels = kernels_available(k);
        Arena arena = {0};
        bench.pcp = &(SlidingPcp){0};
        sliding_init(bench.pcp, ROWS, 1, bench.kernels, &arena);
        fill(&bench);
        const double ours = show_steps(bench.kernels->name,
                                       (Job[]){our_gram, our_eigen, our_deflate}, &bench, peak);
        const double iteration = microseconds(our_iteration, &bench);
        printf(" %9.1f %9.1f %7.0f %%\n", reference / ours, iteration,
               100.0 * (GRAM_FLOPS + DEFLATE_FLOPS) / iteration / peak);
        arena_destroy(&arena);
    }
    return EXIT_SUCCESS;
}
