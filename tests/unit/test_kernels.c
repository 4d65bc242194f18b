// SPDX-License-Identifier: GPL-3.0-or-later

/// Our kernels against OpenBLAS, and the Gram path against a true SVD.

#include "algebra/algebra.h"
#include "pcp/kernels.h"
#include "support/check.h"
#include "support/random.h"
#include "unit/kernels_openblas.h"

#include <complex.h>
#include <lapacke.h>
#include <math.h>

enum { ROWS = 48, ORDER = BLOCK_COLUMNS, FLOATS = 2 * ROWS * ORDER, SEEDS = 40 };

typedef struct {
    ROW values[FLOATS];
} Slice;

typedef enum { FULL, GRADED, LOW_RANK, FEW_COLUMNS, EQUAL_VALUES, FAINT, LOUD, ZERO, SHAPES } Shape;

static float entry(Shape shape, Random* random, const float* values, size_t column, size_t part)
{
    const float noise = (float)random_normal(random);
    switch (shape) {
    case GRADED:
        return noise * powf(0.3f, (float)column);
    case LOW_RANK:
        return column < 3 ? noise : values[column % 3 * 2 * ROWS + part] - values[part];
    case FEW_COLUMNS:
        return column % 5 == 2 ? noise : 0.0f;
    case EQUAL_VALUES:
        return part == column ? 1.0f : 0.0f;
    case FAINT:
        return 1e-12f * noise;
    case LOUD:
        return 1e12f * noise;
    case ZERO:
        return 0.0f;
    default:
        return noise;
    }
}

static Slice make_slice(Shape shape, uint64_t seed)
{
    Random random = {seed};
    Slice slice = {{0}};
    for (size_t i = 0; i < FLOATS; ++i) {
        slice.values[i] = entry(shape, &random, slice.values, i / ROWS / 2, i % ((size_t)2 * ROWS));
    }
    return slice;
}

static double distance(const float* a, const float* b, size_t count)
{
    double sum = 0.0;
    for (size_t i = 0; i < count; ++i) {
        sum += pow((double)a[i] - (b ? (double)b[i] : 0.0), 2);
    }
    return sqrt(sum);
}

/// Z minus its singular values shrunk by `threshold`, through the Gram matrix.
static Slice residual(const Kernels* kernels, const Slice* input, double threshold)
{
    Slice slice = *input;
    Square square;
    float gains[ORDER];
    kernels->gram(slice.values, ROWS, BLOCK_COLUMNS, &square);
    assert_true(kernels->eigen(&square, gains));
    uint32_t rank = 0;
    for (; rank < ORDER && (double)gains[rank] > threshold * threshold; ++rank) {
        gains[rank] = 1.0f - (float)threshold / sqrtf(gains[rank]);
    }
    kernels->deflate(slice.values, ROWS, BLOCK_COLUMNS, &square, gains, rank);
    return slice;
}

/// The same from zgesvd: U min(sigma, threshold) V*.
static Slice true_residual(const Slice* input, double threshold)
{
    Slice slice = *input;
    double complex z[ORDER][ROWS];
    double complex u[ORDER][ROWS];
    double complex vt[ORDER][ORDER];
    double sigma[ORDER];
    double spare[ORDER];
    for (size_t i = 0; i < (size_t)ORDER * ROWS; ++i) {
        const float* re = slice.values + i / ROWS * 2 * ROWS + i % ROWS;
        z[i / ROWS][i % ROWS] = (double complex)(re[0] + re[ROWS] * I);
    }
    assert_true(blas_lock());
    assert_int_equal(LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'S', 'S', ROWS, ORDER, z[0], ROWS, sigma,
                                    u[0], ROWS, vt[0], ORDER, spare),
                     0);
    blas_unlock();
    for (size_t i = 0; i < (size_t)ORDER * ROWS; ++i) {
        double complex sum = 0.0;
        for (size_t k = 0; k < ORDER; ++k) {
            sum += u[k][i % ROWS] * fmin(sigma[k], threshold) * vt[i / ROWS][k];
        }
        float* re = slice.values + i / ROWS * 2 * ROWS + i % ROWS;
        re[0] = (float)creal(sum);
        re[ROWS] = (float)cimag(sum);
    }
    return slice;
}

static void for_all_cases(void (*property)(const Kernels*, const Slice*, double norm))
{
    for (uint32_t k = 0; kernels_available(k); ++k) {
        for (uint32_t seed = 0; seed < SEEDS * SHAPES; ++seed) {
            const Slice slice = make_slice((Shape)(seed % SHAPES), seed);
            property(kernels_available(k), &slice, distance(slice.values, NULL, FLOATS));
        }
    }
}

static void agrees_with_openblas(const Kernels* kernels, const Slice* slice, double norm)
{
    Square ours;
    Square theirs;
    kernels->gram(slice->values, ROWS, BLOCK_COLUMNS, &ours);
    kernels_openblas.gram(slice->values, ROWS, BLOCK_COLUMNS, &theirs);
    for (size_t j = 0; j < ORDER; ++j) {
        assert_at_most(distance(ours.re[j], theirs.re[j], ORDER), 1e-6 * norm * norm);
        assert_at_most(distance(ours.im[j], theirs.im[j], ORDER), 1e-6 * norm * norm);
    }
    float our_values[ORDER];
    float their_values[ORDER];
    assert_true(kernels->eigen(&ours, our_values));
    assert_true(kernels_openblas.eigen(&theirs, their_values));
    assert_at_most(distance(our_values, their_values, ORDER), 3e-6 * norm * norm);

    const Slice expected = residual(&kernels_openblas, slice, norm / 5);
    const Slice actual = residual(kernels, slice, norm / 5);
    assert_at_most(distance(actual.values, expected.values, FLOATS), 5e-6 * norm);
}

static void each_step_agrees_with_openblas(void** state)
{
    (void)state;
    for_all_cases(agrees_with_openblas);
}

static void agrees_with_an_svd(const Kernels* kernels, const Slice* slice, double norm)
{
    const Slice expected = true_residual(slice, norm / 5);
    const Slice actual = residual(kernels, slice, norm / 5);
    assert_at_most(distance(actual.values, expected.values, FLOATS), 5e-6 * norm);
    assert_at_least(distance(actual.values, slice->values, FLOATS), 0.1 * norm);
}

static void half_as_many_columns_act_as_if_the_rest_were_zero(void** state)
{
    (void)state;
    const float gains[ORDER] = {0.9f, 0.5f, 0.2f};
    for (uint32_t k = 0; kernels_available(k); ++k) {
        const Kernels* kernels = kernels_available(k);
        Slice half = make_slice(FULL, k);
        Slice whole = half;
        floats_clear(whole.values + FLOATS / 2, FLOATS / 2);
        Square squares[2];
        float values[ORDER];
        kernels->gram(half.values, ROWS, ORDER / 2, &squares[0]);
        kernels->gram(whole.values, ROWS, ORDER, &squares[1]);
        assert_near(distance(squares[0].re[0], squares[1].re[0], sizeof(Square) / sizeof(float)), 0,
                    0);
        assert_true(kernels->eigen(&squares[0], values));
        kernels->deflate(half.values, ROWS, ORDER / 2, &squares[0], gains, 3);
        kernels->deflate(whole.values, ROWS, ORDER, &squares[0], gains, 3);
        assert_near(distance(half.values, whole.values, FLOATS / 2), 0, 1e-4);
        whole = make_slice(FULL, k);
        assert_memory_equal(half.values + FLOATS / 2, whole.values + FLOATS / 2, sizeof(half) / 2);
    }
}

static void the_gram_path_agrees_with_a_true_svd(void** state)
{
    (void)state;
    for_all_cases(agrees_with_an_svd);
}

static void input_that_is_not_finite_is_a_failure(void** state)
{
    (void)state;
    const float faults[] = {NAN, INFINITY, 1e30f};
    for (uint32_t k = 0; kernels_available(k); ++k) {
        for (size_t i = 0; i < sizeof(faults) / sizeof(faults[0]); ++i) {
            Slice slice = make_slice(FULL, i);
            slice.values[7 * ROWS] = faults[i];
            Square square;
            float values[ORDER];
            kernels_available(k)->gram(slice.values, ROWS, BLOCK_COLUMNS, &square);
            assert_false(kernels_available(k)->eigen(&square, values));
        }
    }
}

int main(void)
{
    for (uint32_t k = 0; kernels_available(k); ++k) {
        print_message("This CPU runs the %s kernels\n", kernels_available(k)->name);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_step_agrees_with_openblas),
        cmocka_unit_test(half_as_many_columns_act_as_if_the_rest_were_zero),
        cmocka_unit_test(the_gram_path_agrees_with_a_true_svd),
        cmocka_unit_test(input_that_is_not_finite_is_a_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
