// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/kernels.h"

#ifdef __x86_64__

enum { LANES = 8, GRAM_TILE = 2, PRODUCT_TILE = 4 };

#include "pcp/kernel_eigen.h"
#include "pcp/kernel_products.h"

const Kernels kernels_avx2 = {"avx2", gram, eigen, deflate};

#endif
