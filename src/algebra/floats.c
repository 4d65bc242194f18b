// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/floats.h"

#include <stdlib.h>

float* floats_new(size_t count)
{
    const size_t alignment = FLOATS_PER_VECTOR * sizeof(float);
    const size_t size = (count / FLOATS_PER_VECTOR + 1) * alignment;
    float* values = aligned_alloc(alignment, size);
    if (values) {
        memset(values, 0, size);
    }
    return values;
}
