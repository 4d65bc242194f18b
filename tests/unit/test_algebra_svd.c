// SPDX-License-Identifier: GPL-3.0-or-later

// The t-SVD, and what the paper builds on it.

#include "algebra/algebra.h"
#include "support/check.h"
#include "support/matrices.h"

#include <math.h>

static const double rounding = 1e-11;

typedef UnsingStatus (*Prox)(const UnsingMatrix*, double, UnsingMatrix*);

typedef struct {
    UnsingMatrix u;
    UnsingMatrix sigma;
    UnsingMatrix v;
} Svd;

static Svd svd_of(UnsingMatrix a, UnsingSvdShape shape)
{
    Svd svd;
    assert_int_equal(unsing_svd(&a, shape, &svd.u, &svd.sigma, &svd.v), UNSING_OK);
    return (Svd){matrices_keep(svd.u), matrices_keep(svd.sigma), matrices_keep(svd.v)};
}

static UnsingMatrix star(UnsingMatrix a)
{
    return matrices_apply(unsing_matrix_conjugate_transpose, a);
}

static UnsingMatrix recomposed(Svd svd)
{
    return matrices_product(matrices_product(svd.u, svd.sigma), star(svd.v));
}

static double singular_modulus(Svd svd, uint32_t i)
{
    return matrix_modulus(&svd.sigma, (size_t)i * svd.sigma.rows + i);
}

static void assert_orthonormal_columns(UnsingMatrix a)
{
    assert_at_most(
        matrices_error(matrices_product(star(a), a), matrices_identity(a.algebra, a.columns)),
        rounding);
}

static void assert_decomposes(UnsingMatrix a, Svd svd)
{
    assert_at_most(matrices_error(recomposed(svd), a), rounding);
    assert_orthonormal_columns(svd.u);
    assert_orthonormal_columns(svd.v);
    if (matrix_is_real(&a)) {
        assert_true(matrix_is_real(&svd.u) && matrix_is_real(&svd.sigma) && matrix_is_real(&svd.v));
    }
}

MATRIX_PROPERTY(u_sigma_v_star_is_a_with_unitary_factors)
{
    const UnsingMatrix a = matrices_draw(given, given->rows, given->columns);
    const Svd full = svd_of(a, UNSING_SVD_FULL);
    assert_decomposes(a, full);
    assert_orthonormal_columns(star(full.u));
    assert_orthonormal_columns(star(full.v));

    const Svd thin = svd_of(a, UNSING_SVD_THIN);
    assert_decomposes(a, thin);
    assert_int_equal(thin.sigma.rows, matrix_short_side(&a));
    assert_int_equal(thin.sigma.columns, matrix_short_side(&a));
}

MATRIX_PROPERTY(zero_and_rank_one_have_an_svd_too)
{
    const UnsingMatrix zero = matrices_zero(given->algebra, given->rows, given->columns);
    const UnsingMatrix outer = matrices_product(matrices_draw(given, given->rows, 1),
                                                matrices_draw(given, 1, given->columns));
    assert_decomposes(zero, svd_of(zero, UNSING_SVD_FULL));
    assert_decomposes(outer, svd_of(outer, UNSING_SVD_FULL));
}

// The paper's Propositions 2 and 4 leave out the square. The identity also needs Sigma diagonal.
MATRIX_PROPERTY(squared_singular_moduli_fall_and_sum_to_the_squared_frobenius_norm)
{
    const UnsingMatrix a = matrices_draw(given, given->rows, given->columns);
    const Svd svd = svd_of(a, UNSING_SVD_FULL);
    double root = 0.0;
    for (uint32_t i = 0; i < matrix_short_side(&a); ++i) {
        assert_true(i == 0 || singular_modulus(svd, i) <= singular_modulus(svd, i - 1));
        root = hypot(root, singular_modulus(svd, i));
    }
    assert_near(root, matrices_norm(a, UNSING_NORM_FROBENIUS), rounding);
}

static double von_neumann_slack(UnsingMatrix a, UnsingMatrix b)
{
    const Svd first = svd_of(a, UNSING_SVD_THIN);
    const Svd second = svd_of(b, UNSING_SVD_THIN);
    double inner = 0.0;
    assert_int_equal(unsing_matrix_inner(&a, &b, &inner), UNSING_OK);
    double bound = 0.0;
    for (uint32_t i = 0; i < matrix_short_side(&a); ++i) {
        bound += singular_modulus(first, i) * singular_modulus(second, i);
    }
    return bound - inner;
}

// Unrelated matrices are far from the bound, so B also comes close to A, where it is tight.
MATRIX_PROPERTY(the_extended_von_neumann_inequality_holds)
{
    const UnsingMatrix a = matrices_draw(given, given->rows, given->columns);
    for (int digits = -1; digits < 5; ++digits) {
        const UnsingMatrix step = matrices_draw(given, given->rows, given->columns);
        const UnsingMatrix b = matrices_sum(a, matrices_scaled(step, pow(0.1, digits)));
        assert_at_least(von_neumann_slack(a, b), -1e-10);
    }
    assert_near(von_neumann_slack(a, matrices_scaled(a, 3.0)), 0.0, 1e-10);
}

static UnsingMatrix prox_of(Prox prox, UnsingMatrix z, double threshold)
{
    UnsingMatrix x;
    assert_int_equal(prox(&z, threshold, &x), UNSING_OK);
    return matrices_keep(x);
}

static double objective(UnsingMatrix z, UnsingMatrix x, double threshold, UnsingNorm kind)
{
    const double distance =
        matrices_norm(matrices_sum(z, matrices_scaled(x, -1.0)), UNSING_NORM_FROBENIUS);
    return 0.5 * distance * distance + threshold * matrices_norm(x, kind);
}

// Rivals lie in random directions, and along the result itself, where no kink hides an error.
static void assert_minimises(MatrixCase* given, Prox prox, UnsingNorm kind, UnsingNorm largest)
{
    const UnsingMatrix z = matrices_draw(given, given->rows, given->columns);
    const double top = matrices_norm(z, largest);
    const double threshold = (0.1 + 0.7 * random_uniform(&given->random)) * top;
    const UnsingMatrix x = prox_of(prox, z, threshold);
    const double least = objective(z, x, threshold, kind) - rounding;
    for (int trial = 0; trial < 8; ++trial) {
        const double step = pow(-0.3, trial);
        const UnsingMatrix noise = matrices_scaled(matrices_draw(given, z.rows, z.columns), step);
        assert_at_least(objective(z, matrices_sum(x, noise), threshold, kind), least);
        assert_at_least(objective(z, matrices_scaled(x, 1.0 + step), threshold, kind), least);
    }
    assert_at_most(matrices_error(prox_of(prox, z, 0.0), z), rounding);
    assert_at_most(matrices_norm(prox_of(prox, z, 1.001 * top), UNSING_NORM_MAX), 0.0);
    assert_int_equal(matrix_is_real(&x), given->real);
}

MATRIX_PROPERTY(the_l1_operator_minimises_its_objective)
{
    assert_minimises(given, unsing_prox_l1, UNSING_NORM_L1, UNSING_NORM_MAX);
}

MATRIX_PROPERTY(the_trace_operator_minimises_its_objective)
{
    assert_minimises(given, unsing_prox_trace, UNSING_NORM_TRACE, UNSING_NORM_SPECTRAL);
}

MATRIX_PROPERTY(the_trace_operator_is_the_l1_operator_on_sigma)
{
    const UnsingMatrix z = matrices_draw(given, given->rows, given->columns);
    const double threshold = 0.5 * matrices_norm(z, UNSING_NORM_SPECTRAL);
    Svd svd = svd_of(z, UNSING_SVD_FULL);
    svd.sigma = prox_of(unsing_prox_l1, svd.sigma, threshold);
    assert_at_most(matrices_error(prox_of(unsing_prox_trace, z, threshold), recomposed(svd)),
                   rounding);
}

// The example in docs/paper.md.
static void the_trace_norm_breaks_the_triangle_inequality(void** state)
{
    (void)state;
    const UnsingAlgebra two = unsing_circulant(2);
    const UnsingMatrix a = {two, 2, 2, (UnsingComplex[]){2, 0, 0, 0, 0, 0, 0, 0}};
    const UnsingMatrix b = {two, 2, 2, (UnsingComplex[]){1, 0, 0, 1, 1, 0, 0, -1}};
    assert_near(matrices_norm(a, UNSING_NORM_TRACE), 2.0, rounding);
    assert_near(matrices_norm(b, UNSING_NORM_TRACE), 2.0, rounding);
    assert_near(matrices_norm(matrices_sum(a, b), UNSING_NORM_TRACE), sqrt(10.0) + sqrt(2.0),
                rounding);
    matrices_release();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(u_sigma_v_star_is_a_with_unitary_factors),
        cmocka_unit_test(zero_and_rank_one_have_an_svd_too),
        cmocka_unit_test(squared_singular_moduli_fall_and_sum_to_the_squared_frobenius_norm),
        cmocka_unit_test(the_extended_von_neumann_inequality_holds),
        cmocka_unit_test(the_l1_operator_minimises_its_objective),
        cmocka_unit_test(the_trace_operator_minimises_its_objective),
        cmocka_unit_test(the_trace_operator_is_the_l1_operator_on_sigma),
        cmocka_unit_test(the_trace_norm_breaks_the_triangle_inequality),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
