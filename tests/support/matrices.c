// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/matrices.h"

#include "algebra/algebra.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static UnsingMatrix pool[1024];
static size_t pooled;

static void require(UnsingStatus status)
{
    if (status) {
        fprintf(stderr, "matrices: %s\n", unsing_status_text(status));
        abort();
    }
}

void matrices_release(void)
{
    while (pooled > 0) {
        unsing_matrix_free(&pool[--pooled]);
    }
}

UnsingMatrix matrices_keep(UnsingMatrix matrix)
{
    require(pooled < sizeof pool / sizeof *pool ? UNSING_OK : UNSING_NO_MEMORY);
    pool[pooled++] = matrix;
    return matrix;
}

UnsingMatrix matrices_zero(UnsingAlgebra algebra, uint32_t rows, uint32_t columns)
{
    UnsingMatrix made;
    require(unsing_matrix_new(algebra, rows, columns, &made));
    return matrices_keep(made);
}

UnsingMatrix matrices_identity(UnsingAlgebra algebra, uint32_t size)
{
    const UnsingMatrix made = matrices_zero(algebra, size, size);
    for (uint32_t i = 0; i < size; ++i) {
        *unsing_matrix_at(&made, i, i, 0) = 1.0;
    }
    return made;
}

UnsingMatrix matrices_random(Random* random, UnsingAlgebra algebra, uint32_t rows, uint32_t columns,
                             bool real)
{
    const UnsingMatrix made = matrices_zero(algebra, rows, columns);
    for (size_t i = 0; i < matrix_size(&made); ++i) {
        const double first = random_normal(random);
        made.data[i] = real ? first : M_SQRT1_2 * complex_of(first, random_normal(random));
    }
    return made;
}

UnsingMatrix matrices_sparse(Random* random, UnsingAlgebra algebra, uint32_t rows, uint32_t columns,
                             bool real, double density)
{
    const UnsingMatrix made = matrices_random(random, algebra, rows, columns, real);
    for (size_t cell = 0; cell < matrix_cells(&made); ++cell) {
        const double gain = (random_uniform(random) < density) / matrix_modulus(&made, cell);
        for (uint32_t k = 0; k < algebra.n; ++k) {
            matrix_slice(&made, k)[cell] *= gain;
        }
    }
    return made;
}

UnsingMatrix matrices_apply(UnaryOperation operation, UnsingMatrix a)
{
    UnsingMatrix made;
    require(operation(&a, &made));
    return matrices_keep(made);
}

UnsingMatrix matrices_sum(UnsingMatrix a, UnsingMatrix b)
{
    UnsingMatrix made;
    require(unsing_matrix_add(&a, &b, &made));
    return matrices_keep(made);
}

UnsingMatrix matrices_product(UnsingMatrix a, UnsingMatrix b)
{
    UnsingMatrix made;
    require(unsing_matrix_multiply(&a, &b, &made));
    return matrices_keep(made);
}

UnsingMatrix matrices_scaled(UnsingMatrix a, double factor)
{
    UnsingMatrix made = matrices_apply(matrix_copy, a);
    matrix_scale(&made, factor);
    return made;
}

UnsingMatrix matrices_stacked(UnsingMatrix a, UnsingMatrix b)
{
    const UnsingMatrix made =
        matrices_zero(unsing_circulant(a.algebra.n + b.algebra.n), a.rows, a.columns);
    memcpy(made.data, a.data, matrix_size(&a) * sizeof *a.data);
    memcpy(made.data + matrix_size(&a), b.data, matrix_size(&b) * sizeof *b.data);
    return made;
}

double matrices_norm(UnsingMatrix a, UnsingNorm kind)
{
    double norm = 0.0;
    require(unsing_matrix_norm(&a, kind, &norm));
    return norm;
}

double matrices_error(UnsingMatrix a, UnsingMatrix truth)
{
    require(matrix_same_shape(&a, &truth) && a.algebra.n >= truth.algebra.n ? UNSING_OK
                                                                            : UNSING_BAD_SIZE);
    double error = 0.0;
    double power = 0.0;
    for (size_t i = 0; i < matrix_size(&truth); ++i) {
        error += squared_modulus(a.data[i] - truth.data[i]);
        power += squared_modulus(truth.data[i]);
    }
    return error == 0.0 ? 0.0 : sqrt(error / power);
}

UnsingPcpResult matrices_pcp(UnsingMatrix x, UnsingPcpOptions options)
{
    UnsingPcpResult result;
    require(unsing_pcp(&x, &options, &result));
    matrices_keep(result.low_rank);
    matrices_keep(result.sparse);
    return result;
}

void matrices_for_all(void (*property)(MatrixCase* given))
{
    const UnsingAlgebra algebras[] = {
        unsing_circulant(1),
        unsing_circulant(2),
        unsing_circulant(3),
        unsing_circulant(4),
        unsing_circulant(17),
        unsing_skew_circulant(1),
        unsing_skew_circulant(2),
        unsing_skew_circulant(5),
        unsing_skew_circulant(6),
        unsing_group_algebra((uint32_t[]){2, 2, 2}, 3),
        unsing_group_algebra((uint32_t[]){4, 1, 3}, 3),
    };
    const uint32_t shapes[][2] = {{1, 1}, {1, 4}, {7, 3}, {5, 5}, {4, 9}};
    uint64_t seed = 0;
    for (size_t a = 0; a < sizeof algebras / sizeof *algebras; ++a) {
        for (size_t i = 0; i < 2 * (sizeof shapes / sizeof *shapes); ++i) {
            MatrixCase given = {{++seed}, algebras[a], i % 2, shapes[i / 2][0], shapes[i / 2][1]};
            property(&given);
            matrices_release();
        }
    }
}

UnsingMatrix matrices_draw(MatrixCase* given, uint32_t rows, uint32_t columns)
{
    return matrices_random(&given->random, given->algebra, rows, columns, given->real);
}
