// SPDX-License-Identifier: GPL-3.0-or-later

#include "pcp/batch.h"

#include "algebra/blas.h"
#include "algebra/matrix.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Z = X - S + Y / mu
static void form_target(Batch* batch, double mu)
{
    const double step = 1.0 / mu;
    const size_t size = matrix_size(&batch->input);
    for (size_t i = 0; i < size; ++i) {
        batch->low_rank.data[i] =
            batch->input.data[i] - batch->sparse.data[i] + step * batch->dual.data[i];
    }
}

// With T = X - L + Y / mu: S = prox_l1(T, lambda / mu), then Y = Y + mu (X - L - S).
static void update_sparse_and_dual(Batch* batch, double mu)
{
    const UnsingComplex* input = batch->input.data;
    const UnsingComplex* low_rank = batch->low_rank.data;
    UnsingComplex* sparse = batch->sparse.data;
    UnsingComplex* dual = batch->dual.data;
    const size_t cells = matrix_cells(&batch->input);
    const size_t size = matrix_size(&batch->input);
    const double step = 1.0 / mu;
    const double threshold = batch->lambda * step;
    double residual_power = 0.0;
    for (size_t cell = 0; cell < cells; ++cell) {
        double power = 0.0;
        for (size_t i = cell; i < size; i += cells) {
            sparse[i] = input[i] - low_rank[i] + step * dual[i];
            power += power_of(sparse[i]);
        }
        const double gain = SHRINK_GAIN(sqrt(power), threshold, fmax);
        for (size_t i = cell; i < size; i += cells) {
            sparse[i] *= gain;
            const UnsingComplex residual = input[i] - low_rank[i] - sparse[i];
            dual[i] += mu * residual;
            residual_power += power_of(residual);
        }
    }
    batch->residual = sqrt(residual_power);
}

static bool factor_slices(void* matrices, double mu, double* singular)
{
    Batch* batch = matrices;
    form_target(batch, mu);
    for (uint32_t k = 0; k < batch->problem.slices; ++k) {
        if (!batch->factoriser->factor(batch->factors, k, matrix_slice(&batch->low_rank, k),
                                       singular + k * batch->problem.count)) {
            return false;
        }
    }
    return true;
}

static void update_slices(void* matrices, double mu, const double* gains)
{
    Batch* batch = matrices;
    for (uint32_t k = 0; k < batch->problem.slices; ++k) {
        batch->factoriser->rebuild(batch->factors, k, gains + k * batch->problem.count,
                                   matrix_slice(&batch->low_rank, k), batch->low_rank.rows);
    }
    update_sparse_and_dual(batch, mu);
}

// The adjoint of Z_1 + Z_2 j is [Z_1, Z_2; -conj(Z_2), conj(Z_1)]. It has each singular value
// twice.
static bool factor_quaternions(void* matrices, double mu, double* singular)
{
    Batch* batch = matrices;
    form_target(batch, mu);
    const size_t rows = batch->low_rank.rows;
    const size_t columns = batch->low_rank.columns;
    for (size_t column = 0; column < columns; ++column) {
        const UnsingComplex* first = matrix_slice(&batch->low_rank, 0) + column * rows;
        const UnsingComplex* second = matrix_slice(&batch->low_rank, 1) + column * rows;
        UnsingComplex* left = batch->adjoint.data + 2 * rows * column;
        UnsingComplex* right = left + 2 * rows * columns;
        for (size_t row = 0; row < rows; ++row) {
            left[row] = first[row];
            right[row] = second[row];
            left[rows + row] = -conj(second[row]);
            right[rows + row] = conj(first[row]);
        }
    }
    return batch->factoriser->factor(batch->factors, 0, batch->adjoint.data, singular);
}

// The upper half of an adjoint says it all.
static void update_quaternions(void* matrices, double mu, const double* gains)
{
    Batch* batch = matrices;
    const uint32_t rows = batch->low_rank.rows;
    batch->factoriser->rebuild(batch->factors, 0, gains, batch->adjoint.data, rows);
    for (size_t column = 0; column < batch->adjoint.columns; ++column) {
        memcpy(batch->low_rank.data + column * rows, batch->adjoint.data + 2 * column * rows,
               rows * sizeof(UnsingComplex));
    }
    update_sparse_and_dual(batch, mu);
}

static const PcpAlgebra algebras[] = {
    [UNSING_PCP_BICOMPLEX] = {factor_slices, shrink_singular_tubes, update_slices},
    [UNSING_PCP_COMPLEX] = {factor_slices, shrink_singular_tubes, update_slices},
    [UNSING_PCP_QUATERNION] = {factor_quaternions, shrink_singular_tubes, update_quaternions},
    [UNSING_PCP_TENSOR] = {factor_slices, shrink_singular_values, update_slices},
};

// `factored` is the matrix whose slices the algebra factors.
static UnsingStatus prepare_factors(Batch* batch, const UnsingMatrix* factored)
{
    PcpProblem* problem = &batch->problem;
    problem->slices = factored->algebra.n;
    problem->count = factored->rows;
    problem->singular = calloc((size_t)problem->slices * problem->count, sizeof(double));
    if (!problem->singular) {
        return UNSING_NO_MEMORY;
    }
    if (!blas_lock()) {
        return UNSING_NO_MEMORY;
    }
    batch->factors = batch->factoriser->create(factored->rows, factored->columns, problem->slices);
    blas_unlock();
    return batch->factors ? UNSING_OK : UNSING_NO_MEMORY;
}

UnsingStatus batch_prepare(Batch* batch, UnsingPcpMethod method, const Factoriser* factoriser)
{
    const UnsingMatrix* x = &batch->input;
    batch->problem = (PcpProblem){.algebra = algebras[method], .matrices = batch};
    batch->factoriser = factoriser;
    UnsingMatrix* const variables[] = {&batch->low_rank, &batch->sparse, &batch->dual, NULL};
    for (size_t i = 0; variables[i]; ++i) {
        const UnsingStatus status =
            unsing_matrix_new(x->algebra, x->rows, x->columns, variables[i]);
        if (status) {
            return status;
        }
    }
    if (method != UNSING_PCP_QUATERNION) {
        return prepare_factors(batch, x);
    }
    const UnsingStatus status =
        unsing_matrix_new(unsing_circulant(1), 2 * x->rows, 2 * x->columns, &batch->adjoint);
    if (status) {
        return status;
    }
    return prepare_factors(batch, &batch->adjoint);
}

void batch_trim(Batch* batch)
{
    unsing_matrix_free(&batch->input);
    unsing_matrix_free(&batch->dual);
    unsing_matrix_free(&batch->adjoint);
    free(batch->problem.singular);
    batch->problem.singular = NULL;
    if (batch->factors) {
        batch->factoriser->destroy(batch->factors);
        batch->factors = NULL;
    }
}

void batch_clear(Batch* batch)
{
    batch_trim(batch);
    unsing_matrix_free(&batch->low_rank);
    unsing_matrix_free(&batch->sparse);
}
