// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/dense.h"

#ifdef __x86_64__

enum { LANES = 8 };

#include "voice/network/dense_kernel.h"

const DenseKernel dense_avx2 = {"avx2", apply};

#endif
