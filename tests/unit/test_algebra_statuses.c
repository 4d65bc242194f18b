// SPDX-License-Identifier: GPL-3.0-or-later

// Every way to fail returns its status, and leaves the results alone.

#include "algebra/algebra.h"
#include "support/check.h"
#include "support/matrices.h"
#include "support/process.h"

#include <math.h>
#include <stdlib.h>

static UnsingMatrix sample(uint32_t rows, uint32_t columns, uint32_t n)
{
    Random random = {1};
    return matrices_random(&random, unsing_circulant(n), rows, columns, false);
}

static void assert_all_refuse(const UnsingMatrix* a, UnsingStatus status)
{
    const UnsingMatrix good = sample(2, 2, 2);
    UnsingMatrix made = {0};
    UnsingPcpResult result = {0};
    double value = 0.0;
    assert_int_equal(unsing_matrix_add(a, &good, &made), status);
    assert_int_equal(unsing_matrix_multiply(&good, a, &made), status);
    assert_int_equal(unsing_matrix_conjugate_transpose(a, &made), status);
    assert_int_equal(unsing_matrix_inverse(a, &made), status);
    assert_int_equal(unsing_matrix_inner(a, &good, &value), status);
    assert_int_equal(unsing_matrix_norm(a, UNSING_NORM_TRACE, &value), status);
    assert_int_equal(unsing_matrix_adjoint(a, &made), status);
    assert_int_equal(unsing_transform(a, &made), status);
    assert_int_equal(unsing_inverse_transform(a, &made), status);
    assert_int_equal(unsing_svd(a, UNSING_SVD_FULL, &made, &made, &made), status);
    assert_int_equal(unsing_prox_l1(a, 1.0, &made), status);
    assert_int_equal(unsing_prox_trace(a, 1.0, &made), status);
    assert_int_equal(unsing_pcp(a, NULL, &result), status);
    assert_true(!made.data && !result.low_rank.data && !result.sparse.data && value == 0.0);
}

static void bad_sizes_are_refused(void** state)
{
    (void)state;
    UnsingComplex data[1] = {0};
    const uint32_t twos[UNSING_MAX_FACTORS + 1] = {2, 2, 2, 2, 2, 2, 2, 2, 2,
                                                   2, 2, 2, 2, 2, 2, 2, 2};
    const UnsingMatrix cases[] = {
        {unsing_circulant(2), 0, 2, data},
        {unsing_circulant(2), 2, 0, data},
        {unsing_circulant(2), 1U << 15U, 1U << 15U, data},
        {unsing_circulant(2), UINT32_MAX, UINT32_MAX, data},
        {unsing_circulant(0), 2, 2, data},
        {unsing_skew_circulant(UINT32_MAX), 1, 1, data},
        {unsing_group_algebra(NULL, 1), 1, 1, data},
        {unsing_group_algebra(twos, 0), 1, 1, data},
        {unsing_group_algebra(twos, UNSING_MAX_FACTORS + 1), 1, 1, data},
        {unsing_group_algebra((uint32_t[]){65536, 65537}, 2), 1, 1, data},
        {{.n = 2}, 1, 1, data},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; ++i) {
        UnsingMatrix made = cases[i];
        assert_all_refuse(&cases[i], UNSING_BAD_SIZE);
        assert_int_equal(unsing_matrix_new(made.algebra, made.rows, made.columns, &made),
                         UNSING_BAD_SIZE);
    }
    matrices_release();
}

static void operands_must_fit_each_other(void** state)
{
    (void)state;
    const UnsingMatrix wide = sample(2, 3, 3), square = sample(2, 2, 3);
    const UnsingMatrix skew = {unsing_skew_circulant(3), 2, 2, square.data};
    const UnsingPcpOptions quaternion = {.method = UNSING_PCP_QUATERNION};
    UnsingMatrix made = {0};
    double value = 0.0;
    assert_int_equal(unsing_matrix_add(&wide, &square, &made), UNSING_BAD_SIZE);
    assert_int_equal(unsing_matrix_inner(&wide, &square, &value), UNSING_BAD_SIZE);
    assert_int_equal(unsing_matrix_multiply(&wide, &square, &made), UNSING_BAD_SIZE);
    assert_int_equal(unsing_matrix_multiply(&skew, &square, &made), UNSING_BAD_SIZE);
    assert_int_equal(unsing_matrix_inverse(&wide, &made), UNSING_BAD_SIZE);
    assert_int_equal(unsing_pcp(&wide, &quaternion, &(UnsingPcpResult){0}), UNSING_BAD_SIZE);
    assert_int_equal(unsing_number_angles(unsing_circulant(1), wide.data, NULL, NULL, &value),
                     UNSING_BAD_SIZE);
    assert_null(unsing_matrix_at(&wide, 2, 0, 0));
    assert_null(unsing_matrix_at(&wide, 0, 3, 0));
    assert_null(unsing_matrix_at(&wide, 0, 0, 3));
    matrices_release();
}

static void what_is_not_finite_is_refused(void** state)
{
    (void)state;
    const UnsingMatrix a = sample(2, 2, 2);
    const UnsingMatrix huge = matrices_scaled(a, 1e200);
    UnsingMatrix made = {0};
    assert_int_equal(unsing_prox_l1(&a, nan(""), &made), UNSING_NOT_FINITE);
    assert_int_equal(unsing_matrix_multiply(&huge, &huge, &made), UNSING_NOT_FINITE);
    assert_int_equal(unsing_pcp(&a, &(UnsingPcpOptions){.lambda = HUGE_VAL}, &(UnsingPcpResult){0}),
                     UNSING_NOT_FINITE);
    a.data[7] = complex_of(0.0, HUGE_VAL);
    assert_all_refuse(&a, UNSING_NOT_FINITE);
    a.data[7] = nan("");
    assert_all_refuse(&a, UNSING_NOT_FINITE);
    assert_int_equal(unsing_number_inverse(a.algebra, a.data + 6, a.data), UNSING_NOT_FINITE);
    matrices_release();
}

static void meaningless_arguments_are_refused(void** state)
{
    (void)state;
    const UnsingMatrix a = sample(2, 2, 2);
    const UnsingPcpOptions options[] = {{.lambda = -1.0},
                                        {.tolerance = -1.0},
                                        {.method = (UnsingPcpMethod)4},
                                        {.method = UNSING_PCP_COMPLEX}};
    for (size_t i = 0; i < sizeof options / sizeof *options; ++i) {
        assert_int_equal(unsing_pcp(&a, &options[i], &(UnsingPcpResult){0}), UNSING_BAD_ARGUMENT);
    }
    assert_all_refuse(NULL, UNSING_BAD_ARGUMENT);
    assert_all_refuse(&(UnsingMatrix){a.algebra, 2, 2, NULL}, UNSING_BAD_ARGUMENT);
    assert_int_equal(unsing_transform(&a, NULL), UNSING_BAD_ARGUMENT);
    assert_int_equal(unsing_prox_trace(&a, -1.0, &(UnsingMatrix){0}), UNSING_BAD_ARGUMENT);
    assert_int_equal(unsing_number_conjugate(a.algebra, a.data, NULL), UNSING_BAD_ARGUMENT);
    assert_int_equal(
        unsing_number_angles(unsing_skew_circulant(2), a.data, NULL, NULL, (double[2]){0}),
        UNSING_BAD_ARGUMENT);
    matrices_release();
}

static bool stop_after_three(void* context, uint32_t iterations, double residual)
{
    *(double*)context = residual;
    return iterations < 3;
}

static void a_solver_that_is_cut_short_says_so_and_gives_its_last_iterate(void** state)
{
    (void)state;
    const UnsingMatrix x = sample(9, 7, 2);
    double seen = 0.0;
    const UnsingPcpOptions options[] = {{.proceed = stop_after_three, .context = &seen},
                                        {.max_iterations = 3}};
    for (size_t i = 0; i < 2; ++i) {
        UnsingPcpResult result = {0};
        assert_int_equal(unsing_pcp(&x, &options[i], &result), UNSING_NOT_CONVERGED);
        assert_int_equal(result.iterations, 3);
        assert_near(result.residual, seen, 0.0);
        assert_near(matrices_error(matrices_sum(result.low_rank, result.sparse), x), seen, 1e-12);
        unsing_pcp_result_free(&result);
    }
    matrices_release();
}

static UnsingMatrix subject;

static bool transforms(void)
{
    const UnsingStatus status = unsing_transform(&subject, &(UnsingMatrix){0});
    if (status != UNSING_OK && status != UNSING_NO_MEMORY) {
        abort();
    }
    return status == UNSING_OK;
}

// A prime length takes FFTW the most memory.
static void a_full_address_space_does_not_abort_a_transform(void** state)
{
    (void)state;
    static const uint32_t lengths[] = {2, 1021, 60013};
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; ++i) {
        subject = sample(2, 2, lengths[i]);
        assert_true(process_least_room(transforms, (size_t)512 << 10U, (size_t)64 << 20U) > 0);
    }
    matrices_release();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_address_space_does_not_abort_a_transform),
        cmocka_unit_test(bad_sizes_are_refused),
        cmocka_unit_test(operands_must_fit_each_other),
        cmocka_unit_test(what_is_not_finite_is_refused),
        cmocka_unit_test(meaningless_arguments_are_refused),
        cmocka_unit_test(a_solver_that_is_cut_short_says_so_and_gives_its_last_iterate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
