// SPDX-License-Identifier: GPL-3.0-or-later

// unsing_pcp(): PCP to convergence, by the inexact augmented Lagrange multiplier method.

#include "algebra/factoriser.h"
#include "algebra/shrink.h"
#include "pcp/embedding.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

/// The matrices are slices as pcp/embedding.h makes them.
typedef struct {
    UnsingPcpMethod method;
    UnsingMatrix input;     ///< X
    UnsingMatrix low_rank;  ///< L; in the middle of an iteration, X - S + Y / mu
    UnsingMatrix sparse;    ///< S
    UnsingMatrix dual;      ///< Y
    UnsingMatrix adjoint;   ///< For quaternions, the complex adjoint of `low_rank`
    UnsingMatrix* factored; ///< Whichever of those two has its slices factored
    double* singular;       ///< Of each of those slices, and after shrinking their gains
    double lambda;
    double residual; ///< |X - L - S|_F after the last iteration
    const Factoriser* factoriser;
    void* factors;
} Problem;

// Z = X - S + Y / mu
static void form_target(Problem* problem, double mu)
{
    const double step = 1.0 / mu;
    const size_t size = matrix_size(&problem->input);
    for (size_t i = 0; i < size; ++i) {
        problem->low_rank.data[i] =
            problem->input.data[i] - problem->sparse.data[i] + step * problem->dual.data[i];
    }
}

// With T = X - L + Y / mu: S = prox_l1(T, lambda / mu), then Y = Y + mu (X - L - S).
static void update_sparse_and_dual(Problem* problem, double mu)
{
    const UnsingComplex* input = problem->input.data;
    const UnsingComplex* low_rank = problem->low_rank.data;
    UnsingComplex* sparse = problem->sparse.data;
    UnsingComplex* dual = problem->dual.data;
    const size_t cells = matrix_cells(&problem->input);
    const size_t size = matrix_size(&problem->input);
    const double step = 1.0 / mu;
    const double threshold = problem->lambda * step;
    double residual_power = 0.0;
    for (size_t cell = 0; cell < cells; ++cell) {
        double power = 0.0;
        for (size_t i = cell; i < size; i += cells) {
            sparse[i] = input[i] - low_rank[i] + step * dual[i];
            power += squared_modulus(sparse[i]);
        }
        const double gain = SHRINK_GAIN(sqrt(power), threshold, fmax);
        for (size_t i = cell; i < size; i += cells) {
            sparse[i] *= gain;
            const UnsingComplex residual = input[i] - low_rank[i] - sparse[i];
            dual[i] += mu * residual;
            residual_power += squared_modulus(residual);
        }
    }
    problem->residual = sqrt(residual_power);
}

// The adjoint of Z_1 + Z_2 j is [Z_1, Z_2; -conj(Z_2), conj(Z_1)]. It has each singular value
// twice.
static void form_adjoint(Problem* problem)
{
    const size_t rows = problem->low_rank.rows;
    const size_t columns = problem->low_rank.columns;
    for (size_t column = 0; column < columns; ++column) {
        const UnsingComplex* first = matrix_slice(&problem->low_rank, 0) + column * rows;
        const UnsingComplex* second = matrix_slice(&problem->low_rank, 1) + column * rows;
        UnsingComplex* left = problem->adjoint.data + 2 * rows * column;
        UnsingComplex* right = left + 2 * rows * columns;
        for (size_t row = 0; row < rows; ++row) {
            left[row] = first[row];
            right[row] = second[row];
            left[rows + row] = -conj(second[row]);
            right[rows + row] = conj(first[row]);
        }
    }
}

// Factors each slice of Z. LAPACK can report success on NaN input, so its status is not enough.
static bool factor(Problem* problem, double mu)
{
    form_target(problem, mu);
    if (problem->method == UNSING_PCP_QUATERNION) {
        form_adjoint(problem);
    }
    const UnsingMatrix* z = problem->factored;
    for (uint32_t k = 0; k < z->algebra.n; ++k) {
        if (!problem->factoriser->factor(problem->factors, k, matrix_slice(z, k),
                                         problem->singular + k * z->rows)) {
            return false;
        }
    }
    double sum = 0.0;
    for (uint32_t i = 0; i < z->algebra.n * z->rows; ++i) {
        sum += problem->singular[i];
    }
    return isfinite(sum);
}

// L = prox_trace(Z, 1 / mu), from the factors of Z.
static void update_low_rank(Problem* problem, double mu)
{
    const UnsingMatrix* z = problem->factored;
    const uint32_t rows = problem->low_rank.rows; // The upper half of an adjoint says it all
    if (problem->method == UNSING_PCP_TENSOR) {
        shrink_singular_values(problem->singular, z->algebra.n, z->rows, 1.0 / mu);
    } else {
        shrink_singular_tubes(problem->singular, z->algebra.n, z->rows, 1.0 / mu);
    }
    for (uint32_t k = 0; k < z->algebra.n; ++k) {
        problem->factoriser->rebuild(problem->factors, k, problem->singular + k * z->rows,
                                     matrix_slice(z, k), rows);
    }
    for (size_t column = 0; column < problem->adjoint.columns; ++column) {
        memcpy(problem->low_rank.data + column * rows, problem->adjoint.data + 2 * column * rows,
               rows * sizeof(UnsingComplex));
    }
}

static UnsingStatus iterate(Problem* problem, double mu)
{
    if (!blas_lock()) {
        return UNSING_NO_MEMORY;
    }
    const bool factored = factor(problem, mu);
    if (factored) {
        update_low_rank(problem, mu);
        update_sparse_and_dual(problem, mu);
    }
    blas_unlock();
    return factored ? UNSING_OK : UNSING_NOT_CONVERGED;
}

// Sets up all else around `input`, with L = S = Y = 0.
static UnsingStatus prepare(Problem* problem)
{
    const UnsingMatrix* x = &problem->input;
    UnsingMatrix* const variables[] = {&problem->low_rank, &problem->sparse, &problem->dual, NULL};
    UnsingStatus status = UNSING_OK;
    for (size_t i = 0; variables[i] && !status; ++i) {
        status = unsing_matrix_new(x->algebra, x->rows, x->columns, variables[i]);
    }
    problem->factored = &problem->low_rank;
    if (!status && problem->method == UNSING_PCP_QUATERNION) {
        problem->factored = &problem->adjoint;
        status =
            unsing_matrix_new(unsing_circulant(1), 2 * x->rows, 2 * x->columns, &problem->adjoint);
    }
    if (status) {
        return status;
    }
    const UnsingMatrix* z = problem->factored;
    problem->singular = calloc((size_t)z->algebra.n * z->rows, sizeof(double));
    if (!problem->singular || !blas_lock()) {
        return UNSING_NO_MEMORY;
    }
    problem->factors = problem->factoriser->create(z->rows, z->columns, z->algebra.n);
    blas_unlock();
    return problem->factors ? UNSING_OK : UNSING_NO_MEMORY;
}

// Frees all but L and S, which lowers the peak while the results are made.
static void free_workspace(Problem* problem)
{
    unsing_matrix_free(&problem->input);
    unsing_matrix_free(&problem->dual);
    unsing_matrix_free(&problem->adjoint);
    free(problem->singular);
    problem->factoriser->destroy(problem->factors);
    problem->singular = problem->factors = NULL;
}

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

// |X|_2 is the modulus of the first singular tube. While S = Y = 0, Z is X itself.
static UnsingStatus find_spectral_norm(Problem* problem, double* norm)
{
    if (!blas_lock()) {
        return UNSING_NO_MEMORY;
    }
    const bool factored = factor(problem, 1.0);
    blas_unlock();
    *norm = 0.0;
    for (uint32_t k = 0; k < problem->factored->algebra.n; ++k) {
        *norm = hypot(*norm, problem->singular[k * problem->factored->rows]);
    }
    return factored ? UNSING_OK : UNSING_NOT_CONVERGED;
}

// Y = X / max(|X|_2, |X|_max / lambda)
static UnsingStatus start(Problem* problem, double* mu)
{
    double spectral = 0.0;
    UnsingStatus status = find_spectral_norm(problem, &spectral);
    if (status) {
        return status;
    }
    double largest = 0.0;
    status = unsing_matrix_norm(&problem->input, UNSING_NORM_MAX, &largest);
    if (status) {
        return status;
    }
    const double scale = 1.0 / fmax(spectral, largest / problem->lambda);
    for (size_t i = 0; i < matrix_size(&problem->input); ++i) {
        problem->dual.data[i] = scale * problem->input.data[i];
    }
    *mu = first_mu / spectral;
    return UNSING_OK;
}

static bool may_proceed(const UnsingPcpOptions* options, const UnsingPcpResult* progress)
{
    return progress->iterations < options->max_iterations &&
           (!options->proceed ||
            options->proceed(options->context, progress->iterations, progress->residual));
}

static UnsingStatus converge(Problem* problem, const UnsingPcpOptions* options,
                             UnsingPcpResult* progress)
{
    double power = 0.0;
    UnsingStatus status = unsing_matrix_inner(&problem->input, &problem->input, &power);
    if (status || power == 0.0) {
        return status;
    }
    double mu = 0.0;
    progress->residual = 1.0;
    status = start(problem, &mu);
    if (status) {
        return status;
    }
    do {
        status = iterate(problem, mu);
        if (status) {
            return status;
        }
        ++progress->iterations;
        progress->residual = problem->residual / sqrt(power);
        if (progress->residual < options->tolerance) {
            return UNSING_OK;
        }
        mu = fmin(mu * mu_growth, largest_mu);
    } while (may_proceed(options, progress));
    return UNSING_NOT_CONVERGED;
}

static UnsingStatus extract_parts(const Embedding* embedding, Problem* problem,
                                  UnsingPcpResult* made)
{
    free_workspace(problem);
    UnsingStatus status = extract(embedding, &problem->low_rank, &made->low_rank);
    if (status) {
        return status;
    }
    status = extract(embedding, &problem->sparse, &made->sparse);
    if (status) {
        return status;
    }
    return matrix_check_pair(&made->low_rank, &made->sparse, made);
}

// The caller clears `problem`, even after a failure.
static UnsingStatus solve(const UnsingMatrix* x, const UnsingPcpOptions* options, Problem* problem,
                          UnsingPcpResult* result)
{
    const Embedding embedding = embedding_of(x, options->method);
    UnsingStatus status = embed(&embedding, &problem->input);
    if (status) {
        return status;
    }
    status = prepare(problem);
    if (status) {
        return status;
    }
    UnsingPcpResult made = {0};
    const UnsingStatus convergence = converge(problem, options, &made);
    if (convergence != UNSING_OK && convergence != UNSING_NOT_CONVERGED) {
        return convergence;
    }
    status = extract_parts(&embedding, problem, &made);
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
    Problem problem = {
        .method = settings.method,
        .lambda = settings.lambda,
        .factoriser = settings.full_svd ? &svd_factoriser : &gram_factoriser,
    };
    status = solve(x, &settings, &problem, result);
    free_workspace(&problem);
    unsing_matrix_free(&problem.low_rank);
    unsing_matrix_free(&problem.sparse);
    return status;
}

void unsing_pcp_result_free(UnsingPcpResult* result)
{
    if (result) {
        unsing_matrix_free(&result->low_rank);
        unsing_matrix_free(&result->sparse);
    }
}
