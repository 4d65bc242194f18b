// SPDX-License-Identifier: GPL-3.0-or-later

// The Gram path against LAPACK's SVD.

#include "algebra/algebra.h"
#include "algebra/factoriser.h"
#include "support/check.h"
#include "support/matrices.h"

#include <math.h>

enum { LARGEST = 70 };

static const uint32_t sizes[] = {1, 2, 7, 8, 9, 16, 33, LARGEST};

static UnsingMatrix plain_random(Random* random, uint32_t rows, uint32_t columns)
{
    return matrices_random(random, unsing_circulant(1), rows, columns, false);
}

static UnsingMatrix shrunk_by(const Factoriser* factoriser, UnsingMatrix z, const double* gains,
                              double* singular)
{
    const UnsingMatrix result = matrices_scaled(z, 1.0);
    assert_true(blas_lock());
    void* factors = factoriser->create(z.rows, z.columns, 2);
    const bool factored = factors && factoriser->factor(factors, 1, result.data, singular);
    if (factored) {
        factoriser->rebuild(factors, 1, gains, result.data, z.rows);
    }
    blas_unlock();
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gram_path_agrees_with_a_true_svd),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
