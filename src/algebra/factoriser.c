// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/factoriser.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/// How many of `count` gains are not zero.
static int kept_rank(const double* gains, int count)
{
    int rank = 0;
    while (rank < count && gains[rank] > 0.0) {
        ++rank;
    }
    return rank;
}

// By the SVD

typedef struct {
    int rows;
    int columns;
    int count;            ///< Singular values per slice
    UnsingComplex* left;  ///< U Sigma of each slice
    UnsingComplex* right; ///< V* of each slice
    UnsingComplex* copy;  ///< For zgesdd to svd_destroy
    UnsingComplex* work;
    int work_size;
    double* real_work;
    int* integer_work;
} SvdFactors;

static UnsingComplex* left_of(const SvdFactors* self, uint32_t slice)
{
    return self->left + (size_t)slice * (size_t)(self->rows * self->count);
}

static UnsingComplex* right_of(const SvdFactors* self, uint32_t slice)
{
    return self->right + (size_t)slice * (size_t)(self->count * self->columns);
}

static int run_zgesdd(SvdFactors* self, uint32_t slice, double* singular, UnsingComplex* work,
                      int work_size)
{
    return LAPACKE_zgesdd_work(LAPACK_COL_MAJOR, 'S', self->rows, self->columns, self->copy,
                               self->rows, singular, left_of(self, slice), self->rows,
                               right_of(self, slice), self->count, work, work_size, self->real_work,
                               self->integer_work);
}

static void svd_destroy(void* factors)
{
    SvdFactors* self = factors;
    if (self) {
        free(self->left);
        free(self->right);
        free(self->copy);
        free(self->work);
        free(self->real_work);
        free(self->integer_work);
        free(self);
    }
}

static void* svd_create(uint32_t rows, uint32_t columns, uint32_t slices)
{
    SvdFactors* self = calloc(1, sizeof *self);
    if (!self) {
        return NULL;
    }
    const size_t count = rows < columns ? rows : columns;
    *self = (SvdFactors){
        .rows = (int)rows,
        .columns = (int)columns,
        .count = (int)count,
        .left = complex_array_new(rows, count * slices),
        .right = complex_array_new(count, (size_t)columns * slices),
        .copy = complex_array_new(rows, columns),
        .real_work = calloc(count * (2 * ((size_t)rows + columns) + count + 7), sizeof(double)),
        .integer_work = calloc(8 * count, sizeof(int)),
    };
    if (self->left && self->right && self->copy && self->real_work && self->integer_work) {
        UnsingComplex wanted = 0.0;
        run_zgesdd(self, 0, self->real_work, &wanted, -1); // Only asks for the size
        self->work_size = (int)creal(wanted);
        self->work = complex_array_new(rows, (size_t)self->work_size / rows + 1);
    }
    if (!self->work) {
        svd_destroy(self);
        return NULL;
    }
    return self;
}

static void scale_left(SvdFactors* self, uint32_t slice, const double* factors, int count)
{
    for (int i = 0; i < count; ++i) {
        cblas_zdscal(self->rows, factors[i], left_of(self, slice) + i * self->rows, 1);
    }
}

static bool svd_factor(void* factors, uint32_t slice, const UnsingComplex* z, double* singular)
{
    SvdFactors* self = factors;
    memcpy(self->copy, z, (size_t)(self->rows * self->columns) * sizeof *z);
    const int info = run_zgesdd(self, slice, singular, self->work, self->work_size);
    if (info) {
        return false;
    }
    scale_left(self, slice, singular, self->count);
    return true;
}

static void svd_rebuild(void* factors, uint32_t slice, const double* gains, UnsingComplex* z,
                        uint32_t rows)
{
    SvdFactors* self = factors;
    const int rank = kept_rank(gains, self->count);
    const UnsingComplex one = 1.0;
    const UnsingComplex zero = 0.0;
    scale_left(self, slice, gains, rank);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)rows, self->columns, rank, &one,
                left_of(self, slice), self->rows, right_of(self, slice), self->count, &zero, z,
                self->rows);
}

const Factoriser svd_factoriser = {svd_create, svd_factor, svd_rebuild, svd_destroy};

// By the Gram matrix. With Z Z* = U Sigma^2 U*, scaling the singular values by G gives U G U* Z, so
// V is never needed.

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

static void gram_destroy(void* factors)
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

static void* gram_create(uint32_t rows, uint32_t columns, uint32_t slices)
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
        gram_destroy(self);
        return NULL;
    }
    return self;
}

static bool gram_factor(void* factors, uint32_t slice, const UnsingComplex* z, double* singular)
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

static void gram_rebuild(void* factors, uint32_t slice, const double* gains, UnsingComplex* z,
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

const Factoriser gram_factoriser = {gram_create, gram_factor, gram_rebuild, gram_destroy};
