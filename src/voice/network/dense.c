// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/dense.h"

#include "algebra/vector_unit.h"

#include <stdlib.h>

/// The most that the magnitudes of one output's weights add up to.
VECTORISED static int32_t greatest_gain(const Dense* layer)
{
    int32_t greatest = 1;
    for (size_t first = 0; first < layer->outputs; first += FLOATS_PER_VECTOR) {
        int32_t sums[2 * FLOATS_PER_VECTOR] = {0};
        for (size_t k = 0; k < layer->inputs; k += 2) {
            EACH (i, 2 * FLOATS_PER_VECTOR) {
                sums[i] += abs(layer->matrix[k * layer->outputs + 2 * first + i]);
            }
        }
        for (size_t i = 0; i < FLOATS_PER_VECTOR; ++i) {
            const int32_t sum = sums[2 * i] + sums[2 * i + 1];
            greatest = sum > greatest ? sum : greatest;
        }
    }
    return greatest;
}

void dense_attach(Dense* layer, const Weight* weights)
{
    layer->matrix = weights;
    layer->bias = weights + (size_t)layer->inputs * layer->outputs;
    const int32_t without_overflow = INT32_MAX / greatest_gain(layer);
    layer->input_limit = smaller((float)without_overflow, INT16_MAX);
}

const DenseKernel* dense_available(uint32_t index)
{
    static const DenseKernel* const all[VECTOR_UNITS] = {
#ifdef __x86_64__
        [VECTOR_AVX512] = &dense_avx512,
        [VECTOR_AVX2] = &dense_avx2,
#endif
        [VECTOR_PORTABLE] = &dense_portable,
    };
    const uint32_t unit = widest_vector_unit() + index;
    return unit < VECTOR_UNITS ? all[unit] : NULL;
}
