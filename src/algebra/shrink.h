// SPDX-License-Identifier: GPL-3.0-or-later

/// The rules of the two proximity operators, shared by every solver. Any thread.

#ifndef UNSING_ALGEBRA_SHRINK_H
#define UNSING_ALGEBRA_SHRINK_H

#include <stdint.h>

/// max(0, 1 - threshold / modulus): the factor by which the proximity operator of the l1 norm
/// scales a tube. A macro, so that it serves floats, doubles and vectors. `max` is the maximum for
/// the type, and `threshold` must be positive.
#define SHRINK_GAIN(modulus, threshold, max) (1 - (threshold) / max(modulus, threshold))

/// Replaces singular values by the factors that the proximity operator of a trace norm scales
/// them with. `values` has `count` values for each of `slices` slices, in the same rank order, from
/// a unitary transform along the tubes.
typedef void (*SingularShrink)(double* values, uint32_t slices, uint32_t count, double threshold);

/// The polar trace norm: the i-th values of all slices form one tube, which shrinks as a whole.
void shrink_singular_tubes(double* values, uint32_t slices, uint32_t count, double threshold);

/// Tensor RPCA's norm: each value loses threshold / sqrt(slices) on its own.
void shrink_singular_values(double* values, uint32_t slices, uint32_t count, double threshold);

#endif
