// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/algebra.h"
#include "support/check.h"
#include "support/matrices.h"

#include <math.h>
#include <pthread.h>

static UnsingMatrix low_rank_of(Random* random, UnsingAlgebra algebra, uint32_t rows,
                                uint32_t columns, bool real)
{
    const UnsingMatrix left = matrices_random(random, algebra, rows, 2, real);
    const UnsingMatrix right = matrices_random(random, algebra, 2, columns, real);
    return matrices_scaled(matrices_product(left, right), 0.05 / algebra.n);
}

static void assert_recovers(Random* random, UnsingMatrix low_rank, UnsingPcpOptions options)
{
    const UnsingMatrix sparse = matrices_sparse(random, low_rank.algebra, low_rank.rows,
                                                low_rank.columns, matrix_is_real(&low_rank), 0.05);
    const UnsingPcpResult result = matrices_pcp(matrices_sum(low_rank, sparse), options);
    assert_at_most(matrices_error(result.low_rank, low_rank), 1e-5);
    assert_at_most(matrices_error(result.sparse, sparse), 1e-5);
    assert_between(result.residual, 0.0, 1e-7);
    matrices_release();
}

static void low_rank_plus_sparse_is_recovered_exactly(void** state)
{
    (void)state;
    Random random = {1};
    for (uint32_t n = 1; n <= 4; ++n) {
        const UnsingAlgebra polar = unsing_circulant(n);
        const uint32_t rows = n % 2 ? 50 : 70;
        assert_recovers(&random, low_rank_of(&random, polar, rows, 60, false),
                        (UnsingPcpOptions){.method = UNSING_PCP_BICOMPLEX});
        assert_recovers(&random, low_rank_of(&random, polar, rows, 60, true),
                        (UnsingPcpOptions){.method = UNSING_PCP_COMPLEX});
        assert_recovers(&random, low_rank_of(&random, polar, rows, 60, false),
                        (UnsingPcpOptions){.method = UNSING_PCP_TENSOR, .lambda = 0.13 / sqrt(n)});
    }
}

static UnsingMatrix plain_slice(UnsingMatrix a, uint32_t k)
{
    return (UnsingMatrix){unsing_circulant(1), a.rows, a.columns, matrix_slice(&a, k)};
}

static UnsingMatrix conjugated(UnsingMatrix a)
{
    const UnsingMatrix result = matrices_scaled(a, 1.0);
    for (size_t i = 0; i < matrix_size(&a); ++i) {
        result.data[i] = conj(a.data[i]);
    }
    return result;
}

// (A_1 + A_2 j)(B_1 + B_2 j) = A_1 B_1 - A_2 conj(B_2) + (A_1 B_2 + A_2 conj(B_1)) j
static UnsingMatrix quaternion_product(UnsingMatrix a, UnsingMatrix b)
{
    const UnsingMatrix a1 = plain_slice(a, 0), a2 = plain_slice(a, 1);
    const UnsingMatrix b1 = plain_slice(b, 0), b2 = plain_slice(b, 1);
    const UnsingMatrix minus_a2 = matrices_scaled(a2, -1.0);
    return matrices_stacked(
        matrices_sum(matrices_product(a1, b1), matrices_product(minus_a2, conjugated(b2))),
        matrices_sum(matrices_product(a1, b2), matrices_product(a2, conjugated(b1))));
}

// Only a solver that multiplies as quaternions do is blind to unit quaternions on its rows.
static void quaternion_pcp_commutes_with_unit_quaternions(void** state)
{
    (void)state;
    Random random = {2};
    const UnsingAlgebra pair = unsing_circulant(2);
    const UnsingPcpOptions options = {.method = UNSING_PCP_QUATERNION};
    for (uint32_t rows = 6; rows <= 14; rows += 4) {
        const UnsingMatrix x = matrices_random(&random, pair, rows, 10, false);
        const UnsingMatrix turn = matrices_zero(pair, rows, rows);
        for (uint32_t i = 0; i < rows; ++i) {
            const UnsingMatrix unit = matrices_sparse(&random, pair, 1, 1, false, 1.0);
            *unsing_matrix_at(&turn, i, i, 0) = unit.data[0];
            *unsing_matrix_at(&turn, i, i, 1) = unit.data[1];
        }
        assert_at_most(matrices_error(matrices_pcp(quaternion_product(turn, x), options).low_rank,
                                      quaternion_product(turn, matrices_pcp(x, options).low_rank)),
                       1e-8);
        matrices_release();
    }
}

static void quaternions_of_low_rank_are_recovered_exactly(void** state)
{
    (void)state;
    Random random = {3};
    for (uint32_t rows = 50; rows <= 70; rows += 20) {
        const UnsingMatrix product =
            quaternion_product(matrices_random(&random, unsing_circulant(2), rows, 2, false),
                               matrices_random(&random, unsing_circulant(2), 2, 60, false));
        assert_recovers(&random, matrices_scaled(product, 0.02),
                        (UnsingPcpOptions){.method = UNSING_PCP_QUATERNION});
    }
}

static void assert_same(UnsingPcpResult a, UnsingPcpResult b)
{
    assert_int_equal(a.iterations, b.iterations);
    assert_at_most(matrices_error(matrices_stacked(a.low_rank, a.sparse),
                                  matrices_stacked(b.low_rank, b.sparse)),
                   1e-8);
}

// The paper's Algorithm 2, on the library's operators and with no transform in sight.
static UnsingPcpResult by_the_book(UnsingMatrix x, double lambda)
{
    const double spectral = matrices_norm(x, UNSING_NORM_SPECTRAL);
    const double scale = fmax(spectral, matrices_norm(x, UNSING_NORM_MAX) / lambda);
    UnsingMatrix dual = matrices_scaled(x, 1.0 / scale);
    UnsingPcpResult state = {.sparse = matrices_scaled(x, 0.0), .residual = 1.0};
    while (state.residual >= 1e-7) {
        const double mu = 1.25 / spectral * pow(1.5, state.iterations++);
        const UnsingMatrix aim = matrices_sum(x, matrices_scaled(dual, 1.0 / mu));
        UnsingMatrix z = matrices_sum(aim, matrices_scaled(state.sparse, -1.0));
        assert_int_equal(unsing_prox_trace(&z, 1.0 / mu, &state.low_rank), UNSING_OK);
        z = matrices_sum(aim, matrices_scaled(matrices_keep(state.low_rank), -1.0));
        assert_int_equal(unsing_prox_l1(&z, lambda / mu, &state.sparse), UNSING_OK);
        const UnsingMatrix parts = matrices_sum(state.low_rank, matrices_keep(state.sparse));
        dual = matrices_sum(dual, matrices_scaled(matrices_sum(x, matrices_scaled(parts, -1)), mu));
        state.residual = matrices_error(parts, x);
    }
    return state;
}

MATRIX_PROPERTY(every_path_follows_the_papers_algorithm)
{
    const UnsingMatrix x = matrices_draw(given, given->rows + 1, given->columns + 1);
    const UnsingPcpResult expected = by_the_book(x, 1.0 / sqrt(fmax(x.rows, x.columns)));
    assert_same(matrices_pcp(x, (UnsingPcpOptions){0}), expected);
    assert_same(matrices_pcp(x, (UnsingPcpOptions){.full_svd = true}), expected);
    if (given->real) {
        assert_same(matrices_pcp(x, (UnsingPcpOptions){.method = UNSING_PCP_COMPLEX}), expected);
    }
}

static void each_method_is_the_same_through_zgesdd_and_at_any_scale(void** state)
{
    (void)state;
    Random random = {4};
    for (UnsingPcpMethod method = UNSING_PCP_BICOMPLEX; method <= UNSING_PCP_TENSOR; ++method) {
        const UnsingMatrix x =
            matrices_random(&random, unsing_circulant(2), 30, 17, method == UNSING_PCP_COMPLEX);
        const UnsingPcpOptions options = {.method = method, .lambda = 0.2};
        const UnsingPcpOptions slow = {.method = method, .lambda = 0.2, .full_svd = true};
        const UnsingPcpResult expected = matrices_pcp(x, slow);
        for (int exponent = -290; exponent <= 290; exponent += 290) {
            UnsingPcpResult result = matrices_pcp(matrices_scaled(x, pow(10.0, exponent)), options);
            matrix_scale(&result.low_rank, pow(10.0, -exponent));
            matrix_scale(&result.sparse, pow(10.0, -exponent));
            assert_same(result, expected);
        }
        matrices_release();
    }
}

// Rows fall over 80 dB, as in a spectrogram, so that L reaches full rank.
static void the_gram_path_agrees_with_zgesdd_on_a_large_solve(void** state)
{
    (void)state;
    Random random = {6};
    const uint32_t rows = 256;
    const UnsingMatrix x = matrices_random(&random, unsing_circulant(1), rows, rows + 40, false);
    for (size_t i = 0; i < matrix_size(&x); ++i) {
        x.data[i] *= pow(1e-4, (double)(i % rows) / rows);
    }
    const UnsingPcpResult fast = matrices_pcp(x, (UnsingPcpOptions){.lambda = 0.15});
    const UnsingPcpResult slow =
        matrices_pcp(x, (UnsingPcpOptions){.lambda = 0.15, .full_svd = true});
    assert_int_equal(fast.iterations, slow.iterations);
    assert_at_most(matrices_error(fast.low_rank, slow.low_rank), 1e-10);
    matrices_release();
}

MATRIX_PROPERTY(zero_needs_no_iteration)
{
    const UnsingMatrix zero = matrices_zero(given->algebra, given->rows, given->columns);
    assert_same(matrices_pcp(zero, (UnsingPcpOptions){0}), (UnsingPcpResult){zero, zero, 0, 0.0});
}

typedef struct {
    pthread_t thread;
    UnsingMatrix x;
    UnsingPcpResult result;
    UnsingStatus status;
} Job;

static void* run_job(void* argument)
{
    Job* job = argument;
    job->status = unsing_pcp(&job->x, NULL, &job->result);
    return NULL;
}

static void threads_get_the_bits_of_a_lone_caller(void** state)
{
    (void)state;
    Random random = {5};
    Job jobs[4];
    for (uint32_t i = 0; i < 4; ++i) {
        jobs[i].x = matrices_random(&random, unsing_circulant(2 + i), 40, 50, false);
        assert_int_equal(pthread_create(&jobs[i].thread, NULL, run_job, &jobs[i]), 0);
    }
    for (uint32_t i = 0; i < 4; ++i) {
        pthread_join(jobs[i].thread, NULL);
        assert_int_equal(jobs[i].status, UNSING_OK);
        const UnsingPcpResult alone = matrices_pcp(jobs[i].x, (UnsingPcpOptions){0});
        assert_at_most(matrices_error(jobs[i].result.sparse, alone.sparse), 0.0);
        unsing_pcp_result_free(&jobs[i].result);
    }
    matrices_release();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(low_rank_plus_sparse_is_recovered_exactly),
        cmocka_unit_test(quaternion_pcp_commutes_with_unit_quaternions),
        cmocka_unit_test(quaternions_of_low_rank_are_recovered_exactly),
        cmocka_unit_test(every_path_follows_the_papers_algorithm),
        cmocka_unit_test(each_method_is_the_same_through_zgesdd_and_at_any_scale),
        cmocka_unit_test(the_gram_path_agrees_with_zgesdd_on_a_large_solve),
        cmocka_unit_test(zero_needs_no_iteration),
        cmocka_unit_test(threads_get_the_bits_of_a_lone_caller),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
