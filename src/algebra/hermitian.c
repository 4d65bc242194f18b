// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/hermitian.h"

#include "algebra/matrix.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

bool hermitian_init(Hermitian* h, int size)
{
    const size_t stride = ((size_t)size + HERMITIAN_LANES - 1) / HERMITIAN_LANES * HERMITIAN_LANES;
    const size_t part = stride * stride;
    const size_t bytes = (2 * part + HERMITIAN_SCRATCH_COLUMNS * stride) * sizeof(double);
    double* values = aligned_alloc(HERMITIAN_LANES * sizeof(double), bytes);
    if (values) {
        memset(values, 0, bytes);
        *h = (Hermitian){size, (int)stride, values, values + part, values + 2 * part};
    }
    return values != NULL;
}

void hermitian_destroy(Hermitian* h)
{
    free(h->real);
    *h = (Hermitian){0};
}

// With Z = A + j B and M = B A', the imaginary part is M - M', and the real part A A' + B B' is
// (A + B)(A + B)' - M - M'.
void hermitian_from_rows(const Hermitian* h, const UnsingComplex* z, int columns, double* scratch)
{
    const int n = h->size;
    double* a = scratch;
    double* b = scratch + n * columns;
    for (int i = 0; i < n * columns; ++i) {
        a[i] = creal(z[i]);
        b[i] = cimag(z[i]);
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, n, columns, 1.0, b, n, a, n, 0.0,
                h->imaginary, h->stride);
    cblas_daxpy(n * columns, 1.0, b, 1, a, 1);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, n, columns, 1.0, a, n, 0.0, h->real,
                h->stride);
    for (int column = 0; column < n; ++column) {
        for (int row = column; row < n; ++row) {
            double* lower = &h->imaginary[column * h->stride + row];
            double* upper = &h->imaginary[row * h->stride + column];
            h->real[column * h->stride + row] -= *lower + *upper;
            *lower -= *upper;
            *upper = 0.0;
        }
    }
}

void hermitian_expand(const Hermitian* h, UnsingComplex* matrix)
{
    const int n = h->size;
    for (int column = 0; column < n; ++column) {
        for (int row = column; row < n; ++row) {
            const int at = column * h->stride + row;
            matrix[column * n + row] = complex_of(h->real[at], h->imaginary[at]);
            matrix[row * n + column] = complex_of(h->real[at], -h->imaginary[at]);
        }
    }
}
