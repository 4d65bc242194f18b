// SPDX-License-Identifier: GPL-3.0-or-later

// PCP to convergence, by the inexact augmented Lagrange multiplier method.

#include "algebra/blas.h"
#include "algebra/matrix.h"
#include "pcp/batch.h"
#include "pcp/embedding.h"

#include <math.h>

static const double default_tolerance = 1e-7;
static const uint32_t default_max_iterations = 200;

static const double first_mu = 1.25; // Divided by |X|_2
static const double mu_growth = 1.5; // Per iteration

// Far beyond any effect on the result. They keep lambda / mu positive and finite.
static const double largest_mu = 1e100;
static const double lambda_range = 1e100;

// Thresholds fall in step with the residual. Under this one they reach the singular values that the
// Gram matrix loses.
static const double finest_gram_tolerance = 1e-9;

static UnsingStatus check(const UnsingMatrix* x, const UnsingPcpOptions* options)
{
    if (!isfinite(options->lambda) || !isfinite(options->tolerance)) {
        return UNSING_NOT_FINITE;
    }
    if (options->lambda < 0.0 || options->tolerance < 0.0) {
        return UNSING_BAD_ARGUMENT;
    }
    switch (options->method) {
    case UNSING_PCP_BICOMPLEX:
    case UNSING_PCP_TENSOR:
        return UNSING_OK;
    case UNSING_PCP_COMPLEX:
        return matrix_is_real(x) ? UNSING_OK : UNSING_BAD_ARGUMENT;
    case UNSING_PCP_QUATERNION:
        return x->algebra.n == 2 ? UNSING_OK : UNSING_BAD_SIZE;
    }
    return UNSING_BAD_ARGUMENT;
}

static UnsingPcpOptions with_defaults(const UnsingMatrix* x, UnsingPcpOptions options)
{
    if (options.lambda == 0.0) {
        options.lambda = 1.0 / sqrt(fmax(x->rows, x->columns));
    }
    if (options.tolerance == 0.0) {
        options.tolerance = default_tolerance;
    }
    if (options.max_iterations == 0) {
        options.max_iterations = default_max_iterations;
    }
    options.lambda = fmin(fmax(options.lambda, 1.0 / lambda_range), lambda_range);
    options.full_svd = options.full_svd || options.tolerance < finest_gram_tolerance;
    return options;
}

// |X|_2 is the modulus of the first singular tube. While S = Y = 0, the algebra factors X itself.
static UnsingStatus find_spectral_norm(const PcpProblem* problem, double* norm)
{
    if (!blas_lock()) {
        return UNSING_NO_MEMORY;
    }
    const bool factored = problem->algebra.factor(problem->matrices, 1.0, problem->singular);
    blas_unlock();
    *norm = 0.0;
    for (uint32_t k = 0; k < problem->slices; ++k) {
        *norm = hypot(*norm, problem->singular[k * problem->count]);
    }
    return factored ? UNSING_OK : UNSING_NOT_CONVERGED;
}

// Y = X / max(|X|_2, |X|_max / lambda)
static UnsingStatus start(Batch* batch, double* mu)
{
    double spectral = 0.0;
    UnsingStatus status = find_spectral_norm(&batch->problem, &spectral);
    if (status) {
        return status;
    }
    double largest = 0.0;
    status = unsing_matrix_norm(&batch->input, UNSING_NORM_MAX, &largest);
    if (status) {
        return status;
    }
    const double scale = 1.0 / fmax(spectral, largest / batch->lambda);
    for (size_t i = 0; i < matrix_size(&batch->input); ++i) {
        batch->dual.data[i] = scale * batch->input.data[i];
    }
    *mu = first_mu / spectral;
    return UNSING_OK;
}

static UnsingStatus iterate(Batch* batch, double mu)
{
    if (!blas_lock()) {
        return UNSING_NO_MEMORY;
    }
    const bool done = pcp_iterate(&batch->problem, mu);
    blas_unlock();
    return done ? UNSING_OK : UNSING_NOT_CONVERGED;
}

static bool may_proceed(const UnsingPcpOptions* options, const UnsingPcpResult* progress)
{
    return progress->iterations < options->max_iterations &&
           (!options->proceed ||
            options->proceed(options->context, progress->iterations, progress->residual));
}

static UnsingStatus converge(Batch* batch, const UnsingPcpOptions* options,
                             UnsingPcpResult* progress)
{
    double power = 0.0;
    UnsingStatus status = unsing_matrix_inner(&batch->input, &batch->input, &power);
    if (status || power == 0.0) {
        return status;
    }
    double mu = 0.0;
    progress->residual = 1.0;
    status = start(batch, &mu);
    if (status) {
        return status;
    }
    do {
        status = iterate(batch, mu);
        if (status) {
            return status;
        }
        ++progress->iterations;
        progress->residual = batch->residual / sqrt(power);
        if (progress->residual < options->tolerance) {
            return UNSING_OK;
        }
        mu = fmin(mu * mu_growth, largest_mu);
    } while (may_proceed(options, progress));
    return UNSING_NOT_CONVERGED;
}

static UnsingStatus extract_parts(const Embedding* embedding, Batch* batch, UnsingPcpResult* made)
{
    batch_trim(batch);
    UnsingStatus status = extract(embedding, &batch->low_rank, &made->low_rank);
    if (status) {
        return status;
    }
    status = extract(embedding, &batch->sparse, &made->sparse);
    if (status) {
        return status;
    }
    return matrix_check_pair(&made->low_rank, &made->sparse, made);
}

// The caller clears `batch`, even after a failure.
static UnsingStatus solve(const UnsingMatrix* x, const UnsingPcpOptions* options, Batch* batch,
                          UnsingPcpResult* result)
{
    const Embedding embedding = embedding_of(x, options->method);
    const Factoriser* factoriser = options->full_svd ? &svd_factoriser : &gram_factoriser;
    UnsingStatus status = embed(&embedding, &batch->input);
    if (status) {
        return status;
    }
    status = batch_prepare(batch, options->method, factoriser);
    if (status) {
        return status;
    }
    UnsingPcpResult made = {0};
    const UnsingStatus convergence = converge(batch, options, &made);
    if (convergence != UNSING_OK && convergence != UNSING_NOT_CONVERGED) {
        return convergence;
    }
    status = extract_parts(&embedding, batch, &made);
    if (status) {
        unsing_pcp_result_free(&made);
        return status;
    }
    *result = made;
    return convergence;
}

UnsingStatus unsing_pcp(const UnsingMatrix* x, const UnsingPcpOptions* options,
                        UnsingPcpResult* result)
{
    const UnsingPcpOptions given = options ? *options : (UnsingPcpOptions){0};
    UnsingStatus status = matrix_check(x, result);
    if (status) {
        return status;
    }
    status = check(x, &given);
    if (status) {
        return status;
    }
    const UnsingPcpOptions settings = with_defaults(x, given);
    Batch batch = {.lambda = settings.lambda};
    status = solve(x, &settings, &batch, result);
    batch_clear(&batch);
    return status;
}

void unsing_pcp_result_free(UnsingPcpResult* result)
{
    if (result) {
        unsing_matrix_free(&result->low_rank);
        unsing_matrix_free(&result->sparse);
    }
}
