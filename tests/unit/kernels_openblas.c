// SPDX-License-Identifier: GPL-3.0-or-later

#include "unit/kernels_openblas.h"

#include "algebra/algebra.h"

#include <assert.h>
#include <cblas.h>
#include <complex.h>
#include <lapacke.h>

enum { ORDER = BLOCK_COLUMNS, BAND = FLOATS_PER_VECTOR, WORK = 2 * ORDER * ORDER + 5 * ORDER + 3 };

_Static_assert((int)BAND == (int)ORDER, "A band of a slice is kept as a Matrix");

typedef float complex Matrix[ORDER][ORDER]; ///< Indexed [column][row]

static const float complex ONE = 1.0f;
static const float complex MINUS_ONE = -1.0f;
static const float complex ZERO = 0.0f;

static void interleave(Matrix matrix, const float* re, const float* im, size_t column_step)
{
    for (size_t j = 0; j < ORDER; ++j) {
        for (size_t i = 0; i < ORDER; ++i) {
            matrix[j][i] = re[j * column_step + i] + im[j * column_step + i] * I;
        }
    }
}

static void split(float* re, float* im, size_t column_step, Matrix matrix)
{
    for (size_t j = 0; j < ORDER; ++j) {
        for (size_t i = 0; i < ORDER; ++i) {
            re[j * column_step + i] = crealf(matrix[j][i]);
            im[j * column_step + i] = cimagf(matrix[j][i]);
        }
    }
}

// If OpenBLAS cannot be locked, eigen() is the one to say so.
static void gram(const float* slice, uint32_t rows, uint32_t columns, Square* gram)
{
    assert(columns == ORDER);
    Matrix sum = {{0}};
    for (size_t row = 0; row < rows && blas_lock(); row += BAND) {
        Matrix band;
        interleave(band, slice + row, slice + rows + row, (size_t)2 * rows);
        cblas_cherk(CblasColMajor, CblasLower, CblasConjTrans, ORDER, BAND, 1.0f, band, BAND, 1.0f,
                    sum, ORDER);
        blas_unlock();
    }
    for (size_t j = 0; j < ORDER; ++j) {
        for (size_t i = 0; i < j; ++i) {
            sum[j][i] = conjf(sum[i][j]);
        }
    }
    split(gram->re[0], gram->im[0], ORDER, sum);
}

static bool eigen(Square* matrix, float* values)
{
    Matrix vectors;
    float ascending[ORDER];
    float complex work[WORK];
    float real_work[WORK];
    lapack_int whole_work[WORK];
    interleave(vectors, matrix->re[0], matrix->im[0], ORDER);
    if (!blas_lock()) {
        return false;
    }
    const lapack_int failure =
        LAPACKE_cheevd_work(LAPACK_COL_MAJOR, 'V', 'L', ORDER, vectors[0], ORDER, ascending, work,
                            WORK, real_work, WORK, whole_work, WORK);
    blas_unlock();
    Matrix descending;
    for (size_t j = 0; j < ORDER; ++j) {
        values[j] = ascending[ORDER - 1 - j];
        memcpy(descending[j], vectors[ORDER - 1 - j], sizeof(descending[j]));
    }
    split(matrix->re[0], matrix->im[0], ORDER, descending);
    return failure == 0;
}

static void deflate(float* slice, uint32_t rows, uint32_t columns, const Square* vectors,
                    const float* gains, uint32_t rank)
{
    assert(columns == ORDER);
    Matrix basis;
    interleave(basis, vectors->re[0], vectors->im[0], ORDER);
    for (size_t row = 0; row < rows && blas_lock(); row += BAND) {
        Matrix band;
        Matrix along;
        interleave(band, slice + row, slice + rows + row, (size_t)2 * rows);
        cblas_cgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, BAND, (blasint)rank, ORDER, &ONE,
                    band, BAND, basis, ORDER, &ZERO, along, BAND);
        for (size_t k = 0; k < rank; ++k) {
            cblas_csscal(BAND, gains[k], along[k], 1);
        }
        cblas_cgemm(CblasColMajor, CblasNoTrans, CblasConjTrans, BAND, ORDER, (blasint)rank,
                    &MINUS_ONE, along, BAND, basis, ORDER, &ONE, band, BAND);
        blas_unlock();
        split(slice + row, slice + rows + row, (size_t)2 * rows, band);
    }
}

const Kernels kernels_openblas = {"openblas", gram, eigen, deflate};
