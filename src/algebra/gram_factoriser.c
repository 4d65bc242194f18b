// SPDX-License-Identifier: GPL-3.0-or-later

// With Z Z* = U Sigma^2 U*, scaling the singular values by G gives U G U* Z, so V is never needed.
// The eigenproblem is solved in LAPACK's three steps (reduce to a real tridiagonal matrix, solve
// that, reflect back), so that the last can wait for the gains and skip the vectors they drop.

#include "algebra/correction.h"
#include "algebra/factoriser.h"
#include "algebra/hermitian.h"
#include "algebra/matrix.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WORK_COLUMNS = 64, WORK_EXTRA = 65 * 64 }; // What LAPACK's largest blocks take

typedef struct {
    int rows;
    int columns;
    Hermitian gram;
    UnsingComplex* reflectors; ///< Per slice: zhetrd's matrix, then a column of its factors
    double* eigenvectors;      ///< Per slice: of the tridiagonal matrix, by rising eigenvalue
    UnsingComplex* basis;      ///< The kept columns of U sqrt(G)
    UnsingComplex* product;    ///< The size of Z
    UnsingComplex* work;
    double* off_diagonal;
    double* real_work;
    int* integer_work;
} GramFactors;

static int work_size(int rows)
{
    return rows * WORK_COLUMNS + WORK_EXTRA;
}

static int real_work_size(int rows)
{
    return rows * (rows + 4) + 1;
}

static int integer_work_size(int rows)
{
    return 5 * rows + 3;
}

static UnsingComplex* reflectors_of(const GramFactors* self, uint32_t slice)
{
    return self->reflectors + (size_t)slice * (size_t)(self->rows * (self->rows + 1));
}

static double* eigenvectors_of(const GramFactors* self, uint32_t slice)
{
    return self->eigenvectors + (size_t)slice * (size_t)(self->rows * self->rows);
}

static void destroy(void* factors)
{
    GramFactors* self = factors;
    if (self) {
        hermitian_destroy(&self->gram);
        free(self->reflectors);
        free(self->eigenvectors);
        free(self->basis);
        free(self->product);
        free(self->work);
        free(self->off_diagonal);
        free(self->real_work);
        free(self->integer_work);
        free(self);
    }
}

static void* create(uint32_t rows, uint32_t columns, uint32_t slices)
{
    GramFactors* self = calloc(1, sizeof *self);
    if (!self) {
        return NULL;
    }
    *self = (GramFactors){
        .rows = (int)rows,
        .columns = (int)columns,
        .reflectors = complex_array_new(rows, (size_t)(rows + 1) * slices),
        .eigenvectors = calloc((size_t)rows * rows * slices, sizeof(double)),
        .basis = complex_array_new(rows, rows),
        .product = complex_array_new(rows, columns),
        .work = complex_array_new(rows, (size_t)work_size((int)rows) / rows + 1),
        .off_diagonal = calloc(rows, sizeof(double)),
        .real_work = calloc((size_t)real_work_size((int)rows), sizeof(double)),
        .integer_work = calloc((size_t)integer_work_size((int)rows), sizeof(int)),
    };
    if (!hermitian_init(&self->gram, self->rows) || !self->reflectors || !self->eigenvectors ||
        !self->basis || !self->product || !self->work || !self->off_diagonal || !self->real_work ||
        !self->integer_work) {
        destroy(self);
        return NULL;
    }
    return self;
}

static bool factor(void* factors, uint32_t slice, const UnsingComplex* z, double* singular)
{
    GramFactors* self = factors;
    const int n = self->rows;
    UnsingComplex* reflectors = reflectors_of(self, slice);
    hermitian_from_rows(&self->gram, z, self->columns, (double*)self->product);
    hermitian_reduce(&self->gram, singular, self->off_diagonal, reflectors, reflectors + n * n);
    if (LAPACKE_dstedc_work(LAPACK_COL_MAJOR, 'I', n, singular, self->off_diagonal,
                            eigenvectors_of(self, slice), n, self->real_work, real_work_size(n),
                            self->integer_work, integer_work_size(n))) {
        return false;
    }
    memcpy(self->real_work, singular, (size_t)n * sizeof *singular);
    for (int i = 0; i < n; ++i) {
        const double power = self->real_work[n - 1 - i];
        singular[i] = power < 0.0 ? 0.0 : sqrt(power);
    }
    return true;
}

static void find_basis(GramFactors* self, uint32_t slice, const double* gains, int rank)
{
    const int n = self->rows;
    const UnsingComplex* reflectors = reflectors_of(self, slice);
    for (int i = 0; i < rank; ++i) {
        const double* vector = eigenvectors_of(self, slice) + (n - 1 - i) * n;
        const double scale = sqrt(gains[i]);
        for (int row = 0; row < n; ++row) {
            self->basis[i * n + row] = scale * vector[row];
        }
    }
    LAPACKE_zunmtr_work(LAPACK_COL_MAJOR, 'L', 'L', 'N', n, rank, reflectors, n, reflectors + n * n,
                        self->basis, n, self->work, work_size(n));
}

// C = op(A) B, in three real products instead of four. All have the leading dimension of Z.
static void multiply(const GramFactors* self, enum CBLAS_TRANSPOSE op, int rows, int inner,
                     const UnsingComplex* a, const UnsingComplex* b, UnsingComplex* c)
{
    const UnsingComplex one = 1.0;
    const UnsingComplex zero = 0.0;
    cblas_zgemm3m(CblasColMajor, op, CblasNoTrans, rows, self->columns, inner, &one, a, self->rows,
                  b, self->rows, &zero, c, self->rows);
}

// (B B*) Z. The reflectors have served, so B B* takes their place.
static void project(GramFactors* self, uint32_t slice, int rank, UnsingComplex* z, int rows)
{
    const int n = self->rows;
    UnsingComplex* projector = reflectors_of(self, slice);
    hermitian_from_rows(&self->gram, self->basis, rank, (double*)self->product);
    hermitian_expand(&self->gram, projector);
    const Correction correction = {n, self->columns, projector, z, self->basis, self->product};
    if (n < CORRECTION_MIN_SIZE || !correction_apply(&correction, rows)) {
        memcpy(self->product, z, (size_t)(n * self->columns) * sizeof *z);
        multiply(self, CblasNoTrans, rows, n, projector, self->product, z);
    }
}

static void rebuild(void* factors, uint32_t slice, const double* gains, UnsingComplex* z,
                    uint32_t rows)
{
    GramFactors* self = factors;
    const int n = self->rows;
    const int rank = kept_rank(gains, n);
    find_basis(self, slice, gains, rank);

    // B (B* Z) or (B B*) Z, whichever takes fewer multiplications.
    const double thin = (double)rank * (n + (int)rows) * self->columns;
    const double square = n * (0.5 * n * rank + (double)rows * self->columns);
    if (thin <= square) {
        multiply(self, CblasConjTrans, rank, n, self->basis, z, self->product);
        multiply(self, CblasNoTrans, (int)rows, rank, self->basis, self->product, z);
    } else {
        project(self, slice, rank, z, (int)rows);
    }
}

const Factoriser gram_factoriser = {create, factor, rebuild, destroy};
