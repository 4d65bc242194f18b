// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/dense.h"

#ifdef __x86_64__

enum { LANES = 16 };

#include "voice/network/dense_kernel.h"

const DenseKernel dense_avx512 = {"avx512", apply};

#endif
