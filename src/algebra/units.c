// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/units.h"

#include <string.h>

// The order of the group, or 0 if there is none or it is too large.
static uint32_t order_of(const uint32_t* factors, uint32_t count)
{
    if (!factors || count == 0 || count > UNSING_MAX_FACTORS) {
        return 0;
    }
    uint64_t order = 1;
    for (uint32_t f = 0; f < count; ++f) {
        order *= factors[f];
        if (order > INT32_MAX) {
            return 0;
        }
    }
    return (uint32_t)order;
}

UnsingAlgebra unsing_group_algebra(const uint32_t* factors, uint32_t count)
{
    UnsingAlgebra algebra = {.n = order_of(factors, count)};
    if (algebra.n > 0) {
        algebra.factor_count = count;
        memcpy(algebra.factors, factors, count * sizeof *factors);
    }
    return algebra;
}

UnsingAlgebra unsing_circulant(uint32_t n)
{
    return unsing_group_algebra(&n, 1);
}

UnsingAlgebra unsing_skew_circulant(uint32_t n)
{
    UnsingAlgebra algebra = unsing_circulant(n);
    algebra.skew = true;
    return algebra;
}

bool algebra_is_valid(const UnsingAlgebra* algebra)
{
    return algebra->n > 0 && algebra->n == order_of(algebra->factors, algebra->factor_count) &&
           (!algebra->skew || algebra->factor_count == 1);
}

bool algebra_equals(const UnsingAlgebra* a, const UnsingAlgebra* b)
{
    return a->skew == b->skew && a->factor_count == b->factor_count &&
           memcmp(a->factors, b->factors, a->factor_count * sizeof *a->factors) == 0;
}

// An index is a numeral with one digit per factor, and the group adds digits without a carry.
Unit unit_product(const UnsingAlgebra* algebra, uint32_t i, uint32_t k)
{
    Unit unit = {0, algebra->skew && i + k >= algebra->n ? -1.0 : 1.0};
    uint32_t place = 1;
    for (uint32_t f = algebra->factor_count; f-- > 0;) {
        unit.index += place * ((i / place + k / place) % algebra->factors[f]);
        place *= algebra->factors[f];
    }
    return unit;
}

Unit unit_inverse(const UnsingAlgebra* algebra, uint32_t i)
{
    Unit unit = {0, algebra->skew && i > 0 ? -1.0 : 1.0};
    uint32_t place = 1;
    for (uint32_t f = algebra->factor_count; f-- > 0;) {
        const uint32_t order = algebra->factors[f];
        unit.index += place * ((order - i / place % order) % order);
        place *= order;
    }
    return unit;
}

uint32_t mirror_slice(const UnsingAlgebra* algebra, uint32_t slice)
{
    return algebra->skew ? algebra->n - 1 - slice : unit_inverse(algebra, slice).index;
}
