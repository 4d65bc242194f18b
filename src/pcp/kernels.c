// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/kernels.h"

const Kernels* kernels_available(uint32_t index)
{
    const Kernels* list[3];
    uint32_t count = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f")) {
        list[count++] = &kernels_avx512;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        list[count++] = &kernels_avx2;
    }
#endif
    list[count++] = &kernels_portable;
    return index < count ? list[index] : NULL;
}
