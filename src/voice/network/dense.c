// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/dense.h"

#include "algebra/vector_unit.h"

#include <stddef.h>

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
