// SPDX-License-Identifier: GPL-3.0-or-later

#include "phase.h"

#include "algebra/algebra.h"
#include "support/matrices.h"

#include <math.h>

const char* const phase_embeddings[] = {"polar 4-complex", "polar 2-bicomplex", "quaternion"};
const double phase_tolerances[] = {0.1, 0.05, 0.01};

static const UnsingPcpMethod methods[] = {UNSING_PCP_COMPLEX, UNSING_PCP_BICOMPLEX,
                                          UNSING_PCP_QUATERNION};

// X Y*, with X and Y from CN(0, 1 / size)
static UnsingMatrix draw_low_rank(Random* random, uint32_t size, uint32_t rank)
{
    const UnsingMatrix x = matrices_random(random, unsing_circulant(1), size, rank, false);
    const UnsingMatrix y_star = matrices_random(random, unsing_circulant(1), rank, size, false);
    return matrices_scaled(matrices_product(x, y_star), 1.0 / size);
}

// One complex matrix as the coefficients that it takes up in an embedding.
static UnsingMatrix embedded(UnsingMatrix matrix, UnsingPcpMethod method)
{
    if (method != UNSING_PCP_COMPLEX) {
        return matrix;
    }
    const UnsingMatrix parts = matrices_zero(unsing_circulant(2), matrix.rows, matrix.columns);
    for (size_t i = 0; i < matrix_cells(&matrix); ++i) {
        matrix_slice(&parts, 0)[i] = creal(matrix.data[i]);
        matrix_slice(&parts, 1)[i] = cimag(matrix.data[i]);
    }
    return parts;
}

static void count(PhaseCell* cell, int embedding, double error, double share)
{
    cell->error[embedding] += share * error;
    for (int i = 0; i < PHASE_TOLERANCES; ++i) {
        cell->success[embedding][i] += error < phase_tolerances[i] ? share : 0.0;
    }
}

static void run_trial(Random* random, uint32_t size, uint32_t rank, double sparsity, double share,
                      PhaseCell* cell)
{
    UnsingMatrix low_rank[2];
    UnsingMatrix noisy[2];
    for (int half = 0; half < 2; ++half) {
        low_rank[half] = draw_low_rank(random, size, rank);
        noisy[half] = matrices_sum(low_rank[half], matrices_sparse(random, unsing_circulant(1),
                                                                   size, size, false, sparsity));
    }
    for (int embedding = 0; embedding < PHASE_EMBEDDINGS; ++embedding) {
        const UnsingPcpMethod method = methods[embedding];
        const UnsingMatrix x =
            matrices_stacked(embedded(noisy[0], method), embedded(noisy[1], method));
        const UnsingMatrix found = matrices_pcp(x, (UnsingPcpOptions){.method = method}).low_rank;
        for (uint32_t half = 0; half < 2; ++half) {
            const UnsingMatrix truth = embedded(low_rank[half], method);
            const UnsingMatrix part = {truth.algebra, size, size,
                                       matrix_slice(&found, half * truth.algebra.n)};
            count(cell, embedding, matrices_error(part, truth), share / 2.0);
        }
    }
    matrices_release();
}

PhaseCell phase_simulate(uint32_t size, uint32_t trials, uint32_t rank, double sparsity)
{
    Random random = {(uint64_t)rank << 32U | (uint64_t)lround(1e6 * sparsity)};
    PhaseCell cell = {0};
    for (uint32_t trial = 0; trial < trials; ++trial) {
        run_trial(&random, size, rank, sparsity, 1.0 / trials, &cell);
    }
    return cell;
}
