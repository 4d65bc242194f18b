// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/iteration.h"

#include <math.h>

// LAPACK can report success on NaN input, so its status is not enough.
static bool all_finite(const double* values, uint32_t count)
{
    double sum = 0.0;
    for (uint32_t i = 0; i < count; ++i) {
        sum += values[i];
    }
    return isfinite(sum);
}

bool pcp_iterate(const PcpProblem* problem, double mu)
{
    const PcpAlgebra* algebra = &problem->algebra;
    const bool factored = algebra->factor(problem->matrices, mu, problem->singular);
    if (!factored || !all_finite(problem->singular, problem->slices * problem->count)) {
        return false;
    }
    algebra->shrink(problem->singular, problem->slices, problem->count, 1.0 / mu);
    algebra->update(problem->matrices, mu, problem->singular);
    return true;
}
