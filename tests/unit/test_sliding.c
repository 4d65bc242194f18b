// SPDX-License-Identifier: GPL-3.0-or-later

/// The sliding solver, on a stream of low-rank columns with sparse spikes.

#include "pcp/sliding.h"
#include "support/check.h"
#include "support/measure.h"
#include "support/random.h"
#include "unit/kernels_openblas.h"

#include <math.h>

enum { ROWS = 256, MAX_SLICES = 5, MAX_FLOATS = 2 * ROWS * MAX_SLICES, COLUMNS = 64, RANK = 3 };

static const float LAMBDA = 0.09f;
static const float SPIKE = 20.0f;
static const double DENSITY = 0.04;

/// Each slice has rank RANK.
typedef struct {
    Random random;
    uint32_t slices;
    ROW patterns[RANK][MAX_FLOATS];
    ROW column[MAX_FLOATS];
    ROW spikes[MAX_FLOATS];
    ROW lambda[ROWS];
} Source;

static size_t floats_of(const Source* source)
{
    return (size_t)2 * ROWS * source->slices;
}

static Source source_new(uint32_t slices)
{
    Source source = {.random = {slices}, .slices = slices};
    for (size_t i = 0; i < (size_t)RANK * MAX_FLOATS; ++i) {
        source.patterns[i % RANK][i / RANK] = (float)random_normal(&source.random);
        source.lambda[i % ROWS] = LAMBDA;
    }
    return source;
}

static void add_pattern(Source* source, const float* pattern, float level)
{
    const double angle = 2.0 * M_PI * random_uniform(&source->random);
    const float re = level * (float)cos(angle);
    const float im = level * (float)sin(angle);
    for (size_t slice = 0; slice < source->slices; ++slice) {
        for (size_t i = 2 * slice * ROWS; i < (2 * slice + 1) * ROWS; ++i) {
            source->column[i] += re * pattern[i] - im * pattern[i + ROWS];
            source->column[i + ROWS] += re * pattern[i + ROWS] + im * pattern[i];
        }
    }
}

static void next_column(Source* source, float level)
{
    for (size_t row = 0; row < ROWS; ++row) {
        const float spike = random_uniform(&source->random) < DENSITY ? SPIKE * level : 0.0f;
        for (size_t i = row; i < floats_of(source); i += ROWS) {
            source->column[i] = source->spikes[i] = spike * (float)random_normal(&source->random);
        }
    }
    for (size_t k = 0; k < RANK; ++k) {
        add_pattern(source, source->patterns[k], level);
    }
}

static void copy_sparse(const SlidingPcp* pcp, const Source* source, float* column)
{
    const size_t size = (size_t)2 * ROWS;
    for (uint32_t slice = 0; slice < source->slices; ++slice) {
        floats_copy(column + slice * size, sliding_sparse(pcp, slice), size);
    }
}

typedef struct {
    const Kernels* kernels;
    uint32_t slices;
    uint32_t iterations;
    bool cold;
    float level;
    bool polished;
} Run;

/// The mean dB by which the newest column's spikes are recovered, once the block is full.
static double recovery(Run run)
{
    Source source = source_new(run.slices);
    Arena arena = {0};
    SlidingPcp* pcp = &(SlidingPcp){0};
    sliding_init(pcp, ROWS, run.slices, run.kernels ? run.kernels : kernels_available(0), &arena);
    double sum = 0.0;
    for (uint32_t t = 0; t < BLOCK_COLUMNS + COLUMNS; ++t) {
        next_column(&source, run.level > 0.0f ? run.level : 1.0f);
        sliding_push(pcp, source.column, source.lambda);
        if (run.cold) {
            sliding_restart(pcp);
        }
        assert_true(sliding_solve(pcp, run.iterations, 1.0f));
        if (run.polished) {
            sliding_polish(pcp);
        }
        ROW sparse[MAX_FLOATS];
        copy_sparse(pcp, &source, sparse);
        const double sdr = measure_sdr(source.spikes, sparse, floats_of(&source));
        sum += t >= BLOCK_COLUMNS && isfinite(sdr) ? sdr : 0.0;
    }
    arena_destroy(&arena);
    return sum / COLUMNS;
}

static void enough_iterations_recover_the_spikes_for_any_n(void** state)
{
    (void)state;
    for (uint32_t slices = 1; slices <= MAX_SLICES; ++slices) {
        assert_at_least(recovery((Run){.slices = slices, .iterations = 60}), 80);
    }
}

// The newest column starts cold either way, so the gain lies in the first two iterations.
static void a_warm_start_beats_a_cold_one(void** state)
{
    (void)state;
    for (uint32_t slices = 1; slices <= MAX_SLICES; ++slices) {
        const double cold = recovery((Run){.slices = slices, .iterations = 2, .cold = true});
        assert_at_least(recovery((Run){.slices = slices, .iterations = 2}), cold + 2);
    }
}

static void a_polish_gains_most_of_what_an_iteration_would(void** state)
{
    (void)state;
    for (uint32_t slices = 1; slices <= MAX_SLICES; ++slices) {
        const double one = recovery((Run){.slices = slices, .iterations = 1});
        const double two = recovery((Run){.slices = slices, .iterations = 2});
        const double polished =
            recovery((Run){.slices = slices, .iterations = 1, .polished = true});
        assert_at_least(two, one + 1);
        assert_at_least(polished, 0.5 * (one + two));
    }
}

static void level_and_kernels_do_not_matter(void** state)
{
    (void)state;
    const double expected =
        recovery((Run){.kernels = &kernels_openblas, .slices = 3, .iterations = 3});
    assert_at_least(expected, 6);
    for (uint32_t k = 0; kernels_available(k); ++k) {
        const Kernels* kernels = kernels_available(k);
        assert_near(recovery((Run){kernels, 3, 3, false, 1e-8f, false}), expected, 0.01);
        assert_near(recovery((Run){kernels, 3, 3, false, 1e8f, false}), expected, 0.01);
    }
}

static void lambda_acts_on_each_cell(void** state)
{
    (void)state;
    Source source = source_new(2);
    Arena arena = {0};
    SlidingPcp* pcp = &(SlidingPcp){0};
    sliding_init(pcp, ROWS, 2, kernels_available(0), &arena);
    for (uint32_t t = 0; t <= BLOCK_COLUMNS; ++t) {
        source.lambda[10] = t == BLOCK_COLUMNS ? 1e-6f : LAMBDA;
        source.lambda[20] = t == BLOCK_COLUMNS ? 1e3f : LAMBDA;
        next_column(&source, 1.0f);
        source.column[10] = source.column[20] = t == BLOCK_COLUMNS ? 20.0f : source.column[10];
        sliding_push(pcp, source.column, source.lambda);
        assert_true(sliding_solve(pcp, 10, 1.0f));
    }
    assert_between(sliding_sparse(pcp, 0)[10], 16, 24);
    assert_near(sliding_sparse(pcp, 0)[20], 0, 0);
    arena_destroy(&arena);
}

// With more slices, L can keep a slight wobble as near singular values swap their tubes.
static void the_low_rank_part_is_what_the_sparse_part_leaves(void** state)
{
    (void)state;
    Source source = source_new(1);
    Arena arena = {0};
    SlidingPcp* pcp = &(SlidingPcp){0};
    sliding_init(pcp, ROWS, 1, kernels_available(0), &arena);
    for (uint32_t t = 0; t < 2 * BLOCK_COLUMNS; ++t) {
        next_column(&source, 1.0f);
        sliding_push(pcp, source.column, source.lambda);
        assert_true(sliding_solve(pcp, 60, 1.0f));
    }
    ROW sparse[MAX_FLOATS];
    copy_sparse(pcp, &source, sparse);
    for (size_t i = 0; i < floats_of(&source); ++i) {
        source.column[i] -= sparse[i];
    }
    assert_at_least(measure_sdr(source.column, sliding_low_rank(pcp, 0), floats_of(&source)), 60);

    // A dearer lambda, set afterwards, takes the spikes out of S.
    for (size_t row = 0; row < ROWS; ++row) {
        source.lambda[row] = 1e3f;
    }
    sliding_set_lambda(pcp, source.lambda);
    assert_true(sliding_solve(pcp, 1, 1.0f));
    copy_sparse(pcp, &source, sparse);
    assert_at_most(measure_level(sparse, floats_of(&source)), -INFINITY);
    arena_destroy(&arena);
}

static bool refuse(Square* matrix, float* values)
{
    kernels_openblas.eigen(matrix, values);
    return false;
}

static bool succeed_with_nan(Square* matrix, float* values)
{
    const bool success = kernels_openblas.eigen(matrix, values);
    values[3] = NAN;
    return success;
}

static void a_failed_factorisation_falls_back_and_recovers(void** state)
{
    (void)state;
    Kernels kernels = kernels_openblas;
    Source source = source_new(2);
    Arena arena = {0};
    SlidingPcp* pcp = &(SlidingPcp){0};
    sliding_init(pcp, ROWS, 2, &kernels, &arena);
    for (uint32_t t = 0; t < 3 * BLOCK_COLUMNS; ++t) {
        const bool faulty = t == 20 || t == 30;
        kernels.eigen = kernels_openblas.eigen;
        if (faulty) {
            kernels.eigen = t == 20 ? refuse : succeed_with_nan;
        }
        next_column(&source, 1.0f);
        sliding_push(pcp, source.column, source.lambda);
        assert_int_equal(sliding_solve(pcp, 20, 1.0f), !faulty);
        ROW sparse[MAX_FLOATS];
        copy_sparse(pcp, &source, sparse);
        if (faulty) {
            assert_at_most(measure_level(sparse, floats_of(&source)), -INFINITY);
        } else if (t >= BLOCK_COLUMNS) {
            assert_at_least(measure_sdr(source.spikes, sparse, floats_of(&source)), 30);
        }
    }
    arena_destroy(&arena);
}

/// Each row is one value in all columns, and one cell in eight of the first column has a spike.
static void rows_that_slide_keep_their_spikes_out_of_the_gram_matrix(void** state)
{
    (void)state;
    enum { WIDTH = BLOCK_COLUMNS / 2, SIZE = 2 * ROWS };
    Arena arena = {0};
    RowPcp pcp;
    Random random = {1};
    rows_init(&pcp, ROWS, WIDTH, 1, kernels_available(0), &arena);
    ROW gains[ROWS] = {0};
    ROW lambda[ROWS] = {0};
    row_shift(gains, 1.0f, ROWS);
    row_shift(lambda, 1.0f / sqrtf(10.0f * ROWS), ROWS);
    const Tubes tubes = {tubes_twiddles(1, &arena), 1, ROWS, gains};
    for (uint32_t t = 0; t < 100; ++t) {
        ROW cells[SIZE];
        for (size_t i = 0; i < SIZE; ++i) {
            cells[i] = (float)random_normal(&random);
        }
        for (uint32_t column = 1; column < WIDTH; ++column) {
            rows_put(&pcp, column, &tubes, cells, NULL, ROWS, lambda);
        }
        for (size_t i = t % 8; i < ROWS; i += 8) {
            cells[i] += 20.0f;
        }
        rows_put(&pcp, 0, &tubes, cells, NULL, ROWS, lambda);
        assert_true(rows_solve(&pcp, 8, 2.0f));
        rows_retire(&pcp, 0.9f);
    }
    Square* gram = &(Square){0};
    rows_gram(&pcp, gram);
    assert_near(gram->re[1][1], 9 * SIZE, SIZE);
    assert_near(gram->re[0][0] / gram->re[1][1], 1, 0.1); // With the spikes it would be 26
    assert_near(gram->re[0][1] / gram->re[1][1], 1, 0.1);
    rows_forget_column(&pcp, 1);
    rows_gram(&pcp, gram);
    assert_near(gram->re[0][1], 0, 0);
    assert_near(gram->re[0][2] / gram->re[2][2], 1, 0.1);
    arena_destroy(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(enough_iterations_recover_the_spikes_for_any_n),
        cmocka_unit_test(a_warm_start_beats_a_cold_one),
        cmocka_unit_test(a_polish_gains_most_of_what_an_iteration_would),
        cmocka_unit_test(level_and_kernels_do_not_matter),
        cmocka_unit_test(lambda_acts_on_each_cell),
        cmocka_unit_test(the_low_rank_part_is_what_the_sparse_part_leaves),
        cmocka_unit_test(a_failed_factorisation_falls_back_and_recovers),
        cmocka_unit_test(rows_that_slide_keep_their_spikes_out_of_the_gram_matrix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
