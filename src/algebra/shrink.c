// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/shrink.h"

#include <math.h>

void shrink_singular_tubes(double* values, uint32_t slices, uint32_t count, double threshold)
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

void shrink_singular_values(double* values, uint32_t slices, uint32_t count, double threshold)
{
    const double share = threshold / sqrt(slices);
    for (uint32_t i = 0; i < slices * count; ++i) {
        values[i] = SHRINK_GAIN(values[i], share, fmax);
    }
}
