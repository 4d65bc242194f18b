// SPDX-License-Identifier: GPL-3.0-or-later

// The solver against the results of the paper's authors' program, in $UNSING_SHARED/vectors.

#include "algebra/algebra.h"
#include "support/check.h"
#include "support/matrices.h"

#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

static double read_number(FILE* file)
{
    char word[64];
    char* end = NULL;
    assert_int_equal(fscanf(file, "%63s", word), 1);
    const double number = strtod(word, &end);
    assert_int_equal(*end, '\0');
    return number;
}

static UnsingMatrix read_matrix(FILE* file, uint32_t rows, uint32_t columns, uint32_t n)
{
    const UnsingMatrix matrix = matrices_zero(unsing_circulant(n), rows, columns);
    for (size_t i = 0; i < matrix_size(&matrix); ++i) {
        const double real = read_number(file);
        matrix.data[i] = complex_of(real, read_number(file));
    }
    return matrix;
}

// A file is "rows columns n lambda iterations", then X, L and S.
static void check_file(const char* path, UnsingPcpMethod method, bool full_svd)
{
    FILE* file = fopen(path, "r");
    assert_non_null(file);
    const uint32_t rows = (uint32_t)read_number(file);
    const uint32_t columns = (uint32_t)read_number(file);
    const uint32_t n = (uint32_t)read_number(file);
    const UnsingPcpOptions options = {
        .method = method, .lambda = read_number(file), .full_svd = full_svd};
    const uint32_t iterations = (uint32_t)read_number(file);
    const UnsingPcpResult result = matrices_pcp(read_matrix(file, rows, columns, n), options);
    const double low_rank = matrices_error(result.low_rank, read_matrix(file, rows, columns, n));
    const double sparse = matrices_error(result.sparse, read_matrix(file, rows, columns, n));
    fclose(file);
    matrices_release();

    print_message("%s, %s: L %.1e, S %.1e\n", path, full_svd ? "zgesdd" : "Gram", low_rank, sparse);
    assert_int_equal(result.iterations, iterations);
    assert_at_most(low_rank, 1e-6);
    assert_at_most(sparse, 1e-6);
}

static void check_files(const char* prefix, UnsingPcpMethod method)
{
    const char* shared = getenv("UNSING_SHARED");
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof pattern, "%s/vectors/%s_*.txt", shared ? shared : "", prefix);
    glob_t found = {0};
    if (!shared || glob(pattern, 0, NULL, &found) != 0) {
        print_message("Skipped: there is no $UNSING_SHARED/vectors/%s_*.txt\n", prefix);
        skip();
    }
    for (size_t i = 0; i < found.gl_pathc; ++i) {
        check_file(found.gl_pathv[i], method, false);
        check_file(found.gl_pathv[i], method, true);
    }
    globfree(&found);
}

static void bicomplex_pcp_matches(void** state)
{
    (void)state;
    check_files("bicomplex", UNSING_PCP_BICOMPLEX);
}

static void complex_pcp_matches(void** state)
{
    (void)state;
    check_files("complex", UNSING_PCP_COMPLEX);
}

static void tensor_rpca_matches(void** state)
{
    (void)state;
    check_files("tensor", UNSING_PCP_TENSOR);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bicomplex_pcp_matches),
        cmocka_unit_test(complex_pcp_matches),
        cmocka_unit_test(tensor_rpca_matches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
