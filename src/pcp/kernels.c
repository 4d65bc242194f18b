// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/kernels.h"

#include "algebra/vector_unit.h"

const Kernels* kernels_available(uint32_t index)
{
    static const Kernels* const all[VECTOR_UNITS] = {
#ifdef __x86_64__
        [VECTOR_AVX512] = &kernels_avx512,
        [VECTOR_AVX2] = &kernels_avx2,
#endif
        [VECTOR_PORTABLE] = &kernels_portable,
    };
    const uint32_t unit = widest_vector_unit() + index;
    return unit < VECTOR_UNITS ? all[unit] : NULL;
}
