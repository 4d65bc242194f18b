// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/kernels.h"

#ifdef __x86_64__

enum { LANES = 16, GRAM_TILE = 2, PRODUCT_TILE = 8 };

#include "pcp/kernel_eigen.h"
#include "pcp/kernel_products.h"

const Kernels kernels_avx512 = {"avx512", gram, eigen, deflate};

#endif
