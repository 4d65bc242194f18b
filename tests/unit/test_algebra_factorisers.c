// SPDX-License-Identifier: GPL-3.0-or-later

// The Gram path and its kernels, against LAPACK.

#include "algebra/blas.h"
#include "algebra/correction.h"
#include "algebra/factoriser.h"
#include "algebra/hermitian.h"
#include "algebra/matrix.h"
#include "support/check.h"
#include "support/matrices.h"

#include <lapacke.h>
#include <math.h>

enum { LARGEST = 70 };

static const uint32_t sizes[] = {1, 2, 7, 8, 9, 16, 33, LARGEST};

static UnsingMatrix plain_random(Random* random, uint32_t rows, uint32_t columns)
{
    return matrices_random(random, unsing_circulant(1), rows, columns, false);
}

static void check_kernels(Random* random, uint32_t size)
{
    const int n = (int)size;
    const UnsingMatrix z = plain_random(random, size, size + 3);
    const UnsingMatrix gram =
        matrices_product(z, matrices_apply(unsing_matrix_conjugate_transpose, z));
    const UnsingMatrix ours = matrices_zero(z.algebra, size, size);
    double* scratch = (double*)matrices_zero(z.algebra, z.rows, z.columns).data;
    Hermitian h = {0};
    assert_true(hermitian_init(&h, n) && blas_enter());
    hermitian_from_rows(&h, z.data, (int)z.columns, scratch);
    hermitian_expand(&h, ours.data);
    const double product_error = matrices_error(ours, gram);
    double diagonal[2][LARGEST], off_diagonal[2][LARGEST];
    UnsingComplex tau[2][LARGEST];
    hermitian_reduce(&h, diagonal[0], off_diagonal[0], ours.data, tau[0]);
    LAPACKE_zhetrd(LAPACK_COL_MAJOR, 'L', n, gram.data, n, diagonal[1], off_diagonal[1], tau[1]);
    blas_leave();
    hermitian_destroy(&h);

    assert_at_most(product_error, 1e-14);
    for (int j = 0; j < n; ++j) {
        assert_near(diagonal[0][j], diagonal[1][j], 1e-8);
    }
    for (int j = 0; j + 1 < n; ++j) {
        assert_near(off_diagonal[0][j], off_diagonal[1][j], 1e-8);
        assert_at_most(cabs(tau[0][j] - tau[1][j]), 1e-8);
    }
}

static void the_kernels_agree_with_lapack(void** state)
{
    (void)state;
    Random random = {1};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; ++i) {
        check_kernels(&random, sizes[i]);
        matrices_release();
    }
}

static UnsingMatrix shrunk_by(const Factoriser* factoriser, UnsingMatrix z, const double* gains,
                              double* singular)
{
    const UnsingMatrix result = matrices_scaled(z, 1.0);
    assert_true(blas_enter());
    void* factors = factoriser->create(z.rows, z.columns, 2);
    const bool factored = factors && factoriser->factor(factors, 1, result.data, singular);
    if (factored) {
        factoriser->rebuild(factors, 1, gains, result.data, z.rows);
    }
    blas_leave();
    factoriser->destroy(factors);
    assert_true(factored);
    return result;
}

// Rows fall over 100 dB, as in a spectrogram.
static void check_paths(Random* random, uint32_t rows, uint32_t columns, uint32_t rank)
{
    const UnsingMatrix z = plain_random(random, rows, columns);
    for (size_t i = 0; i < matrix_size(&z); ++i) {
        z.data[i] *= pow(1e-5, (double)(i % rows) / rows);
    }
    double gains[LARGEST] = {0}, by_gram[LARGEST] = {0}, by_svd[LARGEST] = {0};
    for (uint32_t i = 0; i < rank; ++i) {
        gains[i] = 1.0 - (double)i / rank;
    }
    assert_at_most(matrices_error(shrunk_by(&gram_factoriser, z, gains, by_gram),
                                  shrunk_by(&svd_factoriser, z, gains, by_svd)),
                   1e-9);
    for (uint32_t i = 0; i < rows; ++i) {
        assert_near(by_gram[i], by_svd[i], 1e-9 * by_svd[0]);
    }
}

static void the_gram_path_agrees_with_a_true_svd(void** state)
{
    (void)state;
    Random random = {2};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; ++i) {
        for (uint32_t quarters = 0; quarters <= 4; ++quarters) {
            check_paths(&random, sizes[i], sizes[i], sizes[i] * quarters / 4);
            check_paths(&random, sizes[i], 3 * sizes[i], sizes[i] * quarters / 4);
            matrices_release();
        }
    }
}

static void only_a_small_correction_is_made_in_single_precision(void** state)
{
    (void)state;
    Random random = {3};
    const UnsingMatrix z = plain_random(&random, 50, LARGEST);
    for (int digits = 0; digits < 8; ++digits) {
        const UnsingMatrix step = matrices_scaled(plain_random(&random, 50, 50), pow(0.1, digits));
        const UnsingMatrix p = matrices_sum(matrices_identity(z.algebra, 50), step);
        const UnsingMatrix result = matrices_scaled(z, 1.0);
        const Correction correction = {50,
                                       LARGEST,
                                       p.data,
                                       result.data,
                                       matrices_scaled(p, 0.0).data,
                                       matrices_scaled(z, 0.0).data};
        assert_true(blas_enter());
        const bool applied = correction_apply(&correction, 50);
        blas_leave();
        assert_int_equal(applied, digits >= 2);
        assert_at_most(matrices_error(result, applied ? matrices_product(p, z) : z),
                       2.0 * pow(0.1, 6 + digits));
    }
    matrices_release();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_kernels_agree_with_lapack),
        cmocka_unit_test(the_gram_path_agrees_with_a_true_svd),
        cmocka_unit_test(only_a_small_correction_is_made_in_single_precision),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
