// SPDX-License-Identifier: GPL-3.0-or-later

/// The multiplication table of an algebra's units. Any thread.

#ifndef UNSING_ALGEBRA_UNITS_H
#define UNSING_ALGEBRA_UNITS_H

#include "unsing_algebra.h"

/// sign * e_index
typedef struct {
    uint32_t index;
    double sign;
} Unit;

/// What follows this takes only valid algebras.
bool algebra_is_valid(const UnsingAlgebra* algebra);

bool algebra_equals(const UnsingAlgebra* a, const UnsingAlgebra* b);

/// e_i e_k
Unit unit_product(const UnsingAlgebra* algebra, uint32_t i, uint32_t k);

/// 1 / e_i, which is also its conjugate.
Unit unit_inverse(const UnsingAlgebra* algebra, uint32_t i);

/// The slice that is the complex conjugate of `slice` in the transform of real coefficients.
uint32_t mirror_slice(const UnsingAlgebra* algebra, uint32_t slice);

#endif
