// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/quantise.h"

#include <math.h>

void quantise(const float* floats, int32_t* integers, size_t count, uint32_t bits,
              Clipping* clipping)
{
    const int64_t full_scale = INT64_C(1) << (bits - 1);
    const int64_t step = INT64_C(1) << (32 - bits);
    for (size_t i = 0; i < count; ++i) {
        int64_t value = fabsf(floats[i]) < 2 ? llrintf(floats[i] * (float)full_scale) : INT64_MAX;
        if (value < -full_scale || value >= full_scale) {
            if (value != full_scale) { // +1.0 is only a rounding step out of reach
                ++clipping->count;
                clipping->peak = fmaxf(clipping->peak, fabsf(floats[i]));
            }
            value = floats[i] < 0 ? -full_scale : full_scale - 1;
        }
        integers[i] = (int32_t)(value * step);
    }
}
