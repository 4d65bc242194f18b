// SPDX-License-Identifier: GPL-3.0-or-later

// Compiled once for each instruction set, so that one text serves them all.

#include "pcp/kernels.h"

#include <float.h>

// The floats in a vector, and tiles whose sums fit the registers.
#if defined(KERNELS_AVX512)
enum { LANES = 16, GRAM_TILE = 2, PRODUCT_TILE = 8 };
#elif defined(KERNELS_AVX2)
enum { LANES = 8, GRAM_TILE = 2, PRODUCT_TILE = 4 };
#else
enum { LANES = 4, GRAM_TILE = 2, PRODUCT_TILE = 4 };
#endif

typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), may_alias));

typedef struct {
    Lanes re;
    Lanes im;
} Vector;

typedef struct {
    float re;
    float im;
} Scalar;

INLINE Vector load(const float* re, const float* im)
{
    return (Vector){*(const Lanes*)re, *(const Lanes*)im};
}

INLINE void store(float* re, float* im, Vector value)
{
    *(Lanes*)re = value.re;
    *(Lanes*)im = value.im;
}

/// sum + a b, in an order that makes four fused multiply-adds.
INLINE Vector add_scaled(Vector sum, Vector a, Scalar b)
{
    return (Vector){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/// sum + conj(a) b, lane by lane.
INLINE Vector add_product(Vector sum, Vector a, Vector b)
{
    return (Vector){sum.re + a.re * b.re + a.im * b.im, sum.im + a.re * b.im - a.im * b.re};
}

INLINE float sum_lanes(Lanes lanes)
{
    typedef float Quad __attribute__((vector_size(4 * sizeof(float))));
    const union {
        Lanes whole;
        Quad quads[LANES / 4];
    } parts = {lanes};
    Quad sum = parts.quads[0];
    for (uint32_t i = 1; i < LANES / 4; ++i) {
        sum += parts.quads[i];
    }
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

// The matrix products. Vectors run along the rows, so nothing is shuffled or packed.

INLINE Vector load_column(const float* slice, size_t rows, size_t column)
{
    return load(slice + 2 * column * rows, slice + (2 * column + 1) * rows);
}

/// Rows `i` to `i` + GRAM_TILE - 1 of columns `j` and `j` + 1, and their mirror image.
INLINE void gram_tile(const float* slice, size_t rows, size_t i, size_t j, Square* gram)
{
    Vector sums[2][GRAM_TILE] = {0};
    for (size_t row = 0; row < rows; row += LANES) {
        const Vector first = load_column(slice + row, rows, j);
        const Vector second = load_column(slice + row, rows, j + 1);
#pragma GCC unroll 4
        for (size_t a = 0; a < GRAM_TILE; ++a) {
            const Vector left = load_column(slice + row, rows, i + a);
            sums[0][a] = add_product(sums[0][a], left, first);
            sums[1][a] = add_product(sums[1][a], left, second);
        }
    }
#pragma GCC unroll 2
    for (size_t b = 0; b < 2; ++b) {
#pragma GCC unroll 4
        for (size_t a = 0; a < GRAM_TILE; ++a) {
            const float im = sum_lanes(sums[b][a].im);
            gram->re[j + b][i + a] = gram->re[i + a][j + b] = sum_lanes(sums[b][a].re);
            gram->im[j + b][i + a] = im;
            gram->im[i + a][j + b] = -im;
        }
    }
}

static void gram(const float* slice, uint32_t rows, uint32_t columns, Square* gram)
{
    *gram = (Square){0};
    for (size_t i = 0; i < columns; i += GRAM_TILE) {
        for (size_t j = 0; j < i + GRAM_TILE; j += 2) {
            gram_tile(slice, rows, i, j, gram);
        }
    }
}

/// I - V diag(gains) V*.
static void deflator(const Square* vectors, const float* gains, uint32_t rank, size_t columns,
                     Square* result)
{
    for (size_t j = 0; j < columns; ++j) {
        for (size_t i = 0; i < columns; i += LANES) {
            Vector sum = {0};
            for (size_t k = 0; k < rank; ++k) {
                const Scalar weight = {-gains[k] * vectors->re[k][j], gains[k] * vectors->im[k][j]};
                sum = add_scaled(sum, load(&vectors->re[k][i], &vectors->im[k][i]), weight);
            }
            store(&result->re[j][i], &result->im[j][i], sum);
        }
        result->re[j][j] += 1.0f;
    }
}

/// Columns `j` to `j` + PRODUCT_TILE - 1 of one band of rows times `factor`.
INLINE void product_tile(const Vector* band, const Square* factor, size_t j, float* slice,
                         size_t rows, size_t columns)
{
    Vector sums[PRODUCT_TILE] = {0};
    for (size_t k = 0; k < columns; ++k) {
#pragma GCC unroll 8
        for (size_t b = 0; b < PRODUCT_TILE; ++b) {
            const Scalar weight = {factor->re[j + b][k], factor->im[j + b][k]};
            sums[b] = add_scaled(sums[b], band[k], weight);
        }
    }
#pragma GCC unroll 8
    for (size_t b = 0; b < PRODUCT_TILE; ++b) {
        store(slice + 2 * (j + b) * rows, slice + (2 * (j + b) + 1) * rows, sums[b]);
    }
}

// Y keeps nearly every singular value above the threshold, so one square product beats two thin
// ones.
static void deflate(float* slice, uint32_t rows, uint32_t columns, const Square* vectors,
                    const float* gains, uint32_t rank)
{
    Square factor;
    deflator(vectors, gains, rank, columns, &factor);
    for (size_t row = 0; row < rows; row += LANES) {
        Vector band[BLOCK_COLUMNS];
        for (size_t k = 0; k < columns; ++k) {
            band[k] = load_column(slice + row, rows, k);
        }
        for (size_t j = 0; j < columns; j += PRODUCT_TILE) {
            product_tile(band, &factor, j, slice + row, rows, columns);
        }
    }
}

// The eigenvectors of a small Hermitian matrix: Householder reflections make it tridiagonal, and
// shifted QR steps make it diagonal. A column is only a few vectors, which is what beats LAPACK.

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

#if defined(KERNELS_AVX512)
const Kernels kernels_avx512 = {"avx512", gram, eigen, deflate};
#elif defined(KERNELS_AVX2)
const Kernels kernels_avx2 = {"avx2", gram, eigen, deflate};
#else
const Kernels kernels_portable = {"portable", gram, eigen, deflate};

const Kernels* kernels_available(uint32_t index)
{
    static const Kernels* const all[VECTOR_UNITS] = {
#ifdef __x86_64__
        [VECTOR_AVX512] = &kernels_avx512,
        [VECTOR_AVX2] = &kernels_avx2,
#endif
        [VECTOR_PORTABLE] = &kernels_portable,
    };
    const uint32_t unit = widest_vector_unit() + index;
    return unit < VECTOR_UNITS ? all[unit] : NULL;
}
#endif
