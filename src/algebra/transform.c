// SPDX-License-Identifier: GPL-3.0-or-later

// The Fourier transform along tubes.

#include "algebra/algebra.h"
#include "base/system.h"

#include <fftw3.h>
#include <math.h>
#include <pthread.h>

// Shared by all callers, because FFTW has one double-precision planner.
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

// The program may plan too, on any thread. FFTW's own lock must be there before it does.
__attribute__((constructor)) static void share_planner(void)
{
    fftw_make_planner_thread_safe();
}

// More than FFTW takes to plan and run a transform of length n, even a prime one.
static size_t fftw_bytes(uint32_t n)
{
    return ((size_t)4 << 20U) + (size_t)256 * n;
}

// The transform of a product of cyclic groups is the DFT with one dimension per factor.
static fftw_plan plan_for(const UnsingMatrix* matrix, int sign)
{
    const UnsingAlgebra* algebra = &matrix->algebra;
    const fftw_iodim tubes = {(int)matrix_cells(matrix), 1, 1};
    fftw_iodim dimensions[UNSING_MAX_FACTORS];
    int stride = tubes.n;
    for (uint32_t f = algebra->factor_count; f-- > 0;) {
        dimensions[f] = (fftw_iodim){(int)algebra->factors[f], stride, stride};
        stride *= dimensions[f].n;
    }
    pthread_mutex_lock(&planner);
    fftw_plan plan = NULL;
    if (memory_available(fftw_bytes(algebra->n))) {
        plan = fftw_plan_guru_dft((int)algebra->factor_count, dimensions, 1, &tubes, matrix->data,
                                  matrix->data, sign, FFTW_ESTIMATE);
    }
    pthread_mutex_unlock(&planner);
    return plan;
}

static UnsingStatus run_dft(UnsingMatrix* matrix, int sign)
{
    fftw_plan plan = plan_for(matrix, sign);
    if (!plan) {
        return UNSING_NO_MEMORY;
    }
    matrix_scale(matrix, 1.0 / sqrt(matrix->algebra.n));
    fftw_execute(plan);
    pthread_mutex_lock(&planner);
    fftw_destroy_plan(plan);
    pthread_mutex_unlock(&planner);
    return UNSING_OK;
}

// The skew DFT is the DFT of a_k exp(-j pi k / n).
static void twiddle(UnsingMatrix* matrix, int sign)
{
    for (uint32_t k = 1; matrix->algebra.skew && k < matrix->algebra.n; ++k) {
        const double angle = sign * M_PI * k / matrix->algebra.n;
        const UnsingComplex turn = complex_of(cos(angle), sin(angle));
        UnsingComplex* slice = matrix_slice(matrix, k);
        for (size_t i = 0; i < matrix_cells(matrix); ++i) {
            slice[i] *= turn;
        }
    }
}

UnsingStatus transform_inverse(UnsingMatrix* matrix, double scale, bool real)
{
    const UnsingStatus status = run_dft(matrix, FFTW_BACKWARD);
    twiddle(matrix, FFTW_BACKWARD);
    if (real) {
        matrix_make_real(matrix);
    }
    matrix_scale(matrix, scale);
    return status;
}

void transform_mirror(UnsingMatrix* slices)
{
    for (uint32_t k = 0; k < slices->algebra.n; ++k) {
        const uint32_t mirror = mirror_slice(&slices->algebra, k);
        const UnsingComplex* from = matrix_slice(slices, k);
        UnsingComplex* to = matrix_slice(slices, mirror);
        for (size_t i = 0; k <= mirror && i < matrix_cells(slices); ++i) {
            to[i] = k == mirror ? creal(from[i]) : conj(from[i]);
        }
    }
}

UnsingStatus transform_forward(const UnsingMatrix* matrix, double scale, UnsingMatrix* slices)
{
    UnsingStatus status = matrix_copy(matrix, slices);
    if (status) {
        return status;
    }
    matrix_scale(slices, 1.0 / scale);
    twiddle(slices, FFTW_FORWARD);
    status = run_dft(slices, FFTW_FORWARD);
    if (status) {
        unsing_matrix_free(slices);
    } else if (matrix_is_real(matrix)) {
        transform_mirror(slices);
    }
    return status;
}

UnsingStatus unsing_transform(const UnsingMatrix* a, UnsingMatrix* transformed)
{
    const UnsingStatus status = matrix_check(a, transformed);
    if (status) {
        return status;
    }
    UnsingMatrix made = {0};
    return matrix_commit(transform_forward(a, 1.0, &made), &made, transformed);
}

UnsingStatus unsing_inverse_transform(const UnsingMatrix* transformed, UnsingMatrix* a)
{
    UnsingStatus status = matrix_check(transformed, a);
    if (status) {
        return status;
    }
    UnsingMatrix made = {0};
    status = matrix_copy(transformed, &made);
    if (status) {
        return status;
    }
    return matrix_commit(transform_inverse(&made, 1.0, false), &made, a);
}
