// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/dense.h"

#include <stddef.h>

const DenseKernel* dense_available(uint32_t index)
{
    const DenseKernel* list[3];
    uint32_t count = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f")) {
        list[count++] = &dense_avx512;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        list[count++] = &dense_avx2;
    }
#endif
    list[count++] = &dense_portable;
    return index < count ? list[index] : NULL;
}
