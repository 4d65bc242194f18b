// SPDX-License-Identifier: GPL-3.0-or-later

/// A whole PCP problem in double precision, as pcp_iterate() takes it. One thread at a time.

#ifndef UNSING_PCP_BATCH_H
#define UNSING_PCP_BATCH_H

#include "algebra/factoriser.h"
#include "pcp/iteration.h"
#include "unsing_algebra.h"

/// The matrices are slices as pcp/embedding.h makes them.
typedef struct {
    PcpProblem problem;
    UnsingMatrix input;    ///< X
    UnsingMatrix low_rank; ///< L; in the middle of an iteration, X - S + Y / mu
    UnsingMatrix sparse;   ///< S
    UnsingMatrix dual;     ///< Y
    UnsingMatrix adjoint;  ///< For quaternions, the complex adjoint of `low_rank`
    double lambda;
    double residual; ///< |X - L - S|_F after the last iteration
    const Factoriser* factoriser;
    void* factors;
} Batch;

/// Sets up all else around `input` and `lambda`, with L = S = Y = 0. The batch must then stay where
/// it is. Call batch_clear() even after a failure.
UnsingStatus batch_prepare(Batch* batch, UnsingPcpMethod method, const Factoriser* factoriser);

/// Frees all but L and S, to lower the peak while the results are made.
void batch_trim(Batch* batch);

void batch_clear(Batch* batch);

#endif
