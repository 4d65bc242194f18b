// SPDX-License-Identifier: GPL-3.0-or-later

/// Figures that tests compare signals by. Each takes `count` samples of one channel, and gives NaN
/// if any of them is NaN.

#ifndef UNSING_TESTS_MEASURE_H
#define UNSING_TESTS_MEASURE_H

#include <stddef.h>

/// The power of `truth` over the power of `estimate - truth`, in dB.
double measure_sdr(const float* truth, const float* estimate, size_t count);

/// Mean power in dB: 0 for a constant 1, and minus infinity for silence.
double measure_level(const float* samples, size_t count);

/// The largest magnitude of `a - b`.
double measure_difference(const float* a, const float* b, size_t count);

#endif
