// SPDX-License-Identifier: GPL-3.0-or-later

// Householder reduction to tridiagonal form.

#include "algebra/floats.h"
#include "algebra/hermitian.h"
#include "algebra/matrix.h"

#include <lapacke.h>
#include <string.h>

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

INLINE UnsingComplex element(Vector vector, int i)
{
    return complex_of(vector.re[i], vector.im[i]);
}

INLINE void set_element(Vector vector, int i, UnsingComplex value)
{
    vector.re[i] = creal(value);
    vector.im[i] = cimag(value);
}

INLINE void add_to_element(Vector vector, int i, UnsingComplex value)
{
    set_element(vector, i, element(vector, i) + value);
}

// A complex number that the vectoriser can see through.
typedef struct {
    double re;
    double im;
} Parts;

INLINE Parts parts_at(Vector vector, int i)
{
    return (Parts){vector.re[i], vector.im[i]};
}

INLINE Parts plus_product(Parts sum, Parts a, Parts b)
{
    return (Parts){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

INLINE Parts minus_conjugate_product(Parts sum, Parts a, Parts b)
{
    return (Parts){sum.re - a.re * b.re - a.im * b.im, sum.im - a.im * b.re + a.re * b.im};
}

// Element j of v, w and u.
typedef struct {
    Parts v;
    Parts w;
    Parts u;
} Elements;

INLINE Elements elements_at(Pass pass, int j)
{
    return (Elements){parts_at(pass.v, j), parts_at(pass.w, j), parts_at(pass.u, j)};
}

// H_ij -= v_i conj(w_j) + w_i conj(v_j)
INLINE Parts update(Vector column, int i, Elements row, Elements own)
{
    const Parts half = minus_conjugate_product(parts_at(column, i), row.v, own.w);
    const Parts value = minus_conjugate_product(half, row.w, own.v);
    column.re[i] = value.re;
    column.im[i] = value.im;
    return value;
}

// Columns j and j + 1, which share their loads, below their block on the diagonal. Each value also
// stands for its mirror image. The loop starts on a whole vector, so what lies above must be zero.
INLINE void pass_below(const Hermitian* h, Pass pass, int j, Elements a, Elements b)
{
    const Vector left = column_of(h, j);
    const Vector right = column_of(h, j + 1);
    const int end = h->stride;
    double left_re = 0.0, left_im = 0.0, right_re = 0.0, right_im = 0.0;
#pragma omp simd reduction(+ : left_re, left_im, right_re, right_im)
    for (int i = (j + 2) / HERMITIAN_LANES * HERMITIAN_LANES; i < end; ++i) {
        const Elements row = elements_at(pass, i);
        const Parts x = update(left, i, row, a);
        const Parts y = update(right, i, row, b);
        const Parts p = plus_product(plus_product(parts_at(pass.p, i), x, a.u), y, b.u);
        pass.p.re[i] = p.re;
        pass.p.im[i] = p.im;
        left_re += x.re * row.u.re + x.im * row.u.im;
        left_im += x.re * row.u.im - x.im * row.u.re;
        right_re += y.re * row.u.re + y.im * row.u.im;
        right_im += y.re * row.u.im - y.im * row.u.re;
    }
    add_to_element(pass.p, j, complex_of(left_re, left_im));
    add_to_element(pass.p, j + 1, complex_of(right_re, right_im));
}

// Pairs come in order, and each clears its elements of v and w, which no later one needs. So a pair
// that is passed twice is updated once.
VECTORISED static void pass_pair(const Hermitian* h, const Pass* pass, int j)
{
    const Vector left = column_of(h, j);
    const Vector right = column_of(h, j + 1);
    const Elements a = elements_at(*pass, j);
    const Elements b = elements_at(*pass, j + 1);
    const double top = update(left, j, a, a).re;
    const double bottom = update(right, j + 1, b, b).re;
    update(left, j + 1, b, a);
    const UnsingComplex corner = element(left, j + 1);
    for (int i = j; i < j + 2; ++i) {
        set_element(pass->v, i, 0.0);
        set_element(pass->w, i, 0.0);
        set_element(left, i, 0.0);
        set_element(right, i, 0.0);
    }
    pass_below(h, *pass, j, a, b);
    left.re[j] = top;
    right.re[j + 1] = bottom;
    set_element(left, j + 1, corner);
    add_to_element(pass->p, j, top * element(pass->u, j) + conj(corner) * element(pass->u, j + 1));
    add_to_element(pass->p, j + 1, corner * element(pass->u, j) + bottom * element(pass->u, j + 1));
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
    set_element(pass->u, j, 0.0);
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
    memset(h->scratch, 0, (size_t)h->stride * HERMITIAN_SCRATCH_COLUMNS * sizeof *h->scratch);
    Pass pass = {scratch_vector(h, 0), scratch_vector(h, 1), scratch_vector(h, 2),
                 scratch_vector(h, 3)};
    for (int j = 0; j < n; ++j) {
        pass_pair(h, &pass, j / 2 * 2);
        diagonal[j] = column_of(h, j).re[j];
        if (j + 1 < n) {
            off_diagonal[j] = reflect(h, j, reflectors + j * n, tau + j, &pass);
            for (int column = (j + 1) / 2 * 2; column < n; column += 2) {
                pass_pair(h, &pass, column);
            }
            advance(&pass, tau[j], j + 1, n);
        }
    }
}
