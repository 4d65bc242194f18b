// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/factoriser.h"
#include "algebra/matrix.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int rows;
    int columns;
    int count;            ///< Singular values per slice
    UnsingComplex* left;  ///< U Sigma of each slice
    UnsingComplex* right; ///< V* of each slice
    UnsingComplex* copy;  ///< For zgesdd to destroy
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

static void destroy(void* factors)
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

static void* create(uint32_t rows, uint32_t columns, uint32_t slices)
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
        destroy(self);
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

static bool factor(void* factors, uint32_t slice, const UnsingComplex* z, double* singular)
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

static void rebuild(void* factors, uint32_t slice, const double* gains, UnsingComplex* z,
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

const Factoriser svd_factoriser = {create, factor, rebuild, destroy};
