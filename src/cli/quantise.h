// SPDX-License-Identifier: GPL-3.0-or-later

/// Floats to integers, on the same scale as they are read, so that a sample comes back unchanged.
/// There is no dither, so that the stems still sum to the input.

#ifndef UNSING_CLI_QUANTISE_H
#define UNSING_CLI_QUANTISE_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t count; ///< Samples past full scale
    float peak;     ///< The largest of them, where full scale is 1
} Clipping;

/// Rounds to `bits` bits, from 8 to 32, in the top of each integer. Adds to `clipping`.
void quantise(const float* floats, int32_t* integers, size_t count, uint32_t bits,
              Clipping* clipping);

#endif
