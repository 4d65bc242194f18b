// SPDX-License-Identifier: GPL-3.0-or-later

enum { LANES = 4 };

#include "voice/network/dense_kernel.h"

const DenseKernel dense_portable = {"portable", apply};
