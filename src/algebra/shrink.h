// SPDX-License-Identifier: GPL-3.0-or-later

/// The rules of the two proximity operators, on which both solvers run the same iteration:
///
///     L = prox_trace(X - S + Y / mu, 1 / mu)
///     S = prox_l1(X - L + Y / mu, lambda / mu)
///     Y = Y + mu (X - L - S)
///
/// Any thread.

#ifndef UNSING_ALGEBRA_SHRINK_H
#define UNSING_ALGEBRA_SHRINK_H

#include <math.h>
#include <stdint.h>

/// max(0, 1 - threshold / modulus): the factor by which the proximity operator of the l1 norm
/// scales a tube. A macro, so that it serves floats, doubles and vectors. `max` is the maximum for
/// the type, and `threshold` must be positive.
#define SHRINK_GAIN(modulus, threshold, max) (1 - (threshold) / max(modulus, threshold))

// The next two replace singular values by the factors that the proximity operator of a trace norm
// scales them with. `values` has `count` values for each of `slices` slices, in the same rank
// order, from a unitary transform along the tubes.

/// The polar trace norm: the i-th values of all slices form one tube, which shrinks as a whole.
static inline void shrink_singular_tubes(double* values, uint32_t slices, uint32_t count,
                                         double threshold)
{
    for (uint32_t i = 0; i < count; ++i) {
        double power = 0.0;
        for (uint32_t k = 0; k < slices; ++k) {
            power += values[k * count + i] * values[k * count + i];
        }
        const double gain = SHRINK_GAIN(sqrt(power), threshold, fmax);
        for (uint32_t k = 0; k < slices; ++k) {
            values[k * count + i] = gain;
        }
    }
}

/// Tensor RPCA's norm: each value loses threshold / sqrt(slices) on its own.
static inline void shrink_singular_values(double* values, uint32_t slices, uint32_t count,
                                          double threshold)
{
    const double share = threshold / sqrt(slices);
    for (uint32_t i = 0; i < slices * count; ++i) {
        values[i] = SHRINK_GAIN(values[i], share, fmax);
    }
}

#endif
