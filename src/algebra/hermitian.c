// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/hermitian.h"

#include "algebra/floats.h"
#include "algebra/matrix.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

enum { LANES = FLOATS_PER_VECTOR / 2, SCRATCH_COLUMNS = 8 };

bool hermitian_init(Hermitian* h, int size)
{
    const size_t stride = ((size_t)size + LANES - 1) / LANES * LANES;
    const size_t part = stride * (size_t)size;
    const size_t bytes = (2 * part + SCRATCH_COLUMNS * stride) * sizeof(double);
    double* values = aligned_alloc(LANES * sizeof(double), bytes);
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

typedef struct {
    double* re;
    double* im;
} Vector;

// A reflection I - tau v v* turns H into H - v w* - w v*, where w comes from H v. One pass over H
// does both that and the product p = H u for the next reflection.
typedef struct {
    Vector v;
    Vector w;
    Vector u;
    Vector p;
} Pass;

static Vector scratch_vector(const Hermitian* h, int index)
{
    double* re = h->scratch + 2 * index * h->stride;
    return (Vector){re, re + h->stride};
}

INLINE Vector column_of(const Hermitian* h, int j)
{
    return (Vector){h->real + j * h->stride, h->imaginary + j * h->stride};
}

static UnsingComplex element(Vector vector, int i)
{
    return complex_of(vector.re[i], vector.im[i]);
}

static void set_element(Vector vector, int i, UnsingComplex value)
{
    vector.re[i] = creal(value);
    vector.im[i] = cimag(value);
}

// Columns come in order, and each clears its element of v and w. So the loop can run on whole
// aligned vectors, as all that it meets down to the diagonal, which is kept apart, is zero.
VECTORISED static void pass_column(const Hermitian* h, const Pass* pass, int j, double* diagonal)
{
    const int end = h->stride;
    const Vector v = pass->v, w = pass->w, u = pass->u, p = pass->p;
    const Vector column = column_of(h, j);
    const double v_re = v.re[j], v_im = v.im[j], w_re = w.re[j], w_im = w.im[j];
    const double u_re = u.re[j], u_im = u.im[j];
    v.re[j] = v.im[j] = w.re[j] = w.im[j] = 0.0;
    diagonal[j] -= 2.0 * (v_re * w_re + v_im * w_im);
    double dot_re = diagonal[j] * u_re;
    double dot_im = diagonal[j] * u_im;
#pragma omp simd reduction(+ : dot_re, dot_im)
    for (int i = (j + 1) / LANES * LANES; i < end; ++i) {
        const double re =
            column.re[i] - v.re[i] * w_re - v.im[i] * w_im - w.re[i] * v_re - w.im[i] * v_im;
        const double im =
            column.im[i] - v.im[i] * w_re + v.re[i] * w_im - w.im[i] * v_re + w.re[i] * v_im;
        dot_re += re * u.re[i] + im * u.im[i];
        dot_im += re * u.im[i] - im * u.re[i];
        p.re[i] = p.re[i] + re * u_re - im * u_im;
        p.im[i] = p.im[i] + re * u_im + im * u_re;
        column.re[i] = re;
        column.im[i] = im;
    }
    p.re[j] += dot_re;
    p.im[j] += dot_im;
}

// Finds the reflection that clears column j below its subdiagonal, and returns what stays there.
static double reflect(const Hermitian* h, int j, UnsingComplex* reflector, UnsingComplex* tau,
                      Pass* pass)
{
    const int n = h->size;
    for (int i = j + 1; i < n; ++i) {
        reflector[i] = element(column_of(h, j), i);
    }
    LAPACKE_zlarfg_work(n - j - 1, reflector + j + 1, reflector + j + 2, 1, tau);
    for (int i = j + 1; i < n; ++i) {
        set_element(pass->u, i, i == j + 1 ? 1.0 : reflector[i]);
        set_element(pass->p, i, 0.0);
    }
    return creal(reflector[j + 1]);
}

// v = u, and w = tau p - (|tau|^2 p* u / 2) u
static void advance(Pass* pass, UnsingComplex tau, int first, int n)
{
    UnsingComplex dot = 0.0;
    for (int i = first; i < n; ++i) {
        dot += conj(element(pass->p, i)) * element(pass->u, i);
    }
    const double along = 0.5 * power_of(tau) * creal(dot);
    for (int i = first; i < n; ++i) {
        set_element(pass->v, i, element(pass->u, i));
        set_element(pass->w, i, tau * element(pass->p, i) - along * element(pass->u, i));
    }
}

void hermitian_reduce(const Hermitian* h, double* diagonal, double* off_diagonal,
                      UnsingComplex* reflectors, UnsingComplex* tau)
{
    const int n = h->size;
    memset(h->scratch, 0, (size_t)h->stride * SCRATCH_COLUMNS * sizeof *h->scratch);
    Pass pass = {scratch_vector(h, 0), scratch_vector(h, 1), scratch_vector(h, 2),
                 scratch_vector(h, 3)};
    for (int j = 0; j < n; ++j) {
        diagonal[j] = column_of(h, j).re[j];
        column_of(h, j).re[j] = 0.0;
    }
    for (int j = 0; j < n; ++j) {
        pass_column(h, &pass, j, diagonal);
        if (j + 1 < n) {
            off_diagonal[j] = reflect(h, j, reflectors + j * n, tau + j, &pass);
            for (int column = j + 1; column < n; ++column) {
                pass_column(h, &pass, column, diagonal);
            }
            advance(&pass, tau[j], j + 1, n);
        }
    }
}
