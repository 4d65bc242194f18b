// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/algebra.h"
#include "support/check.h"
#include "support/matrices.h"

#include <math.h>

static void assert_number(const UnsingComplex* actual, const UnsingComplex* expected, uint32_t n)
{
    for (uint32_t k = 0; k < n; ++k) {
        assert_at_most(cabs(actual[k] - expected[k]), 1e-10);
    }
}

static void assert_unit_product(UnsingAlgebra algebra, uint32_t i, uint32_t k, double sign,
                                uint32_t index)
{
    UnsingComplex p[8] = {0}, q[8] = {0}, expected[8] = {0};
    p[i] = q[k] = 1.0;
    expected[index] = sign;
    assert_int_equal(unsing_number_multiply(algebra, p, q, p), UNSING_OK);
    assert_number(p, expected, algebra.n);
}

static void units_follow_their_tables(void** state)
{
    (void)state;
    const UnsingAlgebra hadamard = unsing_group_algebra((uint32_t[]){2, 2, 2}, 3);
    const UnsingAlgebra mixed = unsing_group_algebra((uint32_t[]){2, 3}, 2);
    for (uint32_t i = 0; i < 6; ++i) {
        for (uint32_t k = 0; k < 6; ++k) {
            assert_unit_product(unsing_circulant(6), i, k, 1.0, (i + k) % 6);
            assert_unit_product(unsing_skew_circulant(6), i, k, i + k < 6 ? 1 : -1, (i + k) % 6);
            assert_unit_product(hadamard, i, k, 1.0, i ^ k);
            assert_unit_product(mixed, i, k, 1.0, (i / 3 + k / 3) % 2 * 3 + (i + k) % 3);
        }
    }
}

static void the_papers_example_has_modulus_root_91(void** state)
{
    (void)state;
    const UnsingComplex g[] = {complex_of(1, 2), complex_of(3, 4), complex_of(5, 6)};
    double modulus = 0.0;
    assert_int_equal(unsing_number_modulus(unsing_circulant(3), g, &modulus), UNSING_OK);
    assert_near(modulus, sqrt(91.0), 1e-14);
}

MATRIX_PROPERTY(the_inner_product_is_the_real_part_of_p_times_conjugate_q)
{
    const UnsingComplex* p = matrices_draw(given, 1, 1).data;
    UnsingComplex* q = matrices_draw(given, 1, 1).data;
    double inner = 0.0, square = 0.0, modulus = 0.0;
    assert_int_equal(unsing_number_inner(given->algebra, p, q, &inner), UNSING_OK);
    assert_int_equal(unsing_number_conjugate(given->algebra, q, q), UNSING_OK);
    assert_int_equal(unsing_number_multiply(given->algebra, p, q, q), UNSING_OK);
    assert_near(inner, creal(q[0]), 1e-12);

    assert_int_equal(unsing_number_inner(given->algebra, p, p, &square), UNSING_OK);
    assert_int_equal(unsing_number_modulus(given->algebra, p, &modulus), UNSING_OK);
    assert_near(square, modulus * modulus, 1e-12);
}

MATRIX_PROPERTY(a_number_times_its_inverse_is_one)
{
    const UnsingComplex* p = matrices_draw(given, 1, 1).data;
    UnsingComplex* q = matrices_zero(given->algebra, 1, 1).data;
    assert_int_equal(unsing_number_inverse(given->algebra, p, q), UNSING_OK);
    assert_int_equal(unsing_number_multiply(given->algebra, p, q, q), UNSING_OK);
    assert_number(q, matrices_identity(given->algebra, 1).data, given->algebra.n);
}

// Coefficients that sum to zero make the first slice zero, but for rounding.
static void divisors_of_zero_have_no_inverse(void** state)
{
    (void)state;
    Random random = {1};
    for (uint32_t n = 1; n < 200; ++n) {
        UnsingComplex* p = matrices_random(&random, unsing_circulant(n), 1, 1, n % 3).data;
        p[0] = 0.0;
        for (uint32_t k = 1; k < n; ++k) {
            p[0] -= p[k];
        }
        assert_int_equal(unsing_number_inverse(unsing_circulant(n), p, p), UNSING_SINGULAR);
        matrices_release();
    }
}

// The number whose transform has |A_1| = 1 and the given angles, scaled to `modulus`.
static UnsingMatrix from_angles(uint32_t n, double modulus, const double* azimuthal,
                                const double* planar, const double* polar)
{
    const UnsingMatrix spectrum = matrices_zero(unsing_circulant(n), 1, 1);
    spectrum.data[0] = M_SQRT2 / tan(polar[0]);
    if (n % 2 == 0) {
        spectrum.data[n / 2] = M_SQRT2 / tan(polar[1]);
    }
    for (uint32_t k = 1; 2 * k < n; ++k) {
        assert_between(azimuthal[k - 1], 0.0, 2.0 * M_PI);
        const double size = k == 1 ? 1.0 : 1.0 / tan(planar[k - 2]);
        spectrum.data[k] = size * cexp(complex_of(0.0, -azimuthal[k - 1]));
        spectrum.data[n - k] = conj(spectrum.data[k]);
    }
    return matrices_scaled(matrices_apply(unsing_inverse_transform, spectrum),
                           modulus / matrices_norm(spectrum, UNSING_NORM_FROBENIUS));
}

static void modulus_and_angles_give_a_real_number_back(void** state)
{
    (void)state;
    Random random = {2};
    for (uint32_t trial = 0; trial < 110; ++trial) {
        const uint32_t n = 2 + trial % 11;
        const UnsingMatrix p = matrices_random(&random, unsing_circulant(n), 1, 1, true);
        double azimuthal[5], planar[4], polar[2];
        assert_int_equal(unsing_number_angles(p.algebra, p.data, n > 2 ? azimuthal : NULL,
                                              n > 4 ? planar : NULL, polar),
                         UNSING_OK);
        const double modulus = matrices_norm(p, UNSING_NORM_FROBENIUS);
        assert_at_most(matrices_error(from_angles(n, modulus, azimuthal, planar, polar), p), 1e-10);
        matrices_release();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(units_follow_their_tables),
        cmocka_unit_test(the_papers_example_has_modulus_root_91),
        cmocka_unit_test(the_inner_product_is_the_real_part_of_p_times_conjugate_q),
        cmocka_unit_test(a_number_times_its_inverse_is_one),
        cmocka_unit_test(divisors_of_zero_have_no_inverse),
        cmocka_unit_test(modulus_and_angles_give_a_real_number_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
