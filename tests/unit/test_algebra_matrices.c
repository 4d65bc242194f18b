// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/algebra.h"
#include "support/check.h"
#include "support/matrices.h"

#include <math.h>

static const double rounding = 1e-12;

static UnsingMatrix chi(UnsingMatrix a)
{
    return matrices_apply(unsing_matrix_adjoint, a);
}

static UnsingMatrix star(UnsingMatrix a)
{
    return matrices_apply(unsing_matrix_conjugate_transpose, a);
}

MATRIX_PROPERTY(the_adjoint_is_a_ring_isomorphism)
{
    const UnsingMatrix a = matrices_draw(given, given->rows, given->columns);
    const UnsingMatrix b = matrices_draw(given, given->rows, given->columns);
    const UnsingMatrix c = matrices_draw(given, given->columns, 2);
    const UnsingMatrix one = matrices_identity(unsing_circulant(1), a.rows * a.algebra.n);
    assert_at_most(matrices_error(chi(matrices_identity(a.algebra, a.rows)), one), 0.0);
    assert_at_most(matrices_error(chi(matrices_sum(a, b)), matrices_sum(chi(a), chi(b))), 0.0);
    assert_at_most(matrices_error(chi(star(a)), star(chi(a))), 0.0);
    assert_at_most(matrices_error(chi(matrices_product(a, c)), matrices_product(chi(a), chi(c))),
                   rounding);
}

MATRIX_PROPERTY(the_adjoint_of_the_inverse_is_the_inverse_of_the_adjoint)
{
    const UnsingMatrix a = matrices_draw(given, given->rows, given->rows);
    const UnsingMatrix inverse = matrices_apply(unsing_matrix_inverse, a);
    assert_at_most(matrices_error(chi(inverse), matrices_apply(unsing_matrix_inverse, chi(a))),
                   1e-9);
    assert_at_most(
        matrices_error(matrices_product(a, inverse), matrices_identity(a.algebra, a.rows)), 1e-9);
    assert_int_equal(matrix_is_real(&inverse), given->real);
}

MATRIX_PROPERTY(a_matrix_of_low_rank_has_no_inverse)
{
    const UnsingMatrix a = matrices_product(matrices_draw(given, given->rows + 2, given->rows),
                                            matrices_draw(given, given->rows, given->rows + 2));
    UnsingMatrix inverse = {0};
    assert_int_equal(unsing_matrix_inverse(&a, &inverse), UNSING_SINGULAR);
    assert_null(inverse.data);
    assert_int_equal(matrix_is_real(&a), given->real);
}

static void the_adjoint_is_laid_out_as_in_the_paper(void** state)
{
    (void)state;
    const UnsingMatrix a = {unsing_circulant(3), 1, 2, (UnsingComplex[]){1, 4, 2, 5, 3, 6}};
    UnsingComplex columns[] = {1, 2, 3, 3, 1, 2, 2, 3, 1, 4, 5, 6, 6, 4, 5, 5, 6, 4};
    assert_at_most(matrices_error(chi(a), (UnsingMatrix){unsing_circulant(1), 3, 6, columns}), 0.0);
    matrices_release();
}

// Entry (k, i) of the transform, in turns: F_n1 x ... x F_nm, or the skew DFT.
static double turns_of(UnsingAlgebra algebra, uint32_t k, uint32_t i)
{
    double turns = algebra.skew ? 0.5 * i / algebra.n : 0.0;
    for (uint32_t f = algebra.factor_count; f-- > 0;) {
        const uint32_t order = algebra.factors[f];
        turns += (double)(k % order * (i % order)) / order;
        k /= order;
        i /= order;
    }
    return turns;
}

MATRIX_PROPERTY(the_transform_follows_its_formula_and_is_undone)
{
    const UnsingMatrix a = matrices_draw(given, given->rows, given->columns);
    const UnsingMatrix expected = matrices_zero(a.algebra, a.rows, a.columns);
    const size_t cells = matrix_cells(&a);
    for (size_t at = 0; at < matrix_size(&a); ++at) {
        for (uint32_t i = 0; i < a.algebra.n; ++i) {
            const double angle = -2.0 * M_PI * turns_of(a.algebra, (uint32_t)(at / cells), i);
            expected.data[at] +=
                cexp(complex_of(0.0, angle)) * matrix_slice(&a, i)[at % cells] / sqrt(a.algebra.n);
        }
    }
    assert_at_most(matrices_error(matrices_apply(unsing_transform, a), expected), rounding);
    assert_at_most(matrices_error(matrices_apply(unsing_inverse_transform, expected), a), rounding);
}

static double real_trace(UnsingMatrix a)
{
    double sum = 0.0;
    for (uint32_t i = 0; i < a.rows; ++i) {
        sum += creal(*unsing_matrix_at(&a, i, i, 0));
    }
    return sum;
}

MATRIX_PROPERTY(the_inner_product_is_the_real_part_of_a_trace)
{
    const UnsingMatrix a = matrices_draw(given, given->rows, given->columns);
    const UnsingMatrix b = matrices_draw(given, given->rows, given->columns);
    double inner = 0.0;
    assert_int_equal(unsing_matrix_inner(&a, &b, &inner), UNSING_OK);
    assert_near(inner, real_trace(matrices_product(a, star(b))), 1e-10);
    assert_near(inner, real_trace(matrices_product(star(a), b)), 1e-10);
    assert_near(matrices_norm(a, UNSING_NORM_FROBENIUS),
                sqrt(real_trace(matrices_product(a, star(a)))), 1e-10);
}

static void the_norms_of_a_diagonal_matrix_come_from_its_moduli(void** state)
{
    (void)state;
    const UnsingMatrix a = {unsing_circulant(2), 2, 2, (UnsingComplex[]){3, 0, 0, 0, 4, 0, 0, 12}};
    assert_near(matrices_norm(a, UNSING_NORM_FROBENIUS), 13.0, rounding);
    assert_near(matrices_norm(a, UNSING_NORM_L1), 17.0, rounding);
    assert_near(matrices_norm(a, UNSING_NORM_MAX), 12.0, rounding);
    assert_near(matrices_norm(a, UNSING_NORM_TRACE), 17.0, rounding);
    assert_near(matrices_norm(a, UNSING_NORM_SPECTRAL), 12.0, rounding);
    assert_near(matrices_norm(matrices_scaled(a, 1e300), UNSING_NORM_TRACE) / 1e300, 17.0, 1e-10);
    matrices_release();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_adjoint_is_a_ring_isomorphism),
        cmocka_unit_test(the_adjoint_of_the_inverse_is_the_inverse_of_the_adjoint),
        cmocka_unit_test(a_matrix_of_low_rank_has_no_inverse),
        cmocka_unit_test(the_adjoint_is_laid_out_as_in_the_paper),
        cmocka_unit_test(the_transform_follows_its_formula_and_is_undone),
        cmocka_unit_test(the_inner_product_is_the_real_part_of_a_trace),
        cmocka_unit_test(the_norms_of_a_diagonal_matrix_come_from_its_moduli),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
