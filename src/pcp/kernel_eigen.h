// SPDX-License-Identifier: GPL-3.0-or-later

/// The eigenvectors of a small Hermitian matrix: Householder reflections make it tridiagonal, and
/// shifted QR steps make it diagonal. A column is only a few vectors, which is what beats LAPACK.

#ifndef UNSING_PCP_KERNEL_EIGEN_H
#define UNSING_PCP_KERNEL_EIGEN_H

#include "pcp/kernel_vector.h"

#include <float.h>
#include <math.h>

enum { ORDER = BLOCK_COLUMNS, MAX_QR_STEPS = 8 * ORDER };

/// What counts as zero beside the trace, which is scaled to 1.
static const float NEGLIGIBLE = FLT_EPSILON / 4;

/// The least length of a rotation, whose square must not underflow.
static const float VANISHING = 1e-15f;

typedef struct {
    alignas(64) float re[ORDER];
    alignas(64) float im[ORDER];
} Column;

typedef struct {
    float diagonal[ORDER];
    float beside[ORDER]; ///< Entry k joins k and k + 1
    Square basis;
} Tridiagonal;

/// Re(a* b).
INLINE float real_dot(const Column* a, const Column* b)
{
    Lanes sum = {0};
    for (size_t i = 0; i < ORDER; i += LANES) {
        const Vector left = load(&a->re[i], &a->im[i]);
        const Vector right = load(&b->re[i], &b->im[i]);
        sum += left.re * right.re + left.im * right.im;
    }
    return sum_lanes(sum);
}

/// product = matrix v, for a v that is zero before `first`.
INLINE void multiply(const Square* matrix, const Column* v, size_t first, Column* product)
{
    for (size_t i = 0; i < ORDER; i += LANES) {
        Vector by_re = {0};
        Vector by_im = {0};
        for (size_t j = first; j < ORDER; ++j) {
            const Vector column = load(&matrix->re[j][i], &matrix->im[j][i]);
            by_re = (Vector){by_re.re + column.re * v->re[j], by_re.im + column.im * v->re[j]};
            by_im = (Vector){by_im.re + column.re * v->im[j], by_im.im + column.im * v->im[j]};
        }
        store(&product->re[i], &product->im[i], (Vector){by_re.re - by_im.im, by_re.im + by_im.re});
    }
}

/// matrix -= a b*, in the columns from `first` on.
INLINE void subtract_outer(Square* matrix, const Column* a, const Column* b, size_t first)
{
    for (size_t i = 0; i < ORDER; i += LANES) {
        const Vector left = load(&a->re[i], &a->im[i]);
        for (size_t j = first; j < ORDER; ++j) {
            const Vector column = load(&matrix->re[j][i], &matrix->im[j][i]);
            store(&matrix->re[j][i], &matrix->im[j][i],
                  add_scaled(column, left, (Scalar){-b->re[j], b->im[j]}));
        }
    }
}

/// With H = I - v v*: matrix = H matrix H and basis = basis H.
INLINE void reflect(Square* matrix, Square* basis, const Column* v, size_t first)
{
    Column w;
    multiply(matrix, v, first, &w);
    const float half = 0.5f * real_dot(v, &w);
    for (size_t i = 0; i < ORDER; i += LANES) {
        store(&w.re[i], &w.im[i],
              add_scaled(load(&w.re[i], &w.im[i]), load(&v->re[i], &v->im[i]), (Scalar){-half, 0}));
    }
    subtract_outer(matrix, v, &w, first);
    subtract_outer(matrix, &w, v, first);
    multiply(basis, v, first, &w);
    subtract_outer(basis, &w, v, first);
}

/// Clears column `k` below its subdiagonal entry, and returns what that entry becomes.
INLINE Scalar eliminate(Square* matrix, Square* basis, size_t k)
{
    Column v;
    for (uint32_t i = 0; i < ORDER; ++i) {
        const float below = i > (uint32_t)k ? 1.0f : 0.0f;
        v.re[i] = below * matrix->re[k][i];
        v.im[i] = below * matrix->im[k][i];
    }
    const float norm = sqrtf(real_dot(&v, &v));
    if (norm < NEGLIGIBLE) {
        return (Scalar){0.0f, 0.0f};
    }
    const Scalar head = {matrix->re[k][k + 1], matrix->im[k][k + 1]};
    const float size = sqrtf(head.re * head.re + head.im * head.im);
    const Scalar along = size > NEGLIGIBLE * norm
                             ? (Scalar){head.re * norm / size, head.im * norm / size}
                             : (Scalar){norm, 0.0f};
    const float scale = 1.0f / sqrtf(norm * (norm + size));
    for (uint32_t i = 0; i < ORDER; ++i) {
        const float at_head = i == (uint32_t)k + 1 ? 1.0f : 0.0f;
        v.re[i] = scale * (v.re[i] + at_head * along.re);
        v.im[i] = scale * (v.im[i] + at_head * along.im);
    }
    reflect(matrix, basis, &v, k + 1);
    return (Scalar){-along.re, -along.im};
}

/// Each basis vector is then turned by the phase that makes the entry beside it real.
static void tridiagonalise(Square* matrix, Tridiagonal* result)
{
    Square* basis = &result->basis;
    *basis = (Square){0};
    for (size_t k = 0; k < ORDER; ++k) {
        basis->re[k][k] = 1.0f;
    }
    Scalar phase = {1.0f, 0.0f};
    for (size_t k = 0; k + 1 < ORDER; ++k) {
        result->diagonal[k] = matrix->re[k][k];
        const Scalar entry = eliminate(matrix, basis, k);
        const float size = sqrtf(entry.re * entry.re + entry.im * entry.im);
        result->beside[k] = size;
        if (size > 0.0f) {
            phase = (Scalar){(phase.re * entry.re - phase.im * entry.im) / size,
                             (phase.re * entry.im + phase.im * entry.re) / size};
        }
        for (size_t i = 0; i < ORDER; i += LANES) {
            float* re = &basis->re[k + 1][i];
            float* im = &basis->im[k + 1][i];
            store(re, im, add_scaled((Vector){0}, load(re, im), phase));
        }
    }
    result->diagonal[ORDER - 1] = matrix->re[ORDER - 1][ORDER - 1];
}

INLINE void rotate_columns(Square* basis, size_t k, float cosine, float sine)
{
    for (size_t i = 0; i < ORDER; i += LANES) {
        const Vector a = load(&basis->re[k][i], &basis->im[k][i]);
        const Vector b = load(&basis->re[k + 1][i], &basis->im[k + 1][i]);
        store(&basis->re[k][i], &basis->im[k][i],
              (Vector){cosine * a.re + sine * b.re, cosine * a.im + sine * b.im});
        store(&basis->re[k + 1][i], &basis->im[k + 1][i],
              (Vector){cosine * b.re - sine * a.re, cosine * b.im - sine * a.im});
    }
}

/// One implicit QR step with Wilkinson's shift, on the unbroken part from `first` to `last`.
INLINE void qr_step(Tridiagonal* t, size_t first, size_t last)
{
    float* d = t->diagonal;
    float* e = t->beside;
    const float gap = 0.5f * (d[last - 1] - d[last]);
    const float coupling = e[last - 1] * e[last - 1];
    const float shift = d[last] - coupling / (gap + copysignf(sqrtf(gap * gap + coupling), gap));

    float pivot = d[first] - shift;
    float cosine = 1.0f;
    float sine = 1.0f;
    float moved = 0.0f;
    for (size_t k = first; k < last; ++k) {
        const float bulge = sine * e[k];
        const float link = cosine * e[k];
        if (pivot * pivot + bulge * bulge < VANISHING * VANISHING) {
            pivot = VANISHING;
        }
        // Each rotation waits for the last, so the root and the division are made to overlap.
        const float square = pivot * pivot + bulge * bulge;
        const float length = sqrtf(square);
        const float inverse = 1.0f / square;
        const float top = d[k] - moved;
        const float turn = ((d[k + 1] - top) * bulge + 2.0f * pivot * link) * inverse;
        if (k > first) {
            e[k - 1] = length;
        }
        cosine = pivot * inverse * length;
        sine = bulge * inverse * length;
        moved = bulge * turn;
        d[k] = top + moved;
        pivot = pivot * turn - link;
        rotate_columns(&t->basis, k, cosine, sine);
    }
    d[last] -= moved;
    e[last - 1] = pivot;
}

static bool diagonalise(Tridiagonal* t)
{
    size_t last = ORDER - 1;
    for (uint32_t step = 0; step < MAX_QR_STEPS; ++step) {
        while (last > 0 && fabsf(t->beside[last - 1]) < NEGLIGIBLE) {
            --last;
        }
        if (last == 0) {
            return true;
        }
        size_t first = last - 1;
        while (first > 0 && fabsf(t->beside[first - 1]) >= NEGLIGIBLE) {
            --first;
        }
        qr_step(t, first, last);
    }
    return false;
}

/// How many eigenvalues come before number `k`. Counting has no branches to mispredict.
INLINE uint32_t rank_of(const float* values, uint32_t k)
{
    uint32_t rank = 0;
    for (uint32_t i = 0; i < ORDER; ++i) {
        rank += (uint32_t)(values[i] > values[k]) + (uint32_t)(values[i] == values[k]) * (i < k);
    }
    return rank;
}

static bool eigen(Square* matrix, float* values)
{
    float trace = FLT_MIN;
    for (size_t k = 0; k < ORDER; ++k) {
        trace += matrix->re[k][k];
    }
    if (!isfinite(trace)) {
        return false;
    }
    const float scale = 1.0f / trace;
    for (size_t j = 0; j < ORDER; ++j) {
        for (size_t i = 0; i < ORDER; ++i) {
            matrix->re[j][i] *= scale;
            matrix->im[j][i] *= scale;
        }
    }
    Tridiagonal t;
    tridiagonalise(matrix, &t);
    if (!diagonalise(&t)) {
        return false;
    }
    for (uint32_t k = 0; k < ORDER; ++k) {
        const uint32_t rank = rank_of(t.diagonal, k);
        values[rank] = trace * t.diagonal[k];
        floats_copy(matrix->re[rank], t.basis.re[k], ORDER);
        floats_copy(matrix->im[rank], t.basis.im[k], ORDER);
    }
    return true;
}

#endif
