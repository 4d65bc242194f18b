// SPDX-License-Identifier: GPL-3.0-or-later

enum { LANES = 4, GRAM_TILE = 2, PRODUCT_TILE = 4 };

#include "pcp/kernel_eigen.h"
#include "pcp/kernel_products.h"

const Kernels kernels_portable = {"portable", gram, eigen, deflate};
