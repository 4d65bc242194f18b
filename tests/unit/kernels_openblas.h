// SPDX-License-Identifier: GPL-3.0-or-later

/// The solver's three steps as cherk, cheevd and cgemm: the reference for our kernels. Any thread.

#ifndef UNSING_TESTS_KERNELS_OPENBLAS_H
#define UNSING_TESTS_KERNELS_OPENBLAS_H

#include "pcp/kernels.h"

extern const Kernels kernels_openblas;

#endif
