// SPDX-License-Identifier: GPL-3.0-or-later

// With Z Z* = U Sigma^2 U*, scaling the singular values by G gives U G U* Z, so V is never needed.

#include "algebra/factoriser.h"
#include "algebra/matrix.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

enum { MAX_ROWS = 32766 }; // Above this, LAPACK's 32 bits cannot count zheevd's workspace

typedef struct {
    int rows;
    int columns;
    UnsingComplex* vectors; ///< U of each slice, by rising eigenvalue
    UnsingComplex* scaled;  ///< The kept columns of U G
    UnsingComplex* product; ///< The size of Z
    UnsingComplex* work;
    double* eigenvalues;
    double* real_work;
    int* integer_work;
} GramFactors;

// zheevd's own query asks for too little to let zunmtr work in blocks of 64.
static int work_size(int rows)
{
    return rows * (rows + 2) + 64 * (rows + 65);
}

static int real_work_size(int rows)
{
    return rows * (2 * rows + 5) + 1;
}

static int integer_work_size(int rows)
{
    return 5 * rows + 3;
}

static UnsingComplex* vectors_of(const GramFactors* self, uint32_t slice)
{
    return self->vectors + (size_t)slice * (size_t)(self->rows * self->rows);
}

static void destroy(void* factors)
{
    GramFactors* self = factors;
    if (self) {
        free(self->vectors);
        free(self->scaled);
        free(self->product);
        free(self->work);
        free(self->eigenvalues);
        free(self->real_work);
        free(self->integer_work);
        free(self);
    }
}

static void* create(uint32_t rows, uint32_t columns, uint32_t slices)
{
    GramFactors* self = rows <= MAX_ROWS ? calloc(1, sizeof *self) : NULL;
    if (!self) {
        return NULL;
    }
    *self = (GramFactors){
        .rows = (int)rows,
        .columns = (int)columns,
        .vectors = complex_array_new(rows, (size_t)rows * slices),
        .scaled = complex_array_new(rows, rows),
        .product = complex_array_new(rows, columns),
        .work = complex_array_new(rows, (size_t)work_size((int)rows) / rows + 1),
        .eigenvalues = calloc(rows, sizeof(double)),
        .real_work = calloc((size_t)real_work_size((int)rows), sizeof(double)),
        .integer_work = calloc((size_t)integer_work_size((int)rows), sizeof(int)),
    };
    if (!self->vectors || !self->scaled || !self->product || !self->work || !self->eigenvalues ||
        !self->real_work || !self->integer_work) {
        destroy(self);
        return NULL;
    }
    return self;
}

static bool factor(void* factors, uint32_t slice, const UnsingComplex* z, double* singular)
{
    GramFactors* self = factors;
    const int n = self->rows;
    UnsingComplex* gram = vectors_of(self, slice);
    cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, n, self->columns, 1.0, z, n, 0.0, gram, n);
    const int info = LAPACKE_zheevd_work(
        LAPACK_COL_MAJOR, 'V', 'L', n, gram, n, self->eigenvalues, self->work, work_size(n),
        self->real_work, real_work_size(n), self->integer_work, integer_work_size(n));
    for (int i = 0; i < n; ++i) {
        const double power = self->eigenvalues[n - 1 - i];
        singular[i] = power < 0.0 ? 0.0 : sqrt(power);
    }
    return info == 0;
}

static void rebuild(void* factors, uint32_t slice, const double* gains, UnsingComplex* z,
                    uint32_t rows)
{
    GramFactors* self = factors;
    const int n = self->rows;
    const int rank = kept_rank(gains, n);
    const UnsingComplex* kept = vectors_of(self, slice) + (n - rank) * n;
    for (int i = 0; i < rank * n; ++i) {
        self->scaled[i] = gains[rank - 1 - i / n] * kept[i];
    }
    const UnsingComplex one = 1.0;
    const UnsingComplex zero = 0.0;
    cblas_zgemm(CblasColMajor, CblasConjTrans, CblasNoTrans, rank, self->columns, n, &one, kept, n,
                z, n, &zero, self->product, n);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)rows, self->columns, rank, &one,
                self->scaled, n, self->product, n, &zero, z, n);
}

const Factoriser gram_factoriser = {create, factor, rebuild, destroy};
